"""SEP-1: no train is let onto a line against another."""

from collections.abc import Iterable, Iterator

from domain.catalogue import in_force
from domain.findings import Condition
from domain.layout import OPPOSITE, Signal
from domain.messages.equipment import SignalCleared
from domain.messages.holds import TrainLetOut
from domain.messages.operations import PassingAuthorised, TrainEntered
from domain.occupancy.movement import Noticed, entry_of
from domain.occupancy.ways_in import line_beyond, seen_going_in
from domain.rulebooks.common.bobs import slipped_through, there_all_along
from domain.rulebooks.common.separation import is_turned_away, nothing_opposes, ways_in
from domain.rules import traffic
from domain.rules.chapter import Chapter
from domain.rules.held import is_act
from domain.scene import HOLDS, Scene
from domain.state.common import KnownTrain

CHAPTER = Chapter()


def leading_in(scene: Scene, name: str) -> Signal | None:
    signal = scene.plan.signals.get(name)
    return signal if signal and signal.kind in ("entry", "shunt") and signal.direction else None


@CHAPTER.gate("SEP-1", SignalCleared)
def signal_clears_against_nothing(scene: Scene, message: SignalCleared) -> Iterable[Condition]:
    signal = leading_in(scene, message.signal)
    if not (signal and signal.direction and is_act(scene, message)):
        return ()
    line = scene.plan.line_of[signal.id].id
    return nothing_opposes(scene, line, signal.direction, None, shunting=signal.kind == "shunt")


@CHAPTER.gate("SEP-1", PassingAuthorised)
def authority_is_against_nothing(scene: Scene, message: PassingAuthorised) -> Iterable[Condition]:
    signal = leading_in(scene, message.signal)
    if not (signal and signal.direction):
        return ()
    line, shunting = line_beyond(scene, signal), signal.kind == "shunt"
    return nothing_opposes(scene, line, signal.direction, message.train, shunting=shunting)


@CHAPTER.gate("SEP-1", TrainEntered)
def train_enters_against_nothing(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    plan, heading = scene.plan, scene.plan.heading_from(message.location)
    seen = seen_going_in(scene, message)
    shunting = bool(scene.state.signalling.stands) and any(
        traffic.showed_proceed(scene, signal.id)
        or any((each.signal, each.train) == (signal.id, message.train) for each in scene.state.passings)
        for signal in plan.lines[message.line].signals_of("shunt", direction=heading)
    )
    went_in = seen[0].seen.at if seen and seen[1].direction and not message.request else scene.moment
    for condition in nothing_opposes(scene, message.line, heading, message.train, shunting=shunting, entering=message):
        # What came after detection showed this train going in was itself the fault.
        yield condition if condition.held or condition.evidence[0].at <= went_in else HOLDS


@CHAPTER.gate("SEP-1", TrainLetOut)
def train_comes_out_against_nothing(scene: Scene, message: TrainLetOut) -> Iterator[Condition]:
    """It comes out in mid-line, so a train that is going its way may be about to run into it."""
    heading = OPPOSITE[scene.plan.heading_from(message.towards)]
    yield from nothing_opposes(scene, message.line, heading, message.train)
    for train in traffic.known_trains(scene, message.line, heading, until_arrived=False):
        itself = train.id == message.train and not train.tracks
        if train.allows(heading) and not itself and not _is_past(scene, train, message.location):
            text, since = traffic.in_section(scene, train)
            yield Condition(None, f"{text}, and is not known to have passed the siding", (since,))
    for text, since in ways_in(scene, message.line, heading):
        yield Condition(False, text, (since,))


def _is_past(scene: Scene, train: KnownTrain, location: str | None) -> bool:
    places, line = scene.plan.places_towards(train.direction), scene.plan.lines[train.line]
    entry = train.entry
    if (
        entry
        and entry.reached
        and entry.reached.name in places
        and location in places[: places.index(entry.reached.name) + entry.passed]
    ):
        return True
    tracks = line.tracks_towards(train.direction)
    return bool(train.tracks and line.sidings) and min(map(tracks.index, train.tracks)) > max(
        map(tracks.index, line.sidings)
    )


@CHAPTER.on_detection
def nothing_was_let_on_during_a_bob(scene: Scene, noticed: Noticed) -> None:
    if not (in_force("SEP-1", scene.plan.rulebooks) and (bob := there_all_along(scene, noticed))):
        return
    train, gone = bob
    others = [each for each in traffic.known_trains(scene, train.line, until_arrived=False) if each != train]
    for heading in (way for way in OPPOSITE if train.allows(way) is False and not is_turned_away(scene, train)):
        entered = (traffic.in_section(scene, each) for each in others if each.direction == heading)
        for text, since in (*ways_in(scene, train.line, heading), *entered):
            if slipped_through(scene, "SEP-1", since, gone):
                scene.tally("SEP-1", False)
                lead = f"While {noticed.track} bobbed under {train.name}, {text}"
                scene.find("SEP-1", "breach", since, lead, [traffic.in_the_way(scene, train, heading)])


@CHAPTER.on_detection
def movement_meets_nothing(scene: Scene, noticed: Noticed) -> None:
    """A train that nothing let on proves to be running at another. At an entry signal, RVD-4 has said so."""
    there, asked = noticed.occupation, scene.question_on(noticed.occupation.origin)
    if noticed.what != "a train" or not there.direction or entry_of(scene, there.origin):
        return
    if (asked and not asked.suspended and any(each.verdict == "breach" for each in asked.findings)) or not in_force(
        "SEP-1", scene.plan.rulebooks
    ):
        return
    line = scene.plan.line_of[noticed.track]
    tracks = line.tracks_towards(there.direction)
    ahead = tracks[tracks.index(noticed.track) + 1 :]
    opposing = [
        train
        for train in traffic.known_trains(scene, line.id, OPPOSITE[there.direction], until_arrived=False)
        if train.since.at < there.origin.at and not {*train.tracks, *train.last_seen}.isdisjoint(ahead)
    ]
    if unmet := [each for each in traffic.no_trains(scene, opposing, "", there.direction) if not each.held]:
        certain = any(each.held is False for each in unmet)
        scene.tally("SEP-1", False if certain else None)
        lead = f"Detection showed {traffic.a_train(there.direction)} on {line.id} that nothing had let on"
        scene.find("SEP-1", "breach" if certain else "unproven", there.origin, lead, unmet)
