"""The time-distance graph: time runs across, and each line of the section runs down from its first end."""

from collections.abc import Iterator, Sequence
from datetime import UTC, tzinfo
from itertools import pairwise
from typing import NamedTuple

from domain.facts import UNKNOWN
from domain.layout import Line
from domain.times import DAY, HOUR, MINUTE, SECOND, micros, moment
from domain.words import counted
from projections.drawing import symbols
from projections.drawing.diagram import WIDTH
from projections.drawing.panel import Sheet
from projections.drawing.placing import EDGE, place_along, signal_along
from projections.drawing.shapes import (
    Box,
    Disc,
    Drawing,
    Ink,
    Lanes,
    Path,
    Point,
    Shape,
    Thing,
    Words,
    dashes,
    segment,
    shortened,
    width_of,
    wrapped,
)
from projections.trace import Spell, Trace

MOST_MARK_ROWS = 3
ROWS_A_PANEL = 40
_STEPS = (
    *(n * unit for unit in (SECOND, MINUTE) for n in (1, 2, 5, 10, 15, 30)),
    *(n * HOUR for n in (1, 2, 3, 6, 12)),
    *(n * DAY for n in (1, 2, 7, 28, 364)),
)


class Axis(NamedTuple):
    """Where the period lies across the drawing."""

    start: int
    end: int
    left: float
    right: float
    width: float

    def x(self, at: int) -> float:
        share = (at - self.start) / max(self.end - self.start, 1)
        return self.left + min(max(share, 0), 1) * (self.right - self.left)

    def ticks(self, zone: tzinfo) -> Iterator[tuple[float, str]]:
        most = max(2, (self.right - self.left) // 75)
        step = next((step for step in _STEPS if (self.end - self.start) / step <= most), self.end - self.start)
        offset = micros(moment(self.start, zone).replace(tzinfo=UTC)) - self.start
        form = "%H:%M:%S" if step < MINUTE else "%H:%M" if step < DAY else "%d %b"
        for at in range(self.start + -(self.start + offset) % step, self.end + 1, step):
            time = moment(at, zone)
            yield self.x(at), time.strftime("%d %b" if step >= HOUR and time.hour == 0 else form)


def axis_of(trace: Trace, width: int) -> Axis:
    margin = min(width // 6, 100)
    return Axis(trace.start, trace.end, EDGE + margin * 0.7, width - EDGE - (margin if trace.plan.ends else 20), width)


def graph(trace: Trace, marks: Sequence[tuple[int, str]] = (), width: int = WIDTH) -> Drawing:
    """`marks` are moments to flag, each with a short label."""
    plan, sheet, axis = trace.plan, Sheet(width), axis_of(trace, width)
    if plan.ends:
        for line in plan.lines.values():
            height = max(210, 16 * len(line.tracks), 34 * len(plan.places))
            under = len(sheet.shapes)
            top = _frame(sheet, trace, axis, line.name, line.tracks, height, marks)
            sheet.shapes[under:under] = _obstruction(trace, axis, line, top, height)
            sheet.shapes += _line(trace, axis, line, top, height)
    else:
        # A station area has no distance to plot, so each track that was used gets a row.
        used = [
            name for name in plan.equipment if any(s.shows != UNKNOWN for s in trace.spells.get(("track", name), ()))
        ]
        for first in range(0, max(len(used), 1), ROWS_A_PANEL):
            tracks = used[first : first + ROWS_A_PANEL]
            title = "Tracks that were occupied" if used else "No track was reported occupied"
            height = max(16 * len(tracks), 30)
            top = _frame(sheet, trace, axis, title, tracks, height, marks)
            sheet.shapes += _occupations(trace, axis, tracks, top, height)
    _key(sheet)
    period = " to ".join(moment(at, plan.zone).isoformat(" ", "seconds") for at in (trace.start, trace.end))
    return Drawing(
        width,
        sheet.y + 6,
        f"Time-distance graph of {plan.section.name}, {period}",
        _described(trace),
        sheet.shapes,
        tuple(sheet.breaks),
    )


def _described(trace: Trace) -> str:
    zone = trace.plan.zone
    runs = [
        f"Train {run.train} on {run.line}: {', '.join(f'{to} {moment(at, zone):%H:%M:%S}' for at, to in run.reports)}."
        for run in trace.runs
    ]
    spells = sum(spell.shows == "occupied" for each in trace.spells.values() for spell in each)
    return " ".join([*runs, f"{counted(spells, 'track occupation')}."])


def _frame(
    sheet: Sheet,
    trace: Trace,
    axis: Axis,
    title: str,
    tracks: Sequence[str],
    height: float,
    marks: Sequence[tuple[int, str]],
) -> float:
    """A panel's title, flags, grid and scales. Gives the top of its plot."""
    shapes = sheet.shapes
    shapes.append(Words(EDGE, sheet.y + 18, shortened(title, sheet.width - 2 * EDGE, 13, True), 13, bold=True))
    lanes, flags = Lanes(MOST_MARK_ROWS), {}
    for at, label in marks:
        half = width_of(label, 11, bold=True) / 2 + 3
        middle = min(max(axis.x(at), half), sheet.width - half)
        lane = lanes.take(middle - half, middle + half)
        flags[round(axis.x(at)), lane] = (axis.x(at), middle, lane, label)
    top = sheet.y + 36 + 13 * len(lanes)
    foot = top + height
    shapes.append(Box(axis.left, top, axis.right - axis.left, height, "soft", None, 1))
    for x, label in axis.ticks(trace.plan.zone):
        shapes += [segment(x, top, x, foot + 4, "faint", 0.7), Words(x, foot + 17, label, 11, "soft", "middle")]
    for number, name in enumerate(tracks):
        y, row = top + number * height / len(tracks), height / len(tracks)
        label = shortened(name, axis.left - 10, 11)
        shapes += [segment(axis.left, y, axis.right, y, "faint", 0.7)] * bool(number)
        shapes.append(Words(axis.left - 6, y + row / 2 + 4, label, 11, "soft", "end"))
    for x, middle, lane, label in flags.values():
        pointer = Path(((x - 4, top - 8), (x + 4, top - 8), (x, top)), None, fill="red")
        words = [Words(middle, top - 11 - 13 * lane, label, 11, "red", "middle", True)] * (lane < MOST_MARK_ROWS)
        shapes.append(Thing("finding", label, "finding", [pointer, dashes(x, top, x, foot, "red"), *words]))
    sheet.y = foot + 24
    sheet.may_break()
    return top


def _stretches(spells: Sequence[Spell], axis: Axis) -> list[tuple[Spell, float, float]]:
    """Spells too close to tell apart are drawn as one, which bounds the drawing whatever the period."""
    found: list[tuple[Spell, float, float]] = []
    for spell in spells:
        left, right = axis.x(spell.start), axis.x(spell.end)
        if found and found[-1][0].shows == spell.shows and left - found[-1][2] < 0.5:
            found[-1] = (*found[-1][:2], max(right, found[-1][2]))
        elif spell.end > spell.start or spell.shows != UNKNOWN:
            found.append((spell, left, max(right, left + 1)))
    return found


def _occupations(trace: Trace, axis: Axis, tracks: Sequence[str], top: float, height: float) -> Iterator[Shape]:
    plotted = {run.train for run in trace.runs if len(run.reports) > 1}  # their lines would cross a label
    for number, name in enumerate(tracks):
        middle, bar = top + (number + 0.5) * height / len(tracks), min(height / len(tracks) - 4, 14)
        for spell, left, right in _stretches(trace.spells.get(("track", name), ()), axis):
            unknown = spell.shows == UNKNOWN
            box = Box(left, middle - bar / 2, right - left, bar, None, "red")
            shapes: list[Shape] = [
                box._replace(stroke="amber", fill="paper", weight=1, dashed=True) if unknown else box
            ]
            label = UNKNOWN if unknown else None if spell.train in plotted else spell.train
            if label and width_of(label, 10, bold=True) + 4 < right - left:
                ink: Ink = "amber" if unknown else "paper"
                shapes.append(Words((left + right) / 2, middle + 3.5, label, 10, ink, "middle", True))
            yield Thing("track", name, spell.shows, shapes)


def _obstruction(trace: Trace, axis: Axis, line: Line, top: float, height: float) -> Iterator[Shape]:
    for _, left, right in _stretches(trace.spells.get(("line", line.id), ()), axis):
        shapes: list[Shape] = [Box(left, top, right - left, height, None, "wash")]
        shapes += [Words(left + 5, top + height - 5, "OBSTRUCTED", 10, "amber", bold=True)] * (right - left > 90)
        yield Thing("obstruction", line.id, "obstructed", shapes)


def _line(trace: Trace, axis: Axis, line: Line, top: float, height: float) -> Iterator[Shape]:
    room = axis.width - axis.right - EDGE
    for place in trace.plan.places:
        y = top + height * (place_along(trace.plan, place) or 0)
        yield segment(axis.left, y, axis.right + 4, y, "soft", 0.7)
        for number, text in enumerate(wrapped(shortened(place, 1.7 * room, 11), room, 11)):
            yield Words(axis.right + 7, y + 4 + 12 * number, text, 11)
    yield from _occupations(trace, axis, line.tracks, top, height)
    for signal in line.signals:
        along = signal_along(line, signal)
        y, size = top + height * along, width_of(signal.name, 10, bold=True)
        for _, left, right in _stretches(trace.spells.get(("signal", signal.id), ()), axis):
            named = [Words(left, y + (-4 if along else 13), signal.name, 10, "green", bold=True)]
            shapes: list[Shape] = [segment(left, y, right, y, "green", 3.5), *named * (size < right - left + 6)]
            yield Thing("signal", signal.id, "proceed", shapes)
    # A train's number sits on its own path, at the first joint, where it hides no occupation.
    inset, lanes, tags = max(height / max(len(line.tracks), 3), 24), {True: Lanes(1), False: Lanes(1)}, list[Shape]()
    for run in trace.runs:
        reports = [(at, there) for at, to in run.reports if (there := place_along(trace.plan, to)) is not None]
        if run.line != line.id or not reports:
            continue
        points = tuple((axis.x(at), top + height * there) for at, there in _within(reports, axis.start))
        dots = [Disc(axis.x(at), top + height * to, 3.5, "paper", "ink", 1) for at, to in reports if at >= axis.start]
        yield Thing(
            "train", run.train, "by the register", [Path(points, "paper", 3.5), Path(points, "ink", 1.8), *dots]
        )
        name, upper = shortened(run.train, 90, 12, bold=True), points[0][1] < top + height / 2
        half = width_of(name, 12, bold=True) / 2 + 2
        x, y = _along(points, inset) or (points[0][0] - half - 4, points[0][1] + (13 if upper else -13))
        x = min(max(x, axis.left + half + 1), axis.right - half - 1)
        if lanes[upper].take(x - half, x + half) == 0:
            tags += [
                Box(x - half, y - 7, 2 * half, 14, "ink", "paper", 0.7),
                Words(x, y + 4, name, 12, "ink", "middle", True),
            ]
    yield from tags


def _along(points: Sequence[Point], distance: float) -> Point | None:
    """Where a path has first come this far up or down from its start."""
    for (x1, y1), (x2, y2) in pairwise(points):
        if y1 != y2 and (beyond := abs(y2 - points[0][1]) - distance) >= 0:
            back = beyond / abs(y2 - y1)
            return x2 - back * (x2 - x1), y2 - back * (y2 - y1)
    return None


def _within(reports: list[tuple[int, float]], start: int) -> list[tuple[int, float]]:
    """A path cut at the start of the period."""
    inside = [report for report in reports if report[0] >= start]
    for (before, here), (after, there) in pairwise(reports):
        if before < start <= after:
            return [(start, here + (there - here) * (start - before) / (after - before)), *inside]
    return inside or [(start, reports[-1][1])]


def _key(sheet: Sheet) -> None:
    names = ("train, by register", "track occupied", "track unknown", "signal at proceed", "finding")
    for number, (x, top, _) in enumerate(sheet.cells(len(names), 150, 22)):
        y = top + 10
        samples: list[list[Shape]] = [
            [segment(x, y, x + 30, y, "ink", 2), Disc(x + 15, y, 3.5, "paper", "ink", 1)],
            [symbols.track(x, x + 30, y, "occupied")],
            [symbols.track(x, x + 30, y, None)],
            [segment(x, y, x + 30, y, "green", 3.5)],
            [Path(((x + 11, y - 4), (x + 19, y - 4), (x + 15, y + 4)), None, fill="red")],
        ]
        sheet.shapes += [*samples[number], Words(x + 37, y + 4, names[number], 11, "soft")]
