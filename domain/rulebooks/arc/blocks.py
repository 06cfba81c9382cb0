"""The blocks of the single line, and the trains and authorities that hold them."""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from domain.findings import Condition, Stamp
from domain.layout import Direction, Line, Signal
from domain.messages.operations import post
from domain.occupancy.register import numbered
from domain.rulebooks.arc.state import CONTROL, Authority, ControllerWorking
from domain.rules import traffic
from domain.scene import Scene
from domain.state.common import Passing, Train

CONTROLLER = post("network_controller")
MAX_TRAINS_AHEAD = 200

Obstacle = tuple[str, Stamp]
T = TypeVar("T")


class Stretch(NamedTuple):
    """Part of a line, between two places that are numbered in the direction of travel."""

    start: int
    end: int

    def overlaps(self, other: "Stretch") -> bool:
        return max(self.start, other.start) < min(self.end, other.end)

    def covers(self, other: "Stretch") -> bool:
        return self.start <= other.start and other.end <= self.end


FIRST_STRETCH = Stretch(0, 1)


def position(scene: Scene, direction: Direction, place: str) -> int:
    """How many places a train has met before this one. A box that is not on the line counts as the start."""
    places = scene.plan.places_towards(direction)
    return places.index(place) if place in places else 0


def boundaries(scene: Scene, line: Line, direction: Direction) -> list[str]:
    """Where blocks start and end, in order. A non-crossing location divides the line in the wrong direction only."""
    dividing = CONTROL.of(scene).noncrossing if line.is_wrong(direction) else ()
    return [place for place in scene.plan.places_towards(direction) if place in scene.plan.ends or place in dividing]


def blocks_over(scene: Scene, line: Line, direction: Direction, stretch: Stretch) -> Stretch:
    """A stretch, widened to the ends of the blocks that it touches."""
    marks = [position(scene, direction, place) for place in boundaries(scene, line, direction)]
    start = max(mark for mark in marks if mark <= stretch.start)
    return Stretch(start, min(mark for mark in marks if mark >= stretch.end))


def under(scene: Scene, train: Train) -> Stretch:
    """Where a train may be: from the last place that its rear has passed to the next that its front will reach."""
    if train.detached or train.let_out or train.namesake:  # its number does not tell how far it has got
        return Stretch(0, len(scene.plan.places) - 1)
    progress = CONTROL.of(scene).progress.get(train.id)
    if progress is None:
        return FIRST_STRETCH
    return Stretch(
        position(scene, train.direction, progress.rear), position(scene, train.direction, progress.front) + 1
    )


def extent(scene: Scene, authority: Authority) -> Stretch:
    return Stretch(*(position(scene, authority.direction, place) for place in (authority.location, authority.limit)))


def train_on(scene: Scene, authority: Authority) -> Train | None:
    """An authority's train, while it is in the section on that line and heading that way."""
    its_way = (authority.line, authority.direction, False)
    return next((t for t in numbered(scene, authority.train) if (t.line, t.direction, t.detached) == its_way), None)


def held_by(scene: Scene, authority: Authority) -> Stretch:
    """An authority lets go of the line behind as its train passes complete."""
    start, end = extent(scene, authority)
    if authority.spent:
        return Stretch(end, end)
    train = train_on(scene, authority)
    return Stretch(max(start, under(scene, train).start) if train else start, end)


def single_line(scene: Scene, working: ControllerWorking) -> Line:
    return scene.plan.lines[working.single_line]


def leading_in(line: Line) -> list[Signal]:
    """The signals that let right-direction trains in."""
    return line.signals_of("entry", "shunt", direction=line.normal_direction)


def unused_passings(scene: Scene, *lines: str) -> list[Passing]:
    # The blocked line's signals count too: a wrong-direction train passes one to reach the crossover.
    return [passing for line in lines for passing in traffic.unused_passings(scene, line)]


def a_train(scene: Scene, train: Train) -> Obstacle:
    said = f"train {train.id} entered {train.line} at {scene.clock(train.entered)}"
    if train.incomplete:
        return f"{said} and was incomplete at {train.incomplete.name}", train.incomplete.since
    if train.reached:
        return f"{said} and has only {'passed' if train.passed else 'arrived at'} {train.reached.name}", train.entered
    return f"{said} and has not arrived complete", train.entered


def an_authority(scene: Scene, authority: Authority) -> Obstacle:
    said = f"authority {authority.id} for train {authority.train}, {authority.location} to {authority.limit},"
    return f"{said} has been live since {scene.clock(authority.issued)}", authority.issued


def a_passing(scene: Scene, passing: Passing) -> Obstacle:
    said = f"train {passing.train} has held an unused authority to pass {scene.plan.name_of(passing.signal)}"
    return f"{said} since {scene.clock(passing.given)}", passing.given


def tracks_clear(scene: Scene, line: Line, *, but_for: Direction | None = None) -> Iterator[Condition]:
    """Every track shows clear, except under a train heading `but_for`."""
    for track in line.tracks:
        there = scene.state.signalling.occupations.get(track)
        if not (but_for and there and there.direction == but_for):
            yield scene.expect(track, "clear", "track {}")


def no_train(scene: Scene, line: Line) -> Iterator[Condition]:
    known = [
        train for train in traffic.known_trains(scene, line.id, until_arrived=True) if train.entry or not train.tracks
    ]
    yield from traffic.no_trains(scene, known, f"no train is recorded on {line.id}")
    yield from tracks_clear(scene, line)


def no_authority(scene: Scene, *lines: str) -> Iterator[Condition]:
    obstacles = [an_authority(scene, authority) for authority in CONTROL.of(scene).authorities]
    obstacles += [a_passing(scene, passing) for passing in unused_passings(scene, *lines)]
    yield from scene.none_of(obstacles, "no authority is live")


def by_the_controller(scene: Scene, person: str) -> Condition:
    holder = scene.state.on_duty.get(CONTROLLER)
    if holder is None:
        return Condition(False, "no network controller is on duty")
    said = f"{holder.name} has been the network controller on duty since {scene.clock(holder.since)}"
    return Condition(holder.name == person, said, (holder.since,))


def in_force(scene: Scene) -> Condition:
    working = CONTROL.of(scene).working
    instituted = working.instituted if working else None
    return scene.recorded(instituted, "the working was instituted", "no single line working is in force")


def note(book: dict[str, T], train: str, entry: T) -> None:
    """Notes something against a train that has yet to come. Trains that never do must not pile up for ever."""
    book.pop(train, None)
    book[train] = entry
    if len(book) > MAX_TRAINS_AHEAD:
        del book[next(iter(book))]
