"""Design rules: what a layout that is consistent with itself may still get wrong."""

from typing import NamedTuple

from domain.catalogue import in_force
from domain.railway import Railway
from domain.rules.shelf import shelf


class DesignFault(NamedTuple):
    rule: str
    section: str
    text: str


def design_faults(railway: Railway) -> list[DesignFault]:
    return [
        DesignFault(rule, plan.id, text)
        for plan in railway.plans.values()
        for rule, faults in shelf().designs.items()
        if in_force(rule, plan.rulebooks)
        for text in faults(plan)
    ]
