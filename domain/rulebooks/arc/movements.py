"""Trains entering, running through and leaving the single line: clauses 3.2, 3.3, 4, 7 and 9.1."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.layout import OPPOSITE, Direction, Line, Signal
from domain.messages.equipment import SignalCleared, TrackOccupied
from domain.messages.holds import TrainLetOut
from domain.messages.operations import PassingAuthorised, TrainEntered, TrainPassed, TrainReport
from domain.occupancy.movement import Noticed
from domain.occupancy.register import leaves_section, reported
from domain.occupancy.ways_in import seen_going_in
from domain.rulebooks.arc import blocks
from domain.rulebooks.arc.authorities import catch_up
from domain.rulebooks.arc.messages import ExitAuthorised
from domain.rulebooks.arc.state import CONTROL, Authority, Progress
from domain.rules import traffic
from domain.rules.chapter import IN_A_WORKING, Chapter, Stage
from domain.rules.method import working_in_force
from domain.scene import Scene
from domain.state.common import Train

CHAPTER = Chapter()


def _worked_singly(scene: Scene, line: Line) -> bool:
    """Whether trains may be coming the other way. An authority still counts if its working was ended too soon."""
    controller = CONTROL.of(scene)
    if controller.working and controller.working.single_line == line.id:
        return True
    return any(authority.line == line.id for authority in controller.authorities)


def _lets_trains_in(scene: Scene, name: str) -> tuple[Signal, Line] | None:
    """The signal and its line, if it lets right-direction trains onto the single line."""
    controller = CONTROL.of(scene)
    if (controller.working or controller.authorities) and (signal := scene.plan.signals.get(name)):
        line = scene.plan.line_of[name]
        if _worked_singly(scene, line) and signal in blocks.leading_in(line):
            return signal, line
    return None


def _no_authority_is_live(scene: Scene, line: Line, *, but_for: str | None = None) -> Iterator[Condition]:
    """`but_for` is a right-direction train, whose own authority to pass the signal is not in its way."""
    working = CONTROL.of(scene).working
    obstacles = [blocks.an_authority(scene, authority) for authority in CONTROL.of(scene).authorities]
    obstacles += [
        blocks.a_passing(scene, passing)
        for passing in blocks.unused_passings(scene, line.id, *([working.blocked_line] if working else []))
        if passing.train != but_for or scene.plan.signals[passing.signal].direction != line.normal_direction
    ]
    yield from scene.none_of(obstacles, "no authority is live")


def _wrong_way(line: Line) -> Direction:
    return OPPOSITE[line.normal_direction or "down"]


@CHAPTER.gate("ARC-8", SignalCleared, only=IN_A_WORKING)
def the_signal_clears_onto_a_free_line(scene: Scene, message: SignalCleared) -> Iterator[Condition]:
    if (found := _lets_trains_in(scene, message.signal)) and traffic.is_clearing(scene, message):
        signal, line = found
        yield from _no_authority_is_live(scene, line)
        yield from traffic.no_known_train(scene, line.id, _wrong_way(line))
        if message.first and not message.request:
            return  # it cleared at some unknown time, perhaps for the train that is in its block now
        for track in dict.fromkeys([*signal.block, *line.tracks]):
            there = scene.state.signalling.occupations.get(track)
            if track in signal.block or there is None or there.direction is None:
                yield scene.expect(track, "clear", "track {}")


@CHAPTER.gate("ARC-8", PassingAuthorised)
def the_signal_is_passed_onto_a_free_line(scene: Scene, message: PassingAuthorised) -> Iterator[Condition]:
    if found := _lets_trains_in(scene, message.signal):
        signal, line = found
        yield from _no_authority_is_live(scene, line, but_for=message.train)
        yield from traffic.no_known_train(scene, line.id, _wrong_way(line))
        # Clause 2 lets trains follow, but never into one block: not one ahead, nor one that the signal will let in.
        yield from traffic.none_in_block(scene, signal, but_for=message.train)
        for other in blocks.leading_in(line):
            if scene.shows(other.id) == "proceed":
                yield scene.expect(other.id, "stop")


@CHAPTER.gate("ARC-8", TrainEntered, only=IN_A_WORKING)
def nothing_is_coming_the_other_way(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    # A signal is good for its reaction time after it goes back, which is long enough to issue an authority.
    line = scene.plan.lines[message.line]
    if _worked_singly(scene, line) and not line.is_wrong(scene.plan.heading_from(message.location)):
        yield from (
            traffic.in_the_way(scene, t)
            for t in traffic.known_trains(scene, line.id, _wrong_way(line), entering=message)
        )
        against = [
            blocks.an_authority(scene, authority)
            for authority in CONTROL.of(scene).authorities
            if authority.line == line.id and line.is_wrong(authority.direction) and not authority.spent
        ]
        yield from scene.none_of(against, "no wrong-direction train holds the line")


@CHAPTER.gate("ARC-3", TrainEntered, only=IN_A_WORKING)
def no_work_stands_in_the_way(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if (working := CONTROL.of(scene).working) and message.line == working.single_line:
        yield from traffic.no_work(scene, message.line)


def _unavailable(scene: Scene, line: str) -> Iterator[Condition]:
    if (working := CONTROL.of(scene).working) and line == working.blocked_line:
        said = f"{line} has been unavailable since the working was instituted at {scene.clock(working.instituted)}"
        yield Condition(False, said, (working.instituted,))


@CHAPTER.gate("ARC-10", SignalCleared, only=IN_A_WORKING)
def no_signal_clears_onto_the_unavailable_line(scene: Scene, message: SignalCleared) -> Iterator[Condition]:
    working = CONTROL.of(scene).working
    if working and traffic.is_clearing(scene, message):
        signal, blocked = scene.plan.signals[message.signal], scene.plan.lines[working.blocked_line]
        if traffic.leads_onto(signal, blocked):
            yield from _unavailable(scene, blocked.id)


@CHAPTER.gate("ARC-10", TrainLetOut, only=IN_A_WORKING)
def no_train_comes_out_onto_the_unavailable_line(scene: Scene, message: TrainLetOut) -> Iterator[Condition]:
    return _unavailable(scene, message.line)


@CHAPTER.gate("ARC-10", TrainEntered)
def the_train_has_authority_to_enter(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    working, line = CONTROL.of(scene).working, scene.plan.lines[message.line]
    direction = scene.plan.heading_from(message.location)
    single = working is not None and line.id == working.single_line
    if working and line.id == working.blocked_line:
        yield from _unavailable(scene, line.id)
    elif line.is_wrong(direction):
        # Outside a working of ours, bi-directional signals or a pilot may be what lets it run this way.
        if single or not ("BID" in scene.plan.rulebooks or working_in_force(scene, but="ARC")):
            yield _authority_for(scene, message.train, line, direction, 0, unused=True)
    elif single and message.track_vehicle:
        yield _authority_for(scene, message.train, line, direction, 0, unused=True)
    elif single and blocks.leading_in(line):
        signalled = _signalled_in(scene, message, line, direction)
        # Only a track vehicle is given a right-direction authority, so its entry need not say that it is one.
        if not signalled.held and any(not a.used for a in authorities_of(scene, message.train, line.id, direction)):
            yield _authority_for(scene, message.train, line, direction, 0, unused=True)
        else:
            yield signalled


def _signalled_in(scene: Scene, message: TrainEntered, line: Line, direction: Direction) -> Condition:
    signals = blocks.leading_in(line)
    passings, detected = traffic.unused_passings(scene, line.id, direction), traffic.detected_entry(scene, message)
    for passing in [*passings, *([detected.passing] if detected and detected.passing else [])]:
        if passing.train == message.train:
            return scene.recorded(passing.given, f"it was authorised to pass {passing.signal}", "")
    if (seen := seen_going_in(scene, message)) and not seen[0].passing:
        detected, there = seen
        on_a_movement_authority = any(a.started == detected.seen for a in CONTROL.of(scene).authorities)
        if there.direction == direction and not on_a_movement_authority:
            return scene.recorded(detected.seen, "detection showed it going in on the signal", "")
    for signal in signals:
        if shown := traffic.showed_proceed(scene, signal.id):
            return Condition(True, f"{scene.plan.name_of(signal.id)} showed proceed", (shown,))
    showing = [scene.expect(signal.id, "proceed") for signal in signals]
    said = f"{', '.join(each.text for each in showing)}, and it holds no authority to pass a signal at stop"
    held = None if any(each.held is None for each in showing) else False
    return Condition(held, said, tuple(stamp for each in showing for stamp in each.evidence))


def authorities_of(scene: Scene, train: str, line: str, direction: Direction) -> list[Authority]:
    """A train's live authorities for its present journey."""
    live = CONTROL.of(scene).authorities
    return [a for a in live if (a.train, a.line, a.direction) == (train, line, direction) and not a.spent]


def _authority_for(scene: Scene, train: str, line: Line, way: Direction, at: int, *, unused: bool) -> Condition:
    """The condition that a train has read back its own authority for the block that starts at place number `at`."""
    block = blocks.blocks_over(scene, line, way, blocks.Stretch(at, at + 1))
    start, end = (scene.plan.places_towards(way)[place] for place in block)
    own = [
        authority
        for authority in authorities_of(scene, train, line.id, way)
        if blocks.extent(scene, authority).covers(block) and not (unused and authority.used)
    ]
    for authority in own:
        if authority.read_back:
            return scene.recorded(authority.read_back, f"authority {authority.id} was read back", "")
    if own:
        return Condition(False, f"authority {own[-1].id} has not been read back", (own[-1].issued,))
    return Condition(False, f"train {train} holds no unused authority from {start} to {end}")


def moved(scene: Scene, train: Train, message: TrainReport) -> Progress:
    """How far a train has got, once this report is counted. It never goes back."""
    places, before = scene.plan.places_towards(train.direction), blocks.under(scene, train)
    here = blocks.position(scene, train.direction, message.location)
    beyond = min(here if type(message) is TrainPassed else here - 1, len(places) - 2)
    rear = max(before.start, beyond) if message.complete else before.start
    return Progress(front=places[max(before.end - 1, beyond)], rear=places[rear])


def going_past(scene: Scene, message: TrainReport) -> list[str]:
    """The non-crossing locations that a report takes a wrong-direction train past, whether it names them or not."""
    train, controller = reported(scene, message), CONTROL.of(scene)
    if not (train and controller.noncrossing and _worked_singly(scene, line := scene.plan.lines[train.line])):
        return []
    front = blocks.position(scene, train.direction, moved(scene, train, message).front)
    places = scene.plan.places_towards(train.direction)[blocks.under(scene, train).end : front + 1]
    return [place for place in places if place in controller.noncrossing and line.is_wrong(train.direction)]


@CHAPTER.gate("ARC-10", TrainReport, only=IN_A_WORKING)
def the_train_has_authority_to_go_on(scene: Scene, message: TrainReport) -> Iterator[Condition]:
    train = reported(scene, message)
    for place in going_past(scene, message):
        assert train
        at = blocks.position(scene, train.direction, place)
        yield _authority_for(scene, train.id, scene.plan.lines[train.line], train.direction, at, unused=False)


@CHAPTER.gate("ARC-11", TrainReport, only=IN_A_WORKING)
def the_train_has_authority_to_leave(scene: Scene, message: TrainReport) -> Iterator[Condition]:
    working, train = CONTROL.of(scene).working, reported(scene, message)
    if working and train and leaves_section(scene, message) and train.line == working.single_line:
        given = working.exits.get(message.train)
        yield scene.recorded(given, "its exit was authorised", "the network controller has not authorised it to leave")


@CHAPTER.gate("ARC-11", ExitAuthorised)
def the_road_ahead_is_clear_and_set(scene: Scene, message: ExitAuthorised) -> Iterator[Condition]:
    if CONTROL.of(scene).working is None or scene.holder(blocks.CONTROLLER) != message.by:
        return  # it counts for nothing, and the finding falls on the train that leaves on it
    yield Condition(message.road_clear, f"the block ahead is {'' if message.road_clear else 'not '}said to be clear")
    yield Condition(message.route_set, f"the route out is {'' if message.route_set else 'not '}said to be set")
    if train := scene.state.trains.get(message.train):
        line = scene.plan.lines[train.line]
        # With several routes out, the record does not say which the train will take.
        if len(exits := line.signals_of("exit", direction=train.direction)) == 1:
            yield from (scene.expect(t, "clear", "track {} ahead") for t in exits[0].block if t not in line.tracks)
            yield from (scene.expect(name, lie, "points {}") for name, lie in exits[0].points.items())
            for other in scene.plan.conflicts[exits[0].id]:
                if scene.shows(other) == "proceed":
                    yield scene.expect(other, "stop", "conflicting signal {}")


@CHAPTER.authorises_entry
def unused_authorities(
    scene: Scene, line: str, direction: Direction, entry: TrainEntered | None
) -> Iterator[traffic.EntryAuthority]:
    for authority in CONTROL.of(scene).authorities:
        if (authority.line, authority.location) == (line, scene.plan.start_of(direction)) and not authority.used:
            yield traffic.EntryAuthority(
                f"movement authority {authority.id}", authority.train, authority.issued, "authority.cancelled"
            )


@CHAPTER.effect(TrackOccupied, only=IN_A_WORKING)
def see_it_start(scene: Scene, message: TrackOccupied) -> None:
    for authority in CONTROL.of(scene).authorities:
        if authority.issued in scene.state.signalling.spent:
            authority.started = authority.started or scene.now


@CHAPTER.on_detection
def a_flicker_is_no_start(scene: Scene, noticed: Noticed) -> None:
    for authority in CONTROL.of(scene).authorities:
        if noticed.what == "flicker" and authority.started == noticed.occupation.origin and not authority.used:
            authority.started = None
        elif noticed.what == "no flicker" and authority.issued in scene.state.signalling.spent:
            authority.started = authority.started or noticed.occupation.origin


@CHAPTER.effect(TrainEntered, stage=Stage.BEFORE)
def begin_afresh(scene: Scene, message: TrainEntered) -> None:
    state, direction = scene.state, scene.plan.heading_from(message.location)
    CONTROL.of(scene).progress.pop(message.train, None)
    if working := CONTROL.of(scene).working:
        # It passes the blocked line's signal on its way to the crossover.
        used = traffic.unused_passings(scene, working.blocked_line, direction)
        state.passings = [
            passing for passing in state.passings if passing not in used or passing.train != message.train
        ]


@CHAPTER.effect(TrainReport, stage=Stage.BEFORE)
def run_on(scene: Scene, message: TrainReport) -> None:
    controller, train = CONTROL.of(scene), reported(scene, message)
    out = leaves_section(scene, message)
    if train and (controller.authorities or not out):
        controller.progress[train.id] = moved(scene, train, message)
    for authority in controller.authorities:
        if authority.train == message.train and (train is None or blocks.train_on(scene, authority)):
            catch_up(scene, authority)
            _reach(scene, authority, message, out or (train is None and message.location in scene.plan.ends))
    if out:
        controller.progress.pop(message.train, None)
        if controller.working:
            controller.working.exits.pop(message.train, None)


def _reach(scene: Scene, authority: Authority, message: TrainReport, out: bool) -> None:
    # A train whose entry went unrecorded has still run its authority, and can still fulfil it.
    here, (start, limit) = (
        blocks.position(scene, authority.direction, message.location),
        blocks.extent(scene, authority),
    )
    if here > start:
        authority.started, authority.used = authority.started or scene.now, authority.used or scene.now
    if message.complete and here >= limit:
        authority.completed = authority.completed or scene.now
    if message.complete and out and authority.used:
        authority.spent = authority.spent or scene.now


@CHAPTER.effect(TrainEntered, only=IN_A_WORKING)
def start_running(scene: Scene, message: TrainEntered) -> None:
    for authority in CONTROL.of(scene).authorities:
        catch_up(scene, authority)


@CHAPTER.effect(ExitAuthorised)
def authorise_exit(scene: Scene, message: ExitAuthorised) -> None:
    if (working := CONTROL.of(scene).working) and scene.holder(blocks.CONTROLLER) == message.by:
        blocks.note(working.exits, message.train, scene.now)
