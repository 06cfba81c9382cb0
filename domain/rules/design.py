"""Design rules: what a layout that is consistent with itself may still get wrong."""

from collections.abc import Iterator
from typing import NamedTuple

from domain.layout import Line, Signal
from domain.plan import Plan
from domain.railway import Railway
from domain.rules.registry import in_force

MAX_RELEASES = 3


class DesignFault(NamedTuple):
    rule: str
    section: str
    text: str


def design_faults(railway: Railway) -> list[DesignFault]:
    return [
        DesignFault(rule, plan.id, text)
        for plan in railway.plans.values()
        for rule, faults in (("SLS-12", _misplaced_staffs), ("BID-7", _arrangement), ("BID-8", _misplaced_staffs))
        if in_force(rule, plan.rulebooks)
        for text in faults(plan)
    ]


def _misplaced_staffs(plan: Plan) -> Iterator[str]:
    for line in plan.lines.values():
        for staff in line.staffs:
            entries = line.signals_of("entry", direction=plan.heading_from(staff.location))
            if all(signal.id != staff.signal for signal in entries):
                yield (
                    f"Half staff {staff.id} names {staff.signal}, which is not an entry signal onto {line.id} at "
                    f"{staff.location}, so its inscription and plate would mislead."
                )


def _arrangement(plan: Plan) -> Iterator[str]:
    for line in plan.lines.values():
        for signal in line.signals_of("automatic"):
            if line.is_wrong(signal.direction) and (fault := _unpaired(plan, line, signal)):
                yield f"Reverse automatic signal {plan.name_of(signal.id)} {fault}."
    if (releases := len(plan.section.releases)) > MAX_RELEASES:
        yield f"The section has {releases} maintenance releases, and may have {MAX_RELEASES} at most."


def _unpaired(plan: Plan, line: Line, signal: Signal) -> str | None:
    if signal.paired is None:
        return "is not `paired` with a normal signal on the other line"
    partner = plan.signals.get(signal.paired)
    if partner is None:
        fault = "is in another section"
    elif plan.line_of[partner.id].id == line.id:
        fault = "is on the same line"
    elif plan.line_of[partner.id].is_wrong(partner.direction):
        fault = "is a reverse signal too"
    elif partner.direction != signal.direction:
        fault = "faces the other way"
    elif partner.kind != "automatic":
        fault = "is not an automatic signal"
    else:
        return None
    return f"is paired with {signal.paired}, which {fault}"
