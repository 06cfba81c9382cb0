"""Signallers and protection officers: what they write down, when they ask first, and how long they wait."""

from collections.abc import Callable
from typing import Any

from adapters.simulation.rough.history import Fact, Movement
from adapters.simulation.rough.interlocking import Interlocking
from adapters.simulation.rough.sites import REACTION_S, SKEW_S, WAYS
from adapters.simulation.rough.world import World
from adapters.simulation.shift import signaller
from domain.layout import Direction, Signal

CONTROLLER, OFFICER = "control-1", "po-1"
STEADY_S = REACTION_S + SKEW_S + 0.5
# These name a signal, a staff or a piece of work, and through it their section.
_NO_SECTION = ("passing.", "signal.", "staff.")


class Crew:
    def __init__(self, world: World, left_on_the_panel: Callable[[], bool]) -> None:
        """`left_on_the_panel` says whether the record has lost a train that nothing else will account for."""
        self.world, self.site, self.chance = world, world.site, world.chance
        self.line, self.outlook = world.episode.line, world.episode.outlook
        self.interlocking = Interlocking(world)
        self._left_on_the_panel = left_on_the_panel
        self._written = 0.0

    @property
    def signals_work(self) -> bool:
        return self.site.form != "paper" and self.outlook.failed is None and not self.outlook.outage

    @property
    def can_ask(self) -> bool:
        """Nobody asks a service that has never heard from the signals which its layout lists."""
        return self.outlook.telemetry or self.site.form == "paper"

    def anyone(self) -> str:
        return self.chance.choice([CONTROLLER, *map(signaller, self.site.section.places)])

    def at_start(self, way: Direction) -> str:
        return signaller(self.site.start_of(way))

    def write(self, kind: str, owner: Movement | None, *, request: bool = False, **fields: Any) -> Fact:
        where = {} if kind.startswith(_NO_SECTION) else {"section": self.site.section.id}
        fact = self.world.happen(kind, owner, "register", **where, **fields)
        fact.request = request
        if not request:
            self._written = self.world.now
        return fact

    def act(self, kind: str, owner: Movement | None, **fields: Any) -> Fact:
        """A lawful act, which is asked for or just written down."""
        self.world.wait(2, 20)
        fact = self.write(kind, owner, request=self.asks(), **fields)
        if fact.request:
            # Or what follows from it would be written ahead of it, and a request gets no benefit of the doubt.
            self.next_minute()
        return fact

    def asks(self) -> bool:
        if asking := self.can_ask and self.chance.random() < 0.4:
            self.steady()
        return asking

    def steady(self) -> None:
        """Waits until the panel has been still for the reaction time, and the register's last minute is over."""
        while (ready := max(self.world.changed + STEADY_S, self._end_of_minute(self._written))) > self.world.now:
            self.world.wait(ready - self.world.now + 0.01)

    def next_minute(self) -> None:
        self.world.wait(max(0.0, self._end_of_minute(self.world.now) - self.world.now))

    def _end_of_minute(self, at: float) -> float:
        return at // 60 * 60 + 60 + SKEW_S + 0.5 if self.outlook.to_the_minute else 0.0

    def clear(self, signal: Signal, owner: Movement) -> None:
        asking = self.asks()
        fact = self.interlocking.clear(signal, owner)
        fact.request, fact.opens = asking, True
        if signal.kind == "entry" and signal.direction:
            self.interlocking.set_for(signal.direction, owner)
        elif asking:
            self.next_minute()

    def passing(self, way: Direction, number: str) -> dict[str, Any]:
        """The fields of an authority to pass the entry signal."""
        entry = self.interlocking.signal("entry", way)
        return {"signal": entry and entry.id, "train": number, "by": self.at_start(way)}

    def entering(self, way: Direction, number: str) -> dict[str, Any]:
        return {"line": self.line.id, "location": self.site.start_of(way), "train": number, "by": self.at_start(way)}

    def letting_out(self, way: Direction, number: str) -> dict[str, Any]:
        return {"line": self.line.id, "train": number, "towards": self.site.end_of(way), "by": self.anyone()}

    def protecting(self) -> list[str]:
        return [signal.id for signal in self.line.signals_of("entry", "shunt")]

    def starting_work(self, name: str) -> dict[str, Any]:
        how = {"signals": self.protecting()} if self.protecting() else {"protection": "Flags and detonators"}
        return {"work": name, "line": self.line.id, "officer": OFFICER, "by": OFFICER, **how}

    def block_signals(self, kind: str, owner: Movement) -> None:
        for name in self.protecting():
            self.world.wait(1, 5)
            self.write(kind, owner, signal=name, by=CONTROLLER)

    def prove_clear(self, owner: Movement | None) -> None:
        self.world.wait(30, 200)
        self.act("line.proved_clear", owner, line=self.line.id, by=self.anyone(), how="Patrolled").channel = "always"

    def line_is_empty(self) -> None:
        """Notes a moment at which a train could rightly be let on from either end."""
        self.world.settle()
        if self.world.occupied() or self.interlocking.proceed:
            raise AssertionError(f"the story {self.world.episode.story!r} has left the line in use")
        if self._left_on_the_panel():
            self.prove_clear(None)
        self.steady()
        for way in WAYS:
            asked: dict[str, dict[str, Any]] = {}
            if self.outlook.register:
                asked["train.entered"] = {"section": self.site.section.id, **self.entering(way, "PROBE")}
            if self.outlook.telemetry and (entry := self.interlocking.signal("entry", way)):
                asked["passing.authorised"] = self.passing(way, "PROBE")
                if self.signals_work:
                    asked["signal.cleared"] = {"signal": entry.id}
            self.world.episode.probes += [Fact(self.world.now, *each, None, "always", True) for each in asked.items()]
        # Or the next entry, written to the minute, would seem to have come before this moment.
        self.next_minute()
        self.world.wait(1, 5)
