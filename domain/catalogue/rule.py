"""One row of the catalogue."""

from typing import Literal, NamedTuple

from domain.chosen import View, chosen

# By rulebook: how its standard is cited, and its title.
STANDARDS: View[str, tuple[str, str]] = View(lambda shelf: shelf.standards)


class Rule(NamedTuple):
    id: str
    kind: Literal["gate", "held", "duty", "design", "cross-check"]
    clause: str
    summary: str
    # Other rulebooks that bring this rule into force.
    also: tuple[str, ...] = ()
    # Its finding on a message that is in question may be withdrawn or reworded by what follows.
    revisable: bool = False
    # It says nothing of an obstacle that another rule names.
    gives_way: bool = False
    # It rests on one piece of equipment's own reports, whose order is never in doubt.
    in_any_order: bool = False

    @property
    def book(self) -> str:
        return self.id.partition("-")[0]

    @property
    def citation(self) -> str:
        return f"{STANDARDS[self.book][0]} {self.clause}".strip()

    def applies(self, rulebooks: frozenset[str]) -> bool:
        return self.book in chosen().everywhere or not rulebooks.isdisjoint((self.book, *self.also))
