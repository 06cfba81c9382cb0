"""Works one line's signals from where the trains truly are, each change a moment after its cause."""

from adapters.simulation.rough.history import Fact, Movement
from adapters.simulation.rough.world import World
from domain.layout import Direction, Signal

QUICKEST_S, SLOWEST_S = 0.1, 2.5


class Interlocking:
    def __init__(self, world: World) -> None:
        self.world, self.line = world, world.episode.line
        self.proceed: dict[str, Movement] = {}
        # Signals that have failed on the wrong side, and take no notice of trains.
        self.stuck: set[str] = set()
        # The way in which the automatic signals work, and for whom.
        self.setting: tuple[Direction, Movement] | None = None
        self._numbers = {name: number for number, name in enumerate(self.line.tracks)}
        world.on_change = self._soon

    def signal(self, kind: str, way: Direction) -> Signal | None:
        return next(iter(self.line.signals_of(kind, direction=way)), None)

    def road_is_clear(self, signal: Signal) -> bool:
        """A shunt signal proves no track, but is put back when the first is occupied."""
        tracks = [self._numbers[name] for name in (*signal.block, *signal.overlap)]
        return self.world.occupied().isdisjoint(tracks or [self.world.site.nth(signal.direction or "down", 0)])

    def clear(self, signal: Signal, owner: Movement) -> Fact:
        self.proceed[signal.id] = owner
        self.world.changed = self.world.now
        return self.world.happen("signal.cleared", owner, "telemetry", signal=signal.id)

    def put_back(self, name: str) -> None:
        self.stuck.discard(name)
        if owner := self.proceed.pop(name, None):
            self.world.changed = self.world.now
            self.world.happen("signal.replaced", owner, "telemetry", signal=name)

    def set_for(self, way: Direction, owner: Movement) -> None:
        self.setting = way, owner
        self._soon()

    def release(self) -> None:
        """Puts back every signal that will go back, and stops the automatic signals from clearing."""
        self.setting = None
        for name in [name for name in self.proceed if name not in self.stuck]:
            self.put_back(name)

    def _soon(self) -> None:
        if self.proceed or self.setting:
            self.world.after(self.world.chance.uniform(QUICKEST_S, SLOWEST_S), self._work)

    def _work(self) -> None:
        for signal in self.line.signals:
            if signal.id in self.proceed and signal.id not in self.stuck and not self.road_is_clear(signal):
                self.put_back(signal.id)
        if not self.setting:
            return
        way, owner = self.setting
        entry = self.signal("entry", way)
        if not self.world.occupied() and not (entry and entry.id in self.proceed):
            self.release()
            return
        for signal in self.line.signals_of("automatic", direction=way):
            if signal.id not in self.proceed and self.road_is_clear(signal):
                self.clear(signal, owner)
