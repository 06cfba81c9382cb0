"""One section of a layout, indexed for the questions that the rules ask."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal
from zoneinfo import ZoneInfo

from domain.layout import OPPOSITE, Direction, Layout, Line, SectionLayout, Signal
from domain.times import DAWN, SECOND

Kind = Literal["track", "signal", "points", "control", "staff", "release", "crossing"]


def equipment_of(section: SectionLayout) -> Iterator[tuple[Kind, str]]:
    """What a section holds. Points and controls are held by every section that names them."""
    yield from (("release", key) for key in section.releases)
    yield from (("crossing", crossing.id) for crossing in section.crossings)
    for line in section.lines:
        yield from (("track", track) for track in line.tracks)
        yield from (("signal", signal.id) for signal in line.signals)
        yield from (("staff", staff.id) for staff in line.staffs)
        lies = [*(signal.points for signal in line.signals), *line.diverges.values()]
        points = [*line.points, *(p.id for p in line.facing_points), *(p for lie in lies for p in lie)]
        yield from (("points", name) for name in points)
        block_controls = [signal.block_control for signal in line.signals if signal.block_control]
        controls = [*line.releasing_switches, *line.traps, *line.crossing_controls, *block_controls]
        yield from (("control", name) for name in controls)


def conflicts_in(layout: Layout) -> dict[str, tuple[str, ...]]:
    """For each signal, those that share a track of its block, or that either of the two lists."""
    signals = [signal for section in layout.sections for line in section.lines for signal in line.signals]
    over: dict[str, list[str]] = {}
    found: dict[str, set[str]] = {signal.id: set(signal.conflicts) for signal in signals}
    for signal in signals:
        for track in signal.block:
            over.setdefault(track, []).append(signal.id)
        for other in signal.conflicts:
            found[other].add(signal.id)
    for sharing in over.values():
        for name in sharing:
            found[name].update(sharing)
    return {name: tuple(sorted(others - {name})) for name, others in found.items()}


def _box_of(section: SectionLayout, signal: Signal) -> str | None:
    if not section.ends or signal.direction is None or signal.kind == "automatic":
        return None
    return section.ends[(signal.direction == "up") != (signal.kind == "exit")]


@dataclass(slots=True)
class Spot:
    """Where a track lies: the track that a train heading each way comes from, or the ways in which it is the first."""

    line: Line
    behind: tuple[tuple[Direction, str], ...]
    first_for: tuple[Direction, ...]


def _spots(line: Line) -> Iterator[tuple[str, Spot]]:
    for track, before, after in zip(line.tracks, (None, *line.tracks), (*line.tracks[1:], None), strict=False):
        sides: tuple[tuple[Direction, str | None], ...] = (("down", before), ("up", after))
        behind = tuple([(way, other) for way, other in sides if other])
        yield track, Spot(line, behind, tuple([way for way, other in sides if not other]))


class Surroundings:
    """What a section's plan needs to know of the whole layout."""

    def __init__(self, layout: Layout) -> None:
        self.conflicts = conflicts_in(layout)
        self.holder = {name: section.id for section in layout.sections for _, name in equipment_of(section)}
        self.worked_from = {
            signal.id: box
            for section in layout.sections
            for line in section.lines
            for signal in line.signals
            if (box := _box_of(section, signal))
        }


class Plan:
    def __init__(self, layout: Layout, section: SectionLayout, around: Surroundings, let_go_until: int = DAWN) -> None:
        """Up to `let_go_until`, the record was kept under version 1 of the rules: see `occupancy.earlier_rules`."""
        self.let_go_until = let_go_until
        self.section = section
        self.id = section.id
        self.zone = ZoneInfo(layout.timezone)
        self.reaction = round(layout.reaction_s * SECOND)
        self.skew = round(layout.skew_s * SECOND)
        self.rulebooks = frozenset(section.rulebooks)
        self.ends: tuple[str, ...] = section.ends or ()
        self.places = section.places
        self.lines = {line.id: line for line in section.lines}
        self.signals = {signal.id: signal for line in section.lines for signal in line.signals}
        self.longest_reaction = max([self.reaction, *map(self.reaction_of, self.signals.values())])
        self.staffs = {staff.id: staff for line in section.lines for staff in line.staffs}
        self.crossings = {crossing.id: crossing for crossing in section.crossings}
        self.conflicts = {name: around.conflicts[name] for name in self.signals}
        self.worked_from = around.worked_from  # the box of every signal in the layout that has one
        self.equipment: dict[str, Kind] = {name: kind for kind, name in equipment_of(section)}
        self.line_of = {
            name: line
            for line in section.lines
            for name in (*line.tracks, *(thing.id for thing in (*line.signals, *line.staffs)))
        }
        # A station area has no ends, so nothing there has a direction.
        self.spots = {track: spot for line in section.lines if self.ends for track, spot in _spots(line)}
        # By line and direction, the entry and shunt signals.
        self.leading_in = {
            (line.id, way): tuple([signal.id for signal in line.signals_of("entry", "shunt", direction=way)])
            for line in section.lines
            for way in OPPOSITE
        }
        self.approaches = {
            box.location: tracks
            for box in layout.boxes
            if (tracks := tuple(track for track in box.approach if track in self.equipment))
        }
        needed: dict[str, Kind] = {t: "track" for s in self.signals.values() for t in (*s.block, *s.overlap)}
        needed |= {other: "signal" for others in self.conflicts.values() for other in others}
        # A neighbour's tracks and signals that our signals depend on: read here, judged there.
        self.borrowed = {name: kind for name, kind in needed.items() if name not in self.equipment}
        self.lender = {name: around.holder[name] for name in self.borrowed}

    def heading_from(self, location: str) -> Direction:
        """The direction of a train that enters at this end."""
        return "down" if location == self.ends[0] else "up"

    def start_of(self, direction: Direction) -> str:
        return self.ends[0 if direction == "down" else 1]

    def end_of(self, direction: Direction) -> str:
        return self.ends[1 if direction == "down" else 0]

    def places_towards(self, direction: Direction) -> tuple[str, ...]:
        return self.places if direction == "down" else self.places[::-1]

    def box_of(self, signal: Signal) -> str | None:
        """The box that works a signal. An automatic signal has none."""
        return self.worked_from.get(signal.id)

    def reaction_of(self, signal: Signal) -> int:
        return self.reaction if signal.reaction_s is None else round(signal.reaction_s * SECOND)

    def other_lines(self, line_id: str) -> list[Line]:
        return [line for line in self.lines.values() if line.id != line_id]

    def name_of(self, equipment: str) -> str:
        """Its id, and what is written on it where that differs."""
        thing = self.signals.get(equipment) or self.staffs.get(equipment) or self.crossings.get(equipment)
        return f"{equipment} ({thing.label})" if thing and thing.name != equipment else equipment

    def subject(self, equipment: str, called: str = "{}") -> str:
        """How a sentence about it starts. `called` puts its name in words: "opposing signal {}"."""
        verb = "have" if self.equipment.get(equipment) == "points" else "has"
        return f"{called.replace('{}', self.name_of(equipment))} {verb}"
