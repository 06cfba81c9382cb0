"""The register's open entries: trains entering, passing and arriving."""

from collections.abc import Iterable
from typing import TypeVar

from domain import questions
from domain.chosen import chosen
from domain.findings import Stamp
from domain.messages.operations import TrainEntered, TrainPassed, TrainReport
from domain.occupancy import movement, ways_in
from domain.occupancy.earlier_rules import lets_trains_go
from domain.occupancy.movement import Noticed, notice
from domain.occupancy.occupying import was_no_flicker
from domain.scene import Scene
from domain.state.common import Mark, Train
from domain.state.signalling import Occupation
from domain.times import MINUTE

# Only a record that never closes its entries comes near this. Those that are kept still hold the line.
MOST_KEPT = 100
# How long after a train has gone its arrival may still be recorded, or recorded again.
TIME_TO_REPORT = 15 * MINUTE

T = TypeVar("T")


def numbered(scene: Scene, number: str) -> list[Train]:
    """The trains and portions with a number, in order of entry. The first is kept under the number itself."""
    trains = scene.state.trains
    return [train for train in trains.values() if train.id == number] if number in trains else []


def keep_in_order(scene: Scene, trains: Iterable[Train]) -> None:
    kept: dict[str, Train] = {}
    for train in trains:
        key, count = train.id, 1
        while key in kept:
            key = f"{train.id} ({(count := count + 1)})"
        kept[key] = train
    scene.state.trains = kept


def note(book: dict[str, T], train: str, entry: T) -> None:
    book.pop(train, None)
    book[train] = entry
    if len(book) > MOST_KEPT:
        del book[next(iter(book))]


def put_on(scene: Scene, train: Train) -> None:
    state, occupancy = scene.state, scene.state.occupancy
    for other in numbered(scene, train.id):
        if lets_trains_go(scene) or other.in_siding:
            take_off(scene, other)
        elif other.incomplete and other.incomplete.name in scene.plan.ends:
            other.detached = True
        else:
            other.namesake = train.namesake = True
    if len(state.trains) >= MOST_KEPT:
        alike = [each for each in state.trains.values() if (each.line, each.direction) == (train.line, train.direction)]
        for oldest in [each for each in alike if not each.incomplete][:-1][:1]:
            take_off(scene, oldest)
    occupancy.put_away.pop(train.id, None)
    if sent := occupancy.assisting.pop(train.id, None):
        train.assists = sent.name
    for work in state.works.values():
        if work.line == train.line and (admitted := work.admitted.pop(train.id, None)):
            work.inside[train.id] = admitted
    if train.id in state.trains:
        keep_in_order(scene, [*state.trains.values(), train])
    else:
        state.trains[train.id] = train


def take_off(scene: Scene, train: Train) -> None:
    state, signalling = scene.state, scene.state.signalling
    keep_in_order(scene, (each for each in state.trains.values() if each is not train))
    if train.origin and (wagons := left_by(scene, train)) and movement.tracks_under(scene, train.origin):
        wagons.origin = train.origin
    elif train.origin:
        let_go(scene, train.origin)
    elif train.id in signalling.awaited and not train.detached:
        signalling.awaited.remove(train.id)
    if train.incomplete or not portion(scene, train.id):
        end_errands_to(scene, train.id)
    if train.id not in state.trains:
        for work in state.works.values():
            work.inside.pop(train.id, None)
        if signalling.stands:
            signalling.stands = {name: stand for name, stand in signalling.stands.items() if stand.train != train.id}


def end_errands_to(scene: Scene, number: str) -> None:
    """A train that was sent to assist one that has gone is not excused another with its number."""
    if assisting := scene.state.occupancy.assisting:
        scene.state.occupancy.assisting = {train: sent for train, sent in assisting.items() if sent.name != number}


def left_by(scene: Scene, train: Train) -> Train | None:
    """The other part of a train that has been recorded as dividing on this trip."""
    left = (each for each in numbered(scene, train.id) if each is not train and each.entered == train.entered)
    return next(left, None)


def let_go(scene: Scene, origin: Stamp) -> None:
    """A movement's train is said to have gone. Tracks that still show it go on holding the line."""
    for track in movement.tracks_under(scene, origin):
        if scene.state.signalling.occupations[track].adopted:
            movement.unexplain(scene, track)
    movement.revise(scene, origin, arrived=True)
    if scene.state.occupancy.unseen:
        movement.account_for(scene, origin)


def enter(scene: Scene, message: TrainEntered) -> None:
    state, signalling = scene.state, scene.state.signalling
    direction = scene.plan.heading_from(message.location)
    put_on(scene, train := Train(message.train, message.line, direction, scene.now))
    signalling.registers.setdefault(message.location, scene.now)
    # Whichever line it took, it has gone from this end, and its authorities to leave it are used.
    if state.passings:
        here = [passing for line in scene.plan.lines for passing in ways_in.unused_passings(scene, line, direction)]
        state.passings = [p for p in state.passings if p.train != message.train or p not in here]
    if (seen := ways_in.seen_going_in(scene, message)) is None:
        signalling.awaited.append(message.train)
        _take_what_used_its_authority(scene, train)
        _take_a_failed_first_track(scene, train)
        return
    (entry, was), track = seen, ways_in.first_track(scene, message.line, direction) or ""
    if not signalling.entries.pop(track, None):
        if signalling.vacated[track].how == "flicker":
            was_no_flicker(scene, track, was)
        signalling.vacated[track] = signalling.vacated[track]._replace(entry=None)
    if entry.passing and entry.passing.train != message.train:
        state.passings.insert(0, entry.passing)  # detection guessed the wrong train, so that one's is still unused
    train.origin = was.origin
    movement.revise(scene, was.origin, direction=direction, train=train.id, adopted=was.direction is None)
    if was.direction is None:
        notice(scene, Noticed("a train", track, signalling.occupations[track]))
        questions.close(scene, was.origin, scene.moment)


def _take_what_used_its_authority(scene: Scene, train: Train) -> None:
    """What was taken for this train on the first track, and has not been seen since, is no second train."""
    first = ways_in.first_track(scene, train.line, train.direction)
    for there in [each.occupation for each in scene.state.occupancy.unseen if each.tracks == (first,)]:
        if (there.train, there.direction) == (train.id, train.direction) and not movement.entry_of(scene, there.origin):
            movement.account_for(scene, there.origin)


def _take_a_failed_first_track(scene: Scene, train: Train) -> None:
    """A first track that an earlier train has left showing occupied cannot show this one going in."""
    occupations, first = scene.state.signalling.occupations, ways_in.first_track(scene, train.line, train.direction)
    ahead = occupations.get(first or "")
    if not (first and ahead):
        return
    gone_on = (
        ahead.adopted and ahead.direction == train.direction and not movement.is_only_on_failed_tracks(scene, ahead)
    )
    if gone_on or ahead.direction is None:
        occupations[first] = Occupation(train.direction, scene.now, train.id, adopted=True)
        movement.link(scene, train, scene.now)


def reported(scene: Scene, message: TrainReport) -> Train | None:
    """The train that a report is about: of several with its number, the first that was heading there."""
    trains = scene.state.trains
    train = trains.get(message.train)
    if len(trains) == 1 and train and not train.detached:
        return train
    own = [each for each in numbered(scene, message.train) if not each.detached]
    own = own or [each for each in trains.values() if message.train in each.coupled]
    if len(own) < 2:
        return own[0] if own else None
    own = [each for each in own if not _is_seen_elsewhere(scene, each, message.location)] or own
    # If none was, one is setting back, and only the last to go in can.
    return next((each for each in own if _has_yet_to_reach(scene, each, message)), own[-1])


def _is_seen_elsewhere(scene: Scene, train: Train, end: str) -> bool:
    under = movement.tracks_under(scene, train.origin) if train.origin and end in scene.plan.ends else []
    under = [track for track in under if not scene.state.signalling.occupations[track].adopted]
    return bool(under) and ways_in.first_track(scene, train.line, scene.plan.heading_from(end)) not in under


def _has_yet_to_reach(scene: Scene, train: Train, message: TrainReport) -> bool:
    places = scene.plan.places_towards(train.direction)
    reached = places.index(train.reached.name) if train.reached and train.reached.name in places else 0
    here = places.index(message.location) if message.location in places else 0
    return here > reached or (0 < here == reached and not train.passed and type(message) is TrainPassed)


def leaves_section(scene: Scene, message: TrainReport) -> bool:
    """Whether a report takes its train out of the section. Ask before the report takes effect."""
    if not message.complete or (train := reported(scene, message)) is None:
        return False
    if type(message) is TrainPassed and not train.coupled:  # isinstance is slow on a model
        return message.location == scene.plan.end_of(train.direction)
    if message.location in scene.plan.ends:
        return True
    if not lets_trains_go(scene) or type(message) is TrainPassed:
        return False
    return not any(
        each.keeps_trains_at(scene, message.location) for each in chosen().under(scene.plan.rulebooks).methods
    )


def _may_explain_the_end_track(scene: Scene, train: Train, end: str) -> None:
    """A train that arrives unseen has run over the end track, so what showed there may have been no entry."""
    signalling = scene.state.signalling
    track = ways_in.first_track(scene, train.line, scene.plan.heading_from(end)) or ""
    there = signalling.occupations.get(track) or (left.occupation if (left := signalling.vacated.get(track)) else None)
    seen = [train.entered]
    if train.origin:
        unseen = movement.unseen_as(scene, train.origin)
        seen += [movement.occupied_since(scene, each) for each in movement.tracks_under(scene, train.origin)]
        seen += [unseen.since] if unseen else []
    if there and there.direction is None and there.origin.at > max(each.at for each in seen) and not train.off:
        why = f" It may instead have been train {train.id}, which detection had not followed there, on its way out."
        questions.doubt(scene, there.origin, why)


def report(scene: Scene, train: Train, message: TrainReport) -> None:
    if scene.state.questions and message.location in scene.plan.ends:
        _may_explain_the_end_track(scene, train, message.location)
    if leaves_section(scene, message):
        if len(scene.state.trains) > 1 and message.location == scene.plan.end_of(train.direction) and not train.let_out:
            movement.ran_the_whole_line(scene, train.line, train.direction, train.entered)
        leave(scene, train)
        if scene.state.occupancy.unseen:
            _take_its_sightings(scene, train)
    elif message.complete:
        train.reached, train.incomplete = Mark(message.location, scene.now), None
        train.passed, train.passed_over = type(message) is TrainPassed, False
        if message.location not in scene.plan.ends:
            train.off, train.in_siding = None, False
    elif message.location in scene.plan.ends and left_by(scene, train):
        leave(scene, train)  # what it left behind is held already
    else:
        train.incomplete, train.passed_over = Mark(message.location, scene.now), False


def _take_its_sightings(scene: Scene, train: Train) -> None:
    """The last train on a line has arrived complete, so what was lost there, and never came in, was that train."""
    if any(each.line == train.line for each in scene.state.trains.values()):
        return
    for there in [each.occupation for each in scene.state.occupancy.unseen if each.line == train.line]:
        if there.origin.at > train.entered.at and not there.came_in:
            let_go(scene, there.origin)


def note_as_out(scene: Scene, number: str) -> None:
    occupancy, since = scene.state.occupancy, scene.moment - TIME_TO_REPORT
    occupancy.lately_out = {name: out for name, out in occupancy.lately_out.items() if out.at >= since}
    note(occupancy.lately_out, number, scene.now)


def leave(scene: Scene, train: Train) -> None:
    """A train goes from the line, and any that is coupled to it."""
    state, signals = scene.state, scene.plan.signals
    others = [each for each in state.trains.values() if each.id in train.coupled and train.id in each.coupled]
    for each in (train, *(other for other in others if other is not train)):
        take_off(scene, each)
    for number in (train.id, *train.coupled):
        note_as_out(scene, number)
        if state.passings:
            state.passings = [
                p for p in state.passings if p.train != number or signals[p.signal].kind in ("entry", "shunt")
            ]


def running(scene: Scene, number: str) -> Train | None:
    """The first train with a number that is not a portion left behind."""
    return next((train for train in numbered(scene, number) if not train.detached), None)


def portion(scene: Scene, number: str) -> Train | None:
    return next((train for train in numbered(scene, number) if train.incomplete), None)
