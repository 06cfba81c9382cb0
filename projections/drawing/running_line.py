"""One line in one row of a track diagram: its tracks, signals, points, protection and trains.

Trains keep left, so down signals stand above the line and up signals below it.
"""

from collections.abc import Iterator
from typing import NamedTuple

from domain.facts import UNKNOWN, joined
from domain.layout import Direction, Line, Signal
from domain.occupancy import account
from domain.rules.shelf import under
from domain.scene import Scene
from domain.state.common import Train
from projections.drawing import symbols
from projections.drawing.placing import EDGE, POINTS_ROOM, Strips, place_along, signal_along
from projections.drawing.shapes import Ink, Lanes, Path, Shape, Thing, Words, segment, shortened, width_of
from projections.railway_state import obstruction, pilot_seen, train_whereabouts

LANE = 26
FIRST_ABOVE = 26
FIRST_BELOW = 40
LONGEST_LABEL = 130
LIES = {"normal": "N", "reverse": "R", "none": "lost", None: "?"}


def way_of(direction: Direction | None) -> int:
    return {"down": 1, "up": -1, None: 0}[direction]


class Post(NamedTuple):
    """A signal or a flag beside the line, with the lane that keeps its label clear of the others."""

    x: float
    way: int
    side: int
    lane: int
    label: str
    ahead: bool  # the label is beyond the head, and not behind the post
    signal: Signal | None
    name: str


class Berth(NamedTuple):
    along: float
    name: str | None
    way: int
    detected: bool
    state: str


class RunningLine:
    def __init__(self, scene: Scene, line: Line, strips: Strips, row: int) -> None:
        self.scene, self.line, self.strips, self.row = scene, line, strips, row
        self.lanes = {-1: Lanes(), 1: Lanes()}
        self.posts: list[Post] = []
        blocked = obstruction(scene)
        self.obstructed = bool(blocked and line.id in blocked[0])
        self.turnouts = [t for t in strips.turnouts[line.id] if strips.at(t.end)[0] == row]
        for turnout in self.turnouts:
            toe, out = self._toe(turnout.end, turnout.slot)
            self.lanes[-out].take(*sorted((toe - 3 * out, toe + (POINTS_ROOM - 3) * out)))
        # The furthest signal first, so that no post has to cross a nearer one's label.
        for signal in sorted(line.signals, key=lambda s: -(way_of(s.direction) or 1) * signal_along(line, s)):
            way = way_of(signal.direction) or 1
            its_row, x = strips.at(signal_along(line, signal), way)
            if its_row == row:
                aspect = scene.state.signalling.aspects.get(signal.id)
                self._stand(x, way, -way, f"{signal.name} ({aspect})" if aspect else signal.name, signal, signal.id)
        for end, label in (
            flag for display in under(scene).displays if self.obstructed for flag in display.flags(scene)
        ):
            along = place_along(scene.plan, end)
            if along is not None and strips.at(along)[0] == row:
                way = -1 if along else 1
                self._stand(strips.at(along)[1] + 10 * way, way, way, label, None, end)
        self.above = FIRST_ABOVE + LANE * len(self.lanes[-1]) - 12
        self.below = FIRST_BELOW + LANE * len(self.lanes[1]) - 12

    def shapes(self, y: float) -> list[Shape]:
        posts = [self._post(post, y) for post in self.posts]
        return [*self._rails(y), *self._tracks(y), *self._points(y), *posts, *self._trains(y)]

    def _toe(self, end: int, slot: int) -> tuple[float, int]:
        out = 1 if end else -1
        return self.strips.at(end)[1] + out * (8 + slot * POINTS_ROOM), out

    def _stand(self, x: float, way: int, side: int, label: str, signal: Signal | None, name: str) -> None:
        label = shortened(label, min(LONGEST_LABEL, self.strips.width / 2 - 50), 12, bold=True)
        room = width_of(label, 12, bold=True) + 6
        ahead = EDGE / 2 <= x + (36 + room) * way <= self.strips.width - EDGE / 2
        reach = (x - 3 * way, x + (36 + room) * way) if ahead else (x - (4 + room) * way, x + 36 * way)
        self.posts.append(Post(x, way, side, self.lanes[side].take(*sorted(reach)), label, ahead, signal, name))

    def _post(self, post: Post, y: float) -> Thing:
        x, way, side, lane, label, ahead, signal, name = post
        level = y + side * ((FIRST_BELOW if side > 0 else FIRST_ABOVE) + lane * LANE)
        beyond = 36 if signal else 22
        anchor_x, runs = (x + beyond * way, way) if ahead else (x - 6 * way, -way)
        words = Words(anchor_x, level + 4, label, 12, "ink" if signal else "red", "start" if runs > 0 else "end", True)
        if signal is None:
            pole = segment(x, y, x, level + 7 * side, "red")
            return Thing("protection", name, label, [pole, symbols.flag(x, level, way), words])
        shows, sleeved = self.scene.shows(name), name in self.scene.state.blocked
        mast = Path(((x, y + 7 * side), (x, level), (x + 13 * way, level)), "ink", 1.5)
        head = symbols.signal_head(x + 21 * way, level, shows, sleeved=sleeved, shunt=signal.kind == "shunt")
        return Thing("signal", name, (shows or UNKNOWN) + ", sleeved" * sleeved, [mast, *head, words])

    def _rails(self, y: float) -> Iterator[Shape]:
        strips = self.strips
        left, right = strips.piece(self.row, 0, 1) or (strips.left, strips.right)
        if self.obstructed:
            yield Thing("obstruction", self.line.id, "obstructed", symbols.obstructed(left, right, y))
        if not self.line.tracks:
            yield segment(left, y, right, y, "soft", 1.5)
        for end, x, out, last in ((0, left, -1, 0), (1, right, 1, strips.count - 1)):
            if self.row != last:
                yield from symbols.arrow(x + 16 * out, y, out)
                continue
            # Station limits have no track circuits of this section. Points draw their own part of them.
            for turnout in [turnout for turnout in self.turnouts if turnout.end == end]:
                toe, _ = self._toe(end, turnout.slot)
                yield segment(x, y, toe, y, "soft", 1.5)
                x = toe + 34 * out
            yield segment(x, y, (right if end else left) + out * (strips.left - EDGE), y, "soft", 1.5)

    def _tracks(self, y: float) -> Iterator[Shape]:
        count = len(self.line.tracks)
        for number, name in enumerate(self.line.tracks):
            if (piece := self.strips.piece(self.row, number / count, (number + 1) / count)) is None:
                continue
            (left, right), shows = piece, self.scene.shows(name)
            shapes = [symbols.track(left + 3, max(right - 3, left + 4), y, shows)]
            for along, way in ((number / count, 1), ((number + 1) / count, -1)):
                row, x = self.strips.at(along, way)
                shapes += [symbols.joint(x, y)] if row == self.row else []
            if right - left >= 30:
                ink: Ink = "amber" if shows is None else "red" if shows == "occupied" else "soft"
                label = shortened(name, right - left - 16, 11) + " ?" * (shows is None)
                shapes.append(Words((left + right) / 2, y + 23, label, 11, ink, "middle", shows == "occupied"))
            yield Thing("track", name, shows or UNKNOWN, shapes)

    def _points(self, y: float) -> Iterator[Shape]:
        for name, end, slot in self.turnouts:
            toe, out = self._toe(end, slot)
            shows, secured = self.scene.shows(name), name in self.scene.state.secured
            ink: Ink = "amber" if shows is None else "red" if shows == "none" else "ink"
            middle, top = toe + 19 * out, y + 31 if out < 0 else y - 34
            labels = [
                Words(middle, top, shortened(name, POINTS_ROOM, 11), 11, ink, "middle"),
                Words(middle, top + 12, LIES[shows], 11, ink, "middle", bold=True),
            ]
            legs = symbols.turnout(toe, y, out, -out, shows, secured=secured)
            yield Thing("points", name, (shows or UNKNOWN) + ", secured" * secured, [*legs, *labels])

    def _trains(self, y: float) -> Iterator[Shape]:
        riding, strips = pilot_seen(self.scene).on, self.strips
        here = [
            berth for berth in sorted(self._berths(), key=lambda b: b.along) if strips.at(berth.along)[0] == self.row
        ]
        labels = [shortened(berth.name or "train", 100, symbols.TRAIN_TEXT, bold=True) for berth in here]
        halves = [symbols.train_width(label) / 2 + 2 for label in labels]
        # Trains in one place are drawn nose to tail, so that none hides another.
        places, free = [], float(EDGE)
        for berth, half in zip(here, halves, strict=True):
            places.append(max(strips.at(berth.along)[1], free + half))
            free = places[-1] + half
        free = strips.width - EDGE
        for berth, label, half, x in reversed(list(zip(here, labels, halves, places, strict=True))):
            x = min(x, free - half)
            free = x - half
            shapes = symbols.train(x, y, label, berth.way, detected=berth.detected)
            if aboard := riding is not None and berth.name == riding:
                shapes += symbols.pilot(x - (half - 4) * berth.way, y - 12)
            yield Thing("train", berth.name or "unidentified", berth.state + ", with the pilot" * aboard, shapes)

    def _berths(self) -> Iterator[Berth]:
        scene, line = self.scene, self.line
        for train in account.trains_on(scene, line.id):
            way, tracks = way_of(train.direction), [t for t in train.tracks or train.last_seen if t in line.tracks]
            if tracks:
                front = tracks[0 if train.direction == "up" else -1]
                state = joined(train.tracks and f"detected on {front}", train.condition)
                yield Berth(
                    (line.tracks.index(front) + 0.5) / len(line.tracks), train.id, way, bool(train.tracks), state
                )
            elif train.entry:
                state = joined(train_whereabouts(scene, train.entry), not train.is_portion and train.condition)
                yield Berth(
                    float(way > 0) if train.off else self._by_register(train.entry), train.id, way, False, state
                )
            else:
                yield Berth(0.5, train.id, way, False, joined(train.condition, train.doubt))

    def _by_register(self, train: Train) -> float:
        plan, mark = self.scene.plan, train.incomplete or train.reached
        along = place_along(plan, mark.name) if mark else None
        if along is not None and (train.incomplete or not train.passed):
            return along
        start = float(train.direction == "up") if along is None else along
        # Just beyond where it was last reported: nothing says that it has gone further.
        beyond = min(0.2 / (len(plan.places) - 1), 0.5 / max(len(self.line.tracks), 1))
        return min(max(start + way_of(train.direction) * beyond, 0), 1)
