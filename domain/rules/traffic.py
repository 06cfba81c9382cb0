"""Questions that several rulebooks ask of the account of what holds a line, and its answers as conditions."""

from collections.abc import Iterable, Iterator

from domain.findings import Condition, Finding, Stamp
from domain.layout import OPPOSITE, Direction, Line, Signal
from domain.messages.equipment import SignalCleared
from domain.messages.operations import TrainEntered
from domain.occupancy import account
from domain.occupancy.account import a_train as a_train
from domain.occupancy.movement import Noticed, entry_of
from domain.occupancy.movement import movements as movements
from domain.occupancy.ways_in import Authoriser as Authoriser
from domain.occupancy.ways_in import EntryAuthority as EntryAuthority
from domain.occupancy.ways_in import detected_entry as detected_entry
from domain.occupancy.ways_in import entry_authorities as entry_authorities
from domain.occupancy.ways_in import first_track as first_track
from domain.occupancy.ways_in import in_a_working
from domain.occupancy.ways_in import showed_proceed as showed_proceed
from domain.occupancy.ways_in import unused_passings as unused_passings
from domain.occupancy.ways_in import works_on as works_on
from domain.scene import Scene
from domain.state.common import KnownTrain, Work
from domain.state.signalling import Occupation

# The most trains that one finding names.
MOST_NAMED = 6
LOOKS_FAILED = "a failed track circuit would look the same"
LOOKS_SET_BACK = ", and so would the train on the next track setting back a little"


def is_clearing(scene: Scene, message: SignalCleared) -> bool:
    """Whether this section must judge it: not so for a neighbour's signal, or a repeated report of proceed."""
    if message.signal not in scene.plan.signals:
        return False
    reading = scene.state.readings.get(message.signal)
    return message.request or reading is None or reading.shows != "proceed"


def as_a_train(scene: Scene, finding: Finding, noticed: Noticed) -> Finding:
    """A finding on an unexplained occupation, once that has proved to be a train."""
    entry, when = entry_of(scene, noticed.occupation.origin), scene.clock(scene.now)
    if entry and entry.entered == scene.now:
        proof = f"train {entry.id} was recorded as entering there at {when}"
    else:
        proof = f"{f'it was train {entry.id}, which' if entry else 'it'} had moved on to {noticed.track} by {when}"
    if LOOKS_FAILED not in finding.explanation:
        return finding
    explanation = finding.explanation.replace(LOOKS_SET_BACK, "").replace(LOOKS_FAILED, proof)
    return finding.model_copy(update={"explanation": explanation, "evidence": (*finding.evidence, scene.now)})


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


def leads_onto(signal: Signal, line: Line) -> bool:
    """Whether a signal lets trains onto a line: it is listed there, or its block runs over that line's tracks."""
    return signal.kind in ("entry", "shunt") and (signal in line.signals or any(t in line.tracks for t in signal.block))


def is_recorded(scene: Scene, line: str, occupation: Occupation) -> bool:
    """Whether an occupation is a train that the register has in the section."""
    train = entry_of(scene, occupation.origin)
    return train is not None and train.line == line


def known_trains(
    scene: Scene,
    line: str,
    direction: Direction | None = None,
    *,
    entering: TrainEntered | None = None,
    until_arrived: bool | None = None,
) -> list[KnownTrain]:
    """The trains and portions on a line, or those that came onto it in one direction.

    `entering` leaves out the occupation that is that train itself, seen by detection before it was recorded. A train
    that has run off the line counts `until_arrived`, which it does in a working unless that is said.
    """
    trains = [train for train in account.trains_on(scene, line) if direction in (None, train.direction)]
    if entering and (itself := detected_entry(scene, entering)):
        trains = [train for train in trains if train.origin != itself.seen]
    if any(train.off for train in trains) and not (in_a_working(scene) if until_arrived is None else until_arrived):
        return [train for train in trains if not train.off]
    return trains


def assisted(scene: Scene, number: str | None, trains: Iterable[KnownTrain]) -> KnownTrain | None:
    """Of these trains, the one that a train has been sent to relieve or lift."""
    sent = scene.state.occupancy.assisting.get(number or "")
    those = [train for train in trains if sent and train.id == sent.name]
    return min(those, key=lambda train: not train.is_portion, default=None)


def in_section(scene: Scene, train: KnownTrain) -> tuple[str, Stamp]:
    entry, when = train.entry, scene.clock(train.since)
    if entry and entry.incomplete:
        place, when = entry.incomplete.name, scene.clock(entry.incomplete.since)
        how = (
            f"left a portion{f' at {place}' * bool(place)}"
            if place not in scene.plan.places
            else f"was incomplete at {place}"
        )
        return f"train {train.id} {how} at {when}, and its portion is on {train.line}", train.since
    if entry and entry.let_out:
        came = f"was let out onto {train.line} at {when}"
    elif entry or train.origin:
        came = f"entered {train.line} from {scene.plan.start_of(train.direction)} at {when}"
    else:
        came = f"was reported in the section at {when}"
    still = "has not arrived" if train.off else "has not left it"
    return f"{train.name} {came} and {still}{f' ({train.condition})' if train.condition else ''}", train.since


def whereabouts(scene: Scene, train: KnownTrain, more: str | None = None) -> str:
    """For a working's list of its trains. `more` is what the rulebook knows of it."""
    said = f"{train.name} on {train.line}"
    if train.entry or train.origin:
        way = "wrong" if scene.plan.lines[train.line].is_wrong(train.direction) else "right"
        said += f" towards {scene.plan.end_of(train.direction)} ({way} direction)"
    reached = train.entry and train.entry.reached
    place = f"{'past' if train.entry and train.entry.passed else 'standing at'} {reached.name}" if reached else ""
    return ", ".join(filter(None, (said, more or train.condition or place, train.doubt and f"though {train.doubt}")))


def in_the_way(scene: Scene, train: KnownTrain, heading: Direction | None = None) -> Condition:
    """The failed condition that a train is not there. If it may have gone, the record cannot tell."""
    text, since = in_section(scene, train)
    held = None if train.allows(heading) is None else False
    if held is None:
        text += f", though {train.doubt or 'it has not yet shown which way it is going'}"
    if scene.asked and not (train.tracks and not train.condition) and "Ask again" not in train.doubt:
        text += f"; {account.way_off(train)} takes it off"
    marks = (train.entry.incomplete.since,) if train.entry and train.entry.incomplete else ()
    return Condition(held, text, (since, *marks))


def no_trains(
    scene: Scene, trains: Iterable[KnownTrain], otherwise: str, heading: Direction | None = None
) -> Iterator[Condition]:
    """A condition for each train that stands in the way of one heading this way, or one that holds if there is none."""
    barring = sorted((each for each in trains if not each.allows(heading)), key=lambda each: bool(each.doubt))
    yield from (in_the_way(scene, train, heading) for train in barring[:MOST_NAMED])
    if more := barring[MOST_NAMED:]:
        held = None if more[0].doubt else False
        yield Condition(held, f"{len(more)} more have not left it", tuple(each.since for each in barring[:MOST_NAMED]))
    if not barring:
        yield Condition(True, otherwise)


def no_known_train(scene: Scene, line: str, direction: Direction | None = None) -> Iterator[Condition]:
    """The condition that a line has no known train, or none that may be heading this way."""
    which = f"{direction} train" if direction else "train"
    heading = direction and OPPOSITE[direction]
    return no_trains(scene, known_trains(scene, line), f"no {which} is known to be on {line}", heading)


def unseen_in(scene: Scene, tracks: Iterable[str], line: str) -> list[KnownTrain]:
    """The trains that no track shows, and that were last seen on one of these tracks."""
    if not (scene.asked or scene.state.occupancy.unseen):
        return []
    return [train for train in known_trains(scene, line) if not {*train.last_seen}.isdisjoint(tracks)]


def none_in_block(
    scene: Scene, signal: Signal, but_for: str, entering: TrainEntered | None = None
) -> Iterator[Condition]:
    """The condition that every other train recorded in past an entry signal is shown to be beyond its block.

    An occupation with no recorded train is left out: it may be the failed track circuit that is being worked around.
    """
    line, name = scene.plan.line_of[signal.id], scene.plan.name_of(signal.id)
    clear = bool(signal.block) and all(scene.shows(track) == "clear" for track in signal.block)
    trains = known_trains(scene, line.id, signal.direction, entering=entering)
    excused, inside = assisted(scene, but_for, trains), []
    for train in trains:
        if train is excused or not (train.entry or train.last_seen):
            continue
        reached = train.entry and train.entry.reached
        seen_beyond = train.tracks and not (train.guessed or train.is_portion)
        gone_by = train.off or seen_beyond or (reached and reached.name not in scene.plan.ends)
        if not {*train.tracks, *train.last_seen}.isdisjoint(signal.block) or (train.entry and not (clear or gone_by)):
            text = (
                f"{train.name} entered at {scene.clock(train.since)}, and is not known to be beyond the block of {name}"
            )
            failed = bool(train.tracks) and all(
                scene.state.signalling.occupations[each].adopted for each in train.tracks
            )
            inside.append(Condition(None if train.doubt or failed else False, text, (train.since,)))
    return iter(inside or [Condition(True, f"no other train is recorded in the block of {name}")])


def unused(scene: Scene, authority: account.UnusedAuthority) -> tuple[str, Stamp]:
    text = f"train {authority.train} has held an unused {authority.name} since {scene.clock(authority.given)}"
    return text + f"; {authority.withdrawn_by} takes it off" * scene.asked, authority.given


def no_unused_passing(scene: Scene, line: str, direction: Direction) -> Iterator[Condition]:
    """The condition that no train heading this way holds an unused authority to enter a line."""
    against = [unused(scene, each) for each in account.authorities_onto(scene, line) if each.direction == direction]
    return scene.none_of(against, f"no {direction} train holds an authority to pass an entry signal of {line}")


def at_work(scene: Scene, work: Work) -> tuple[str, Stamp]:
    text = f"work on track {work.id} has been on {work.line} since {scene.clock(work.started)}"
    return text + f"; {account.WORK_WAY_OFF} takes it off" * scene.asked, work.started


def no_work(scene: Scene, line: str) -> Iterator[Condition]:
    return scene.none_of(
        (at_work(scene, work) for work in works_on(scene, line)), f"there is no work on track on {line}"
    )
