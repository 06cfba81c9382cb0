"""ARTC SDS 07: what a single line's entry signals need, and its half pilot staffs."""

from domain.rulebooks.sls import catalogue, controls
from domain.rules.rulebook import Rulebook

SLS = Rulebook(
    "SLS",
    standard="ARTC SDS 07",
    title="Single Line Sections",
    rules=catalogue.RULES,
    chapters=(controls.CHAPTER,),
    needs=catalogue.NEEDS,
)
