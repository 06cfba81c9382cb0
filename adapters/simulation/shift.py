"""One section's day, written down message by message."""

import random
from datetime import tzinfo
from typing import Any, NamedTuple

from domain.layout import OPPOSITE, Direction, Layout, Line, SectionLayout, Signal
from domain.rules.shelf import shelf
from domain.times import SECOND, moment

CONTROLLERS = {"train_controller": "control-1", "network_controller": "nc-1"}
MILLISECOND = SECOND // 1000


class Planted(NamedTuple):
    rule: str
    verdict: str


class Simulated(NamedTuple):
    at: int
    data: dict[str, Any]
    planted: Planted | None = None


def signaller(location: str) -> str:
    return f"sig-{location.lower()}"


class Shift:
    def __init__(
        self, layout: Layout, section: SectionLayout, chance: random.Random, zone: tzinfo, pace: float
    ) -> None:
        """`pace` shortens the waits that no rule depends on."""
        self.layout = layout
        self.section = section
        self.chance = chance
        self.zone = zone
        self.pace = pace
        self.now = 0
        self.written: list[Simulated] = []
        self._count = 0
        self._trains = chance.randrange(1000)

    def wait(self, shortest_s: float, longest_s: float) -> None:
        self.hold(self.chance.uniform(shortest_s, longest_s) / self.pace)

    def hold(self, seconds: float) -> None:
        self.now += round(seconds * 1000) * MILLISECOND

    def say(
        self, kind: str, breaks: str | None = None, *, request: bool = False, tied: bool = False, **fields: Any
    ) -> None:
        """A message a moment after the last, unless it is `tied` with it."""
        self.now += 0 if tied else MILLISECOND
        self._count += 1
        data = {"id": f"{self.section.id}/{self._count}", "type": kind, "time": moment(self.now, self.zone).isoformat()}
        planted = Planted(breaks, "refused" if request else "breach") if breaks else None
        self.written.append(Simulated(self.now, data | ({"request": True} if request else {}) | fields, planted))

    def act(self, kind: str, breaks: str | None = None, **fields: Any) -> bool:
        """Something that a person does, asking first or not. Says whether it took effect."""
        request = self.chance.random() < (0.5 if breaks else 0.1)
        self.wait(4, 25)
        self.say(kind, breaks, request=request, **fields)
        return not (breaks and request)

    def paper(self, kind: str, breaks: str | None = None, **fields: Any) -> bool:
        return self.act(kind, breaks, section=self.section.id, **fields)

    def train(self, direction: Direction) -> str:
        self._trains = (self._trains + 1) % 4000
        return str(1000 + 2 * self._trains + (direction == "down"))

    def reaction_s(self, signal: Signal) -> float:
        return self.layout.reaction_s if signal.reaction_s is None else signal.reaction_s

    def start_of(self, direction: Direction) -> str:
        assert self.section.ends
        return self.section.ends[direction == "up"]

    def end_of(self, direction: Direction) -> str:
        return self.start_of(OPPOSITE[direction])

    def between(self, direction: Direction) -> tuple[str, ...]:
        return self.section.intermediate[:: 1 if direction == "down" else -1]

    def entry_signals(self) -> list[tuple[Line, Signal]]:
        return [(line, signal) for line in self.section.lines for signal in line.signals_of("entry")]

    @property
    def can_be_worked(self) -> bool:
        """Whether it can have a single line working."""
        return bool(shelf().under(frozenset(self.section.rulebooks)).methods)

    def under(self, *books: str) -> bool:
        return any(book in self.section.rulebooks for book in books)
