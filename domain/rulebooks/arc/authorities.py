"""Issuing, cancelling and fulfilling authorities: clauses 3.1, 3.3, 4, 11 and 12."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.layout import Direction, Line
from domain.messages.holds import HoldsCleared, LineAct, LineProvedClear
from domain.rulebooks.arc import blocks
from domain.rulebooks.arc.messages import (
    DETAILS,
    AuthorityAct,
    AuthorityCancelled,
    AuthorityFulfilled,
    AuthorityIssued,
    AuthorityReadBack,
)
from domain.rulebooks.arc.state import CONTROL, Authority, ControllerWorking
from domain.rulebooks.common.separation import no_work_bars, nothing_opposes
from domain.rules import traffic
from domain.rules.chapter import Chapter
from domain.scene import Scene
from domain.state.common import KnownTrain
from domain.times import micros

CHAPTER = Chapter()

# Far more than a section can hold at once. Only a record that never closes its authorities comes near it.
MAX_LIVE = 200


def drafted(scene: Scene, message: AuthorityIssued) -> Authority:
    """The authority as it will stand once issued."""
    plan, working = scene.plan, CONTROL.of(scene).working
    start, limit = (blocks.position(scene, "down", place) for place in (message.location, message.limit))
    direction: Direction = "down" if start < limit else "up"
    against = [line.id for line in plan.lines.values() if line.is_wrong(direction)] or list(plan.lines)
    line = working.single_line if working else against[0]
    return Authority(message.authority, message.train, line, direction, message.location, message.limit, scene.now)


def is_wrong(scene: Scene, authority: Authority) -> bool:
    return scene.plan.lines[authority.line].is_wrong(authority.direction)


def live(scene: Scene, message: AuthorityAct) -> Authority | None:
    """The live authority with this number: the latest, if the number was used twice."""
    return next((a for a in reversed(CONTROL.of(scene).authorities) if a.id == message.authority), None)


def _repeats(earlier: Authority, later: Authority) -> bool:
    """Whether an authority is only being written out afresh."""
    same = (earlier.id, earlier.train, earlier.direction) == (later.id, later.train, later.direction)
    return same and (earlier.location, earlier.limit) == (later.location, later.limit) and not earlier.spent


@CHAPTER.gate("ARC-1", AuthorityIssued)
def the_controller_issues_it(scene: Scene, message: AuthorityIssued) -> Iterator[Condition]:
    yield blocks.by_the_controller(scene, message.by)
    yield blocks.in_force(scene)
    if (other := live(scene, message)) and not _repeats(other, drafted(scene, message)):
        said, stamp = blocks.an_authority(scene, other)
        yield Condition(False, f"its number is in use: {said}", (stamp,))


@CHAPTER.gate("ARC-3", AuthorityIssued)
def no_work_stands_in_its_way(scene: Scene, message: AuthorityIssued) -> Iterator[Condition]:
    if working := CONTROL.of(scene).working:
        yield from traffic.no_work(scene, working.single_line)


@CHAPTER.gate("ARC-7", AuthorityIssued)
def one_way_crossings_are_protected(scene: Scene, message: AuthorityIssued) -> Iterator[Condition]:
    working = CONTROL.of(scene).working
    if working and working.planned and is_wrong(scene, drafted(scene, message)):
        for crossing in scene.plan.crossings.values():
            if crossing.active and not crossing.bidirectional:
                name, mark = f"level crossing {scene.plan.name_of(crossing.id)}", scene.state.crossings.get(crossing.id)
                if mark:
                    yield scene.recorded(mark.since, f"{name} was {mark.name}", "")
                else:
                    yield Condition(False, f"{name} works one way only, and is neither attended nor closed")


@CHAPTER.gate("ARC-8", AuthorityIssued)
def its_blocks_are_clear(scene: Scene, message: AuthorityIssued) -> Iterator[Condition]:
    working = CONTROL.of(scene).working
    if working is None:
        return
    authority, line = drafted(scene, message), blocks.single_line(scene, working)
    # A train sent to any other place would be taken for out of the section while it stood on the line.
    ends = blocks.boundaries(scene, line, authority.direction)
    for place in (message.location, message.limit):
        if place not in ends:
            yield Condition(False, f"{place} is neither an end of the single line nor a non-crossing location for it")
    yield from (traffic.in_the_way(scene, train) for train in _trains_in_the_way(scene, line, authority))
    yield from scene.none_of(_in_the_way(scene, working, authority), "no other authority holds its blocks")
    # The layout does not say which tracks lie in which block, so the record places the trains that it knows of.
    running = [train.direction for train in scene.state.trains.values() if train.line == line.id]
    running += [other.direction for other in CONTROL.of(scene).authorities if other.started and not other.spent]
    yield from blocks.tracks_clear(scene, line, but_for=authority.direction if authority.direction in running else None)
    for signal in blocks.leading_in(line):
        if signal.kind == "entry" or scene.shows(signal.id):
            yield scene.expect(signal.id, "stop", "right-direction signal {}")


def _trains_in_the_way(scene: Scene, line: Line, authority: Authority) -> Iterator[KnownTrain]:
    """One that only detection knows is left to the tracks while they show it. If they do not, it may be anywhere."""
    wanted = blocks.blocks_over(scene, line, authority.direction, blocks.extent(scene, authority))
    for train in traffic.known_trains(scene, line.id):
        if not train.entry:
            if not train.tracks:
                yield train
        elif not train.allows(authority.direction) or (
            train.id != authority.train and blocks.under(scene, train.entry).overlaps(wanted)
        ):
            yield train


@CHAPTER.gate("SEP-1", AuthorityIssued)
def nothing_opposes_it(scene: Scene, message: AuthorityIssued) -> Iterator[Condition]:
    authority = drafted(scene, message)
    if not blocks.train_on(scene, authority):
        yield from nothing_opposes(scene, authority.line, authority.direction, authority.train)


@CHAPTER.gate("SEP-2", AuthorityIssued)
def it_leads_into_no_work(scene: Scene, message: AuthorityIssued) -> Iterator[Condition]:
    return no_work_bars(scene, drafted(scene, message).line, message.train)


def _in_the_way(scene: Scene, working: ControllerWorking, authority: Authority) -> Iterator[blocks.Obstacle]:
    line, direction = blocks.single_line(scene, working), authority.direction
    wanted = blocks.blocks_over(scene, line, direction, blocks.extent(scene, authority))

    def clashes(train: str, heading: Direction | None, stretch: blocks.Stretch) -> bool:
        return heading != direction or (train != authority.train and stretch.overlaps(wanted))

    for other in CONTROL.of(scene).authorities:
        if other.line == line.id and clashes(other.train, other.direction, blocks.held_by(scene, other)):
            yield blocks.an_authority(scene, other)
    for passing in blocks.unused_passings(scene, line.id, working.blocked_line):
        if clashes(passing.train, scene.plan.signals[passing.signal].direction, blocks.Stretch(0, 1)):
            yield blocks.a_passing(scene, passing)


@CHAPTER.gate("ARC-9", AuthorityIssued)
def it_states_every_detail(scene: Scene, message: AuthorityIssued) -> Iterator[Condition]:
    for detail in DETAILS:
        stated = message.states(detail)
        yield Condition(stated, f"it states `{detail}`" if stated else f"it leaves out `{detail}`, even to say none")


@CHAPTER.gate("ARC-15", AuthorityCancelled)
def its_movement_has_not_started(scene: Scene, message: AuthorityCancelled) -> Iterator[Condition]:
    authority = live(scene, message)
    if authority is None:
        yield _not_live(message)
    elif started := authority.started:
        said = f"train {authority.train} started from {authority.location} at {scene.clock(started)}"
        yield Condition(False, said, (authority.issued, started))
    else:
        yield Condition(True, f"train {authority.train} has not started", (authority.issued,))


@CHAPTER.gate("ARC-16", AuthorityFulfilled)
def its_train_is_complete_at_its_limit(scene: Scene, message: AuthorityFulfilled) -> Iterator[Condition]:
    authority = live(scene, message)
    if authority is None:
        yield _not_live(message)
    elif authority.completed:
        yield scene.recorded(authority.completed, f"train {authority.train} was complete at {authority.limit}", "")
    else:
        said = f"train {authority.train} has not been reported complete at or beyond {authority.limit}"
        yield Condition(False, said, (authority.issued,))


def _not_live(message: AuthorityAct) -> Condition:
    return Condition(False, f"no authority {message.authority} is live: it was never issued, or is closed already")


def catch_up(scene: Scene, authority: Authority) -> None:
    """Marks how much of an authority its train has run."""
    if train := blocks.train_on(scene, authority):
        start, limit = blocks.extent(scene, authority)
        if blocks.under(scene, train).end > start:
            authority.used = authority.used or scene.now
            authority.started = authority.started or scene.now
        if train.reached and blocks.position(scene, train.direction, train.reached.name) >= limit:
            authority.completed = authority.completed or train.reached.since


@CHAPTER.effect(AuthorityIssued)
def issue(scene: Scene, message: AuthorityIssued) -> None:
    authorities, authority = CONTROL.of(scene).authorities, drafted(scene, message)
    if (earlier := live(scene, message)) and _repeats(earlier, authority):
        authority.started = earlier.started
        authorities.remove(earlier)
    authority.details = message.model_dump(mode="json", include={"by", *DETAILS})
    catch_up(scene, authority)
    authorities.append(authority)
    del authorities[:-MAX_LIVE]


@CHAPTER.effect(AuthorityReadBack)
def read_back(scene: Scene, message: AuthorityReadBack) -> None:
    if authority := live(scene, message):
        authority.read_back = authority.read_back or scene.now


@CHAPTER.effect(AuthorityCancelled, AuthorityFulfilled)
def close(scene: Scene, message: AuthorityCancelled | AuthorityFulfilled) -> None:
    if authority := live(scene, message):
        CONTROL.of(scene).authorities.remove(authority)


@CHAPTER.effect(LineAct, HoldsCleared)
def end_with_their_trains(scene: Scene, message: LineAct | HoldsCleared) -> None:
    """An authority whose train has been taken off the line has run its course, and can be fulfilled."""
    controller = CONTROL.of(scene)
    controller.progress = {name: where for name, where in controller.progress.items() if name in scene.state.trains}
    if isinstance(message, HoldsCleared):
        upto = micros(message.before)
        controller.authorities = [a for a in controller.authorities if a.issued.at > upto or a.train in message.keep]
    for authority in controller.authorities:
        proved = isinstance(message, LineProvedClear) and message.line == authority.line
        if (authority.used or (proved and authority.started)) and not blocks.train_on(scene, authority):
            authority.used, authority.spent = authority.used or scene.now, authority.spent or scene.now
            authority.completed = authority.completed or scene.now
