"""CRN SD 008: two lines that are each signalled both ways."""

from domain.rulebooks.bid import catalogue, controls, design
from domain.rules.rulebook import Rulebook

BID = Rulebook(
    "BID",
    standard="CRN SD 008",
    title="Bi-directional Signalling",
    rules=catalogue.RULES,
    chapters=(controls.FOLLOWING, controls.CHAPTER, design.CHAPTER),
    needs_directions=True,
    needs=catalogue.NEEDS,
)
