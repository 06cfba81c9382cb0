"""What a section's tracks, signals and trains did through a period, for the time-distance graph."""

from dataclasses import dataclass, field

from domain.facts import UNKNOWN
from domain.findings import Stamp
from domain.messages.base import Message
from domain.messages.equipment import FeedLost, SignalCleared, SignalReplaced, TrackReport
from domain.messages.operations import TrainReport
from domain.scene import Scene
from projections.railway_state import obstruction

OBSTRUCTED = "obstructed"


@dataclass(slots=True)
class Spell:
    """A time for which a track was occupied or unknown, a signal at proceed, or a line obstructed."""

    shows: str
    start: int
    end: int
    train: str | None = None


@dataclass(slots=True)
class Run:
    """One train's trip, as the register has it: when it was at each place."""

    train: str
    line: str
    reports: list[tuple[int, str]] = field(default_factory=list)


class Trace:
    def __init__(self, scene: Scene, start: int, end: int) -> None:
        """`scene` is the section at `start`. Call `see` after it folds each later message."""
        self.scene, self.start, self.end = scene, start, end
        self.plan = scene.plan
        self.spells: dict[tuple[str, str], list[Spell]] = {}
        self.runs: list[Run] = []
        self._open: dict[tuple[str, str], Spell] = {}
        self._running: dict[Stamp, Run] = {}  # by entry
        self._look_at_all(start)
        self._look_at_trains(None, start)

    def see(self, message: Message, at: int) -> None:
        if isinstance(message, FeedLost) or self.plan is not self.scene.plan:
            self._look_at_all(at)
        if isinstance(message, TrackReport):
            self._look_at_track(message.track, at)
        elif isinstance(message, SignalCleared | SignalReplaced):
            self._look_at_signal(message.signal, at)
        else:
            self._look_at_lines(at)
            self._look_at_trains(message, at)

    def _look_at_trains(self, message: Message | None, at: int) -> None:
        trains = {train.entered: train for train in reversed(self.scene.state.trains.values())}
        for entered in [each for each in self._running if each not in trains]:
            run = self._running.pop(entered)
            if isinstance(message, TrainReport):
                run.reports.append((at, message.location))
        for entered, train in reversed(trains.items()):
            if entered not in self._running:
                start = [] if train.let_out else [(entered.at, self.scene.plan.start_of(train.direction))]
                self.runs.append(self._running.setdefault(entered, Run(train.id, train.line, start)))
            reports = self._running[entered].reports
            marks = ((mark.since.at, mark.name) for mark in (train.reached, train.incomplete) if mark)
            reports += [each for each in marks if each not in reports and each[1] in self.plan.places]

    def _look_at_all(self, at: int) -> None:
        self.plan = self.scene.plan
        for name, kind in self.plan.equipment.items():
            if kind == "track":
                self._look_at_track(name, at)
            elif kind == "signal":
                self._look_at_signal(name, at)
        self._look_at_lines(at)

    def _look_at_track(self, name: str, at: int) -> None:
        shows, there = self.scene.shows(name) or UNKNOWN, self.scene.state.signalling.occupations.get(name)
        self._set(("track", name), None if shows == "clear" else shows, at, there.train if there else None)

    def _look_at_signal(self, name: str, at: int) -> None:
        self._set(("signal", name), "proceed" if self.scene.shows(name) == "proceed" else None, at)

    def _look_at_lines(self, at: int) -> None:
        blocked, _ = obstruction(self.scene) or ((), "")
        for line in self.plan.lines:
            self._set(("line", line), OBSTRUCTED if line in blocked else None, at)

    def _set(self, key: tuple[str, str], shows: str | None, at: int, train: str | None = None) -> None:
        spell = self._open.get(key)
        if spell and spell.shows == shows:
            spell.train = spell.train or train
            return
        if spell:
            self._open.pop(key).end = at
        if shows:
            spell = self._open[key] = Spell(shows, at, self.end, train)
            self.spells.setdefault(key, []).append(spell)
