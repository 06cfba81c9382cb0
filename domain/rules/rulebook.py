"""A rulebook: one value that holds its catalogue, messages, state, checks, checklist and wording."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from domain.catalogue.rule import Rule
from domain.messages.group import Group
from domain.rules.chapter import Chapter
from domain.rules.display import Display
from domain.rules.method import MethodOfWorking
from domain.rules.needs import Need
from domain.rules.papers import Papers
from domain.state import Memory


@dataclass(eq=False)
class Rulebook(Chapter):
    """A short one takes its checks itself, as in `@FOG.gate(...)`. A long one lists `chapters`, which run first."""

    # What a layout calls it, and how its rules' ids start.
    name: str
    _: KW_ONLY
    # How findings cite the standard, and its title.
    standard: str
    title: str
    rules: Sequence[Rule]
    # In the order that they run. That order is in stored bytes, so changing it is a change of the rules.
    chapters: Sequence[Chapter] = ()
    # The acts that it reads, beyond those that every rulebook does.
    messages: Sequence[Group] = ()
    memory: Memory[Any] | None = None
    method: MethodOfWorking | None = None
    display: Display = field(default_factory=Display)
    papers: Papers | None = None
    # It applies to every section, and no layout names it.
    everywhere: bool = False
    # What a section under it must have: two ends, and a normal direction for each line.
    needs_ends: bool = True
    needs_directions: bool = False
    # For an audit to say why a rule went unchecked: what the layout lacks, or else what the record does.
    needs: Mapping[str, Need] = field(default_factory=dict)
    occasions: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__init__(where=lambda rulebooks: self.everywhere or self.name in rulebooks)

    def __repr__(self) -> str:
        return f"<Rulebook {self.name}>"

    def in_turn(self) -> list[Chapter]:
        return [*self.chapters, self]
