"""Where things go along a section, from its layout alone. A layout has no distances, so this is never to scale.

A place along the section is a fraction: 0 at its first end and 1 at its second.
"""

from math import ceil, floor
from typing import NamedTuple

from domain.layout import Line, Signal
from domain.plan import Plan
from projections.drawing.shapes import width_of

EDGE = 12
POINTS_ROOM = 46
NARROWEST_TRACK = 50
WIDEST_TRACK_NAME = 110
PLACE_ROOM = 130


class Turnout(NamedTuple):
    """Points in a line's station limits: `end` is 0 or 1, and `slot` counts outwards."""

    name: str
    end: int
    slot: int


def place_along(plan: Plan, location: str) -> float | None:
    return plan.places.index(location) / (len(plan.places) - 1) if location in plan.places else None


def signal_along(line: Line, signal: Signal) -> float:
    """A signal stands at the joint where its block starts. With no block, its kind says where it must be."""
    down = signal.direction != "up"
    if signal.kind != "exit" and (block := [line.tracks.index(t) for t in signal.block if t in line.tracks]):
        return (min(block) if down else max(block) + 1) / len(line.tracks)
    if signal.kind != "automatic":
        return float(down == (signal.kind == "exit"))
    alike = line.signals_of("automatic", direction=signal.direction)
    share = (alike.index(signal) + 1) / (len(alike) + 1)
    return share if down else 1 - share


class Strips:
    """The section cut into rows that fit a width, as a long signalling plan is."""

    def __init__(self, plan: Plan, width: float) -> None:
        self.width = width
        slots = 2 if width >= 700 else 1
        self.turnouts = _turnouts(plan, slots)
        used = max((turnout.slot + 1 for each in self.turnouts.values() for turnout in each), default=0)
        self.left = EDGE + max(40 if width >= 700 else 20, used * POINTS_ROOM + 8)
        self.right = width - self.left
        self.length = self.right - self.left
        names = [track for line in plan.lines.values() for track in line.tracks]
        room = min(max([NARROWEST_TRACK, *(width_of(f"{name} ?", 11) + 8 for name in names)]), WIDEST_TRACK_NAME)
        tracks = max(1, *(len(line.tracks) for line in plan.lines.values()))
        rows = ceil(tracks / max(1, floor(self.length / room)))
        # Rows end at joints of the line with the most tracks, so the last may be short.
        self.span = max(tracks / ceil(tracks / rows), ceil((len(plan.places) - 1) * PLACE_ROOM / self.length))
        self.count = ceil(self.span - 1e-9)

    def at(self, along: float, way: int = 1) -> tuple[int, float]:
        """The row and x of a place. On a cut, it goes with the row that `way` leads into."""
        run = along * self.span
        row = min(max(floor(run + way * 1e-9), 0), self.count - 1)
        return row, self.left + (run - row) * self.length

    def piece(self, row: int, start: float, end: float) -> tuple[float, float] | None:
        """The part of a stretch that falls in one row."""
        left, right = max(start * self.span - row, 0), min(end * self.span - row, 1)
        return (self.left + left * self.length, self.left + right * self.length) if right - left > 1e-9 else None


def _turnouts(plan: Plan, slots: int) -> dict[str, list[Turnout]]:
    """Points that the layout ties to one end of a line. It does not say where the others lie."""
    found: dict[str, list[Turnout]] = {}
    seen: set[str] = set()
    for line in plan.lines.values():
        ends = [(name, signal_along(line, signal)) for signal in line.signals for name in signal.points]
        last = len(line.tracks) - 1
        for track, lies in line.diverges.items():
            if last > 0 and track in line.tracks:
                ends += [(name, line.tracks.index(track) / last) for name in lies]
        placed = found[line.id] = []
        for name, along in ends:
            slot = sum(turnout.end == along for turnout in placed)
            if along in (0, 1) and name not in seen and slot < slots:
                seen.add(name)
                placed.append(Turnout(name, int(along), slot))
    return found
