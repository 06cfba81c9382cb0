"""Questions about trains, signals and authorities that several rulebooks ask."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from domain.chosen import chosen
from domain.findings import Condition, Stamp
from domain.layout import Direction, Line, Signal
from domain.messages.equipment import SignalCleared
from domain.messages.operations import TrainEntered
from domain.scene import Scene
from domain.state.common import KnownTrain, Passing, Work
from domain.state.signalling import Entry, Occupation
from domain.words import listed


class EntryAuthority(NamedTuple):
    """Leave to enter a line other than by its signal. `name` reads as "movement authority M1"."""

    name: str
    train: str | None
    given: Stamp


Authoriser = Callable[[Scene, str, Direction, TrainEntered | None], Iterable[EntryAuthority]]


def entry_authorities(
    scene: Scene, line: str, direction: Direction, entry: TrainEntered | None = None
) -> list[EntryAuthority]:
    """Pilots' and movement authorities to enter a line; for a recorded entry, only those that serve its train."""
    authorisers: list[Authoriser] = chosen().under(scene.plan.rulebooks).authorisers
    found = [authority for ask in authorisers for authority in ask(scene, line, direction, entry)]
    return [authority for authority in found if entry is None or authority.train in (None, entry.train)]


def is_clearing(scene: Scene, message: SignalCleared) -> bool:
    """Whether this section must judge it: not so for a neighbour's signal, or a repeated report of proceed."""
    if message.signal not in scene.plan.signals:
        return False
    reading = scene.state.readings.get(message.signal)
    return message.request or reading is None or reading.shows != "proceed"


def showed_proceed(scene: Scene, signal: str) -> Stamp | None:
    """The message that shows a signal of this section at proceed now, or leaving it within its reaction time."""
    reading = scene.state.readings.get(signal)
    if reading and reading.shows == "proceed":
        return reading.since
    replaced = scene.state.signalling.replaced.get(signal)
    if replaced and scene.moment - replaced.at <= scene.plan.reaction_of(scene.plan.signals[signal]):
        return replaced
    return None


def first_track(scene: Scene, line: str, direction: Direction) -> str | None:
    tracks = scene.plan.lines[line].tracks
    return tracks[0 if direction == "down" else -1] if tracks else None


def detected_entry(scene: Scene, message: TrainEntered) -> Entry | None:
    """The occupation of the first track that is this same movement, if detection showed it before it was recorded."""
    signalling = scene.state.signalling
    if not signalling.entries:
        return None
    direction = scene.plan.heading_from(message.location)
    track = first_track(scene, message.line, direction) or ""
    entry = signalling.entries.get(track)
    return entry if entry and signalling.occupations[track].direction in (None, direction) else None


def movements(scene: Scene, line: str) -> list[tuple[Occupation, list[str]]]:
    """What detection shows on a line: each movement, or unexplained occupation, with the tracks under it."""
    occupations = scene.state.signalling.occupations
    found: dict[tuple[Stamp, Direction | None], tuple[Occupation, list[str]]] = {}
    for track in scene.plan.lines[line].tracks if occupations else ():
        if occupation := occupations.get(track):
            found.setdefault((occupation.origin, occupation.direction), (occupation, []))[1].append(track)
    return list(found.values())


def is_recorded(scene: Scene, line: str, occupation: Occupation) -> bool:
    """Whether an occupation is a train that the register has in the section."""
    train = scene.state.trains.get(occupation.train or "")
    return train is not None and (train.line, train.direction) == (line, occupation.direction)


def a_train(direction: Direction) -> str:
    return "a down train" if direction == "down" else "an up train"


def known_trains(
    scene: Scene, line: str, direction: Direction | None = None, *, entering: TrainEntered | None = None
) -> list[KnownTrain]:
    """Trains entered and not arrived complete, then occupations with a direction that are none of those.

    `entering` leaves out the occupation that is that train itself, seen by detection before it was recorded.
    """
    known = [
        KnownTrain(f"train {train.id}", train.id, line, train.direction, train.entered)
        for train in scene.state.trains.values()
        if train.line == line and direction in (None, train.direction)
    ]
    itself = detected_entry(scene, entering) if entering else None
    for occupation, tracks in movements(scene, line):
        heading = occupation.direction
        if heading is None or direction not in (None, heading) or is_recorded(scene, line, occupation):
            continue
        if itself is None or itself.seen != occupation.origin:
            name = f"{a_train(heading)} on {listed(tracks)}"
            known.append(KnownTrain(name, occupation.train, line, heading, occupation.origin))
    return known


def unexplained(scene: Scene, line: str) -> list[tuple[str, Stamp]]:
    """Each occupied track of a line that no movement explains, in words, for `scene.none_of`."""
    readings = scene.state.readings
    return [
        (f"{track} has been occupied since {scene.clock(since)}, with no movement to explain it", since)
        for occupation, tracks in movements(scene, line)
        if occupation.direction is None
        for track in tracks
        if (since := readings[track].since)
    ]


def no_known_train(scene: Scene, line: str, direction: Direction | None = None) -> Iterator[Condition]:
    """The condition that a line has no known train, or none heading this way."""
    trains = known_trains(scene, line, direction)
    which = f"{direction} train" if direction else "train"
    yield from scene.none_of((in_section(scene, train) for train in trains), f"no {which} is known to be on {line}")


def in_section(scene: Scene, train: KnownTrain) -> tuple[str, Stamp]:
    entered = f"entered {train.line} from {scene.plan.start_of(train.direction)} at {scene.clock(train.since)}"
    return f"{train.name} {entered} and has not left it", train.since


def none_in_block(scene: Scene, signal: Signal, but_for: str) -> Iterator[Condition]:
    """The condition that every other train recorded in past an entry signal is shown to be beyond its block.

    An occupation with no recorded train is left out: it may be the failed track circuit that is being worked around.
    """
    line, occupations = scene.plan.line_of[signal.id], scene.state.signalling.occupations
    clear = bool(signal.block) and all(scene.shows(track) == "clear" for track in signal.block)
    inside = []
    for train in scene.state.trains.values():
        if (train.line, train.direction) == (line.id, signal.direction) and train.id != but_for:
            seen = any(there.train == train.id for track in signal.block if (there := occupations.get(track)))
            gone_by = train.reached and train.reached.name not in scene.plan.ends
            # Seeing it further on is not enough: behind a failed track circuit, detection can mistake one for another.
            if seen or not (clear or gone_by):
                text = f"train {train.id} entered at {scene.clock(train.entered)}, and is not known to be beyond"
                inside.append((f"{text} the block of {scene.plan.name_of(signal.id)}", train.entered))
    return scene.none_of(inside, f"no other train is recorded in the block of {scene.plan.name_of(signal.id)}")


def unused_passings(scene: Scene, line: str, direction: Direction | None = None) -> list[Passing]:
    """Unused authorities to pass one of a line's entry signals at stop."""
    plan = scene.plan
    return [
        passing
        for passing in scene.state.passings
        if (signal := plan.signals[passing.signal]).kind == "entry"
        and plan.line_of[signal.id].id == line
        and direction in (None, signal.direction)
    ]


def no_unused_passing(scene: Scene, line: str, direction: Direction) -> Iterator[Condition]:
    """The condition that no train heading this way holds an authority to pass a line's entry signal."""
    unused = [
        (f"train {train} has held an unused authority to pass {signal} since {scene.clock(given)}", given)
        for signal, train, given in unused_passings(scene, line, direction)
    ]
    return scene.none_of(unused, f"no {direction} train holds an authority to pass an entry signal of {line}")


def leads_onto(signal: Signal, line: Line) -> bool:
    """Whether a signal lets trains onto a line: it is listed there, or its block runs over that line's tracks."""
    return signal.kind in ("entry", "shunt") and (signal in line.signals or any(t in line.tracks for t in signal.block))


def works_on(scene: Scene, line: str) -> list[Work]:
    """Work on track that has started, and is neither suspended nor ended."""
    return [work for work in scene.state.works.values() if work.line == line and not work.suspended]


def no_work(scene: Scene, line: str) -> Iterator[Condition]:
    works = [
        (f"work on track {work.id} has been on {line} since {scene.clock(work.started)}", work.started)
        for work in works_on(scene, line)
    ]
    return scene.none_of(works, f"there is no work on track on {line}")
