"""One row of the catalogue."""

from typing import Literal, NamedTuple

STANDARDS = {
    "RVD": ("ARTC ANSY 500", "Rail Vehicle Detection System"),
    "SLS": ("ARTC SDS 07", "Single Line Sections"),
    "BID": ("CRN SD 008", "Bi-directional Signalling"),
    "VIC": ("ARTC Section 14", "Single Line Working, Rules 1 to 14"),
    "ARC": ("Arc Rule 5027", "Single Line Working"),
    "XCK": ("Cross-check", "Paper against telemetry"),
}


class Rule(NamedTuple):
    id: str
    kind: Literal["gate", "held", "duty", "design", "cross-check"]
    clause: str
    summary: str
    # Other rulebooks that bring this rule into force.
    also: tuple[str, ...] = ()

    @property
    def book(self) -> str:
        return self.id.partition("-")[0]

    @property
    def citation(self) -> str:
        return f"{STANDARDS[self.book][0]} {self.clause}".strip()

    def applies(self, rulebooks: frozenset[str]) -> bool:
        return self.book == "XCK" or not rulebooks.isdisjoint((self.book, *self.also))
