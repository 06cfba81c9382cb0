"""ARTC ANSY 500, Rail Vehicle Detection System: signals, and the authority to enter a line."""

from collections.abc import Iterable, Iterator

from domain import questions
from domain.catalogue import in_force
from domain.findings import Condition
from domain.layout import OPPOSITE, Direction, Line
from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.occupancy.causes import cause_of
from domain.occupancy.movement import Noticed
from domain.plan import Spot
from domain.rules import traffic
from domain.rules.chapter import Chapter, Stage
from domain.rules.held import Look, Route, Shows, is_act
from domain.rules.method import working_in_force
from domain.scene import HOLDS, Scene
from domain.words import listed

CHAPTER = Chapter()

# System Description


@CHAPTER.held("RVD-1")
def block_and_overlap_clear(route: Route) -> Iterator[Shows]:
    yield from (Shows(track, "clear", "block track {}") for track in route.signal.block)
    yield from (Shows(track, "clear", "overlap track {}") for track in route.signal.overlap)


@CHAPTER.gate("RVD-1", eq.SignalCleared)
def no_train_is_lost_in_the_block(scene: Scene, message: eq.SignalCleared) -> Iterable[Condition]:
    """A track that shows clear under a train is not clear. An automatic signal cannot know better."""
    if not (scene.asked or scene.state.occupancy.unseen) or not is_act(scene, message):
        return ()
    signal, spots = scene.plan.signals[message.signal], scene.plan.spots
    if signal.kind == "automatic" and not message.request:
        return ()
    tracks = [track for track in (*signal.block, *signal.overlap) if track in spots and scene.shows(track) == "clear"]
    lines = dict.fromkeys(spots[track].line.id for track in tracks)
    lost = (train for line in lines for train in traffic.unseen_in(scene, tracks, line))
    return [traffic.in_the_way(scene, train) for train in lost]


@CHAPTER.held("RVD-2")
def no_conflicting_signal(route: Route) -> Iterator[Shows | Look]:
    proved_anyway = _opposing_signals(route)
    for other in route.plan.conflicts[route.signal.id]:
        yield _not_seen_at_proceed(other) if other in proved_anyway else Shows(other, "stop", "conflicting signal {}")


def _opposing_signals(route: Route) -> list[str]:
    """Those that SLS or BID need at stop. If one is unknown, that rule says so, and once is enough."""
    books, kind = route.plan.rulebooks, route.signal.kind
    if (kind == "entry" and "SLS" in books) or (kind in ("entry", "shunt") and "BID" in books):
        return [signal.id for signal in (*route.opposing("entry"), *route.opposing("automatic"))]
    return []


def _not_seen_at_proceed(other: str) -> Look:
    def ask(scene: Scene) -> Iterable[Condition]:
        shows = scene.shows(other)
        worth_saying = shows == "proceed" or (shows and scene.explaining)
        return [scene.expect(other, "stop", "conflicting signal {}")] if worth_saying else ()

    return Look((other,), ask)


@CHAPTER.held("RVD-3")
def points_set(route: Route) -> Iterator[Shows]:
    return (Shows(points, lie, f"points {{}}, needed {lie},") for points, lie in route.signal.points.items())


# Proceed Authority


@CHAPTER.gate("RVD-4", op.TrainEntered)
def recorded_entry_is_authorised(scene: Scene, message: op.TrainEntered) -> Iterator[Condition]:
    line, direction = scene.plan.lines[message.line], scene.plan.heading_from(message.location)
    seen = traffic.detected_entry(scene, message)
    if seen and not seen.first and (seen.passing is None or seen.passing.train == message.train):
        yield scene.recorded(seen.seen, "this is the movement that detection showed", "")
        return
    for signal in scene.plan.leading_in[line.id, direction]:
        if stamp := traffic.showed_proceed(scene, signal):
            yield scene.recorded(stamp, f"{scene.plan.name_of(signal)} showed proceed", "")
            return
    passings = traffic.unused_passings(scene, line.id, direction)
    authorities = [(f"an authority to pass {p.signal}", p.given) for p in passings if p.train == message.train]
    authorities += [(a.name, a.given) for a in traffic.entry_authorities(scene, line.id, direction, message)]
    if authorities:
        name, given = authorities[0]
        yield scene.recorded(given, f"train {message.train} was given {name}", "")
        return
    unmet = _no_authority(scene, line, (direction,), f"train {message.train} holds no authority to enter")
    if unmet and seen and seen.first and (lost := scene.state.feed_lost):
        text = f"it may have gone in on the signal after the feed was lost at {scene.clock(lost)}"
        unmet = [*(each._replace(held=None) for each in unmet), Condition(None, text, (lost,))]
    yield from unmet


@CHAPTER.gate("RVD-4", op.TrainEntered)
def no_train_is_in_the_block(scene: Scene, message: op.TrainEntered) -> Iterator[Condition]:
    """The system is there to keep a following train out of an occupied block, which an entry signal proves clear."""
    state, line = scene.state, scene.plan.lines[message.line]
    if not (state.trains or state.occupancy.unseen) or working_in_force(scene):
        return  # a working has its own blocks
    signals = line.signals_of("entry", direction=scene.plan.heading_from(message.location))
    seen = traffic.detected_entry(scene, message)
    if any(traffic.showed_proceed(scene, signal.id) for signal in signals):
        return
    its_own = traffic.first_track(scene, line.id, scene.plan.heading_from(message.location)) if seen else None
    passing = any(each.train == message.train for each in state.passings) or (seen and seen.passing)
    for signal in signals:
        occupied = any(scene.shows(track) == "occupied" and track != its_own for track in signal.block)
        if occupied or traffic.unseen_in(scene, signal.block, line.id):
            for condition in traffic.none_in_block(scene, signal, but_for=message.train, entering=message):
                # A signal that has not reported may have proved the block clear.
                yield (
                    condition if condition.held or scene.shows(signal.id) or passing else condition._replace(held=None)
                )


@CHAPTER.gate("RVD-4", eq.TrackOccupied)
def detected_entry_is_authorised(scene: Scene, message: eq.TrackOccupied) -> Iterable[Condition]:
    spot = scene.plan.spots.get(message.track)
    if spot is None or not spot.first_for or message.first or scene.shows(message.track) == "occupied":
        return ()
    how, there, _ = cause_of(scene, spot, message)
    if how == "recorded" and there.guessed:
        return _may_be_no_entry(scene, spot, message.track)
    if how != "unexplained":
        return (HOLDS,) if how in ("signalled", "authorised") else ()
    unmet = list(_no_authority(scene, spot.line, spot.first_for, "no train holds an unused authority to enter"))
    if not unmet:
        return ()
    if doubted := _may_be_no_entry(scene, spot, message.track):
        return doubted
    coming = [
        train
        for way in spot.first_for
        for train in traffic.known_trains(scene, spot.line.id, OPPOSITE[way], until_arrived=False)
    ]
    against = (traffic.in_section(scene, train) for train in coming[: traffic.MOST_NAMED])
    held, beside = unmet[0].held, (scene.state.signalling.occupations.get(track) for _, track in spot.behind)
    alike = traffic.LOOKS_FAILED + traffic.LOOKS_SET_BACK * any(there and there.direction for there in beside)
    return [*unmet, *(Condition(held, text, (since,)) for text, since in against), Condition(held, alike)]


@CHAPTER.on_detection
def reconsider_the_entry(scene: Scene, noticed: Noticed) -> None:
    if noticed.what == "bob":  # the first track had not cleared, so the entry may still be made
        questions.reword(
            scene, noticed.occupation.origin, lambda finding: None if finding.rule == "RVD-10" else finding
        )


def _may_be_no_entry(scene: Scene, spot: Spot, track: str) -> list[Condition]:
    """Where detection has a gap, the occupation may be a train that was on the line already."""
    lost = scene.state.feed_lost
    if lost and track in scene.state.signalling.lost_occupied:
        text = f"it was occupied when the feed was lost at {scene.clock(lost)}, so this may be the same train"
        return [Condition(None, text, (lost,))]
    if lost and track not in scene.state.readings:
        return [Condition(None, f"it has not reported since the feed was lost at {scene.clock(lost)}", (lost,))]
    for direction, neighbour in spot.behind:
        if scene.shows(neighbour) is None and (coming := traffic.known_trains(scene, spot.line.id, direction)):
            leaving = Condition(None, f"this may be {coming[0].name} on its way out", (coming[0].since,))
            return [scene.expect(neighbour, "clear", "the next track, {},"), leaving]
    return []


def _no_authority(scene: Scene, line: Line, directions: tuple[Direction, ...], unauthorised: str) -> list[Condition]:
    signals = [signal for direction in directions for signal in line.signals_of("entry", direction=direction)]
    if not signals:
        # A railway leaves out signals that cannot report, but nothing signals a train in against the flow.
        if not line.signals_of("entry") and not all(map(line.is_wrong, directions)):
            return []
        ends = listed((scene.plan.start_of(direction) for direction in directions), "or")
        return [Condition(False, f"no entry signal leads onto {line.id} at {ends}, and {unauthorised}")]
    shown = [scene.expect(signal.id, "proceed", "entry signal {}") for signal in signals]
    # Any one of them would do, so while one is unknown the record cannot tell.
    held = None if any(condition.held is None for condition in shown) else False
    return [*(condition._replace(held=held) for condition in shown), Condition(held, unauthorised)]


@CHAPTER.effect(eq.TrackCleared, stage=Stage.BEFORE)
def movement_is_in_the_register(scene: Scene, message: eq.TrackCleared) -> None:
    """RVD-10. The entry may be made for as long as the first track stays occupied."""
    signalling = scene.state.signalling
    entry = signalling.entries.get(message.track)
    if entry is None or entry.first or not (scene.state.on_duty or signalling.registers):
        return
    spot, direction = scene.plan.spots[message.track], signalling.occupations[message.track].direction
    ends = [scene.plan.start_of(way) for way in spot.first_for if direction in (None, way)]
    boxes = [box for box in ends if _keeps_a_register(scene, box)]
    if boxes and in_force("RVD-10", scene.plan.rulebooks) and not traffic.works_on(scene, spot.line.id):
        scene.tally("RVD-10", None)
        if not scene.question_on(entry.seen):
            questions.question(scene, entry.seen, scene.moment + scene.plan.reaction)  # it may be a bob
        lead = f"Detection showed a movement onto {spot.line.id} at {listed(boxes, 'or')}"
        text = f"no train or work on track was in the register when {message.track} cleared at {scene.clock(scene.now)}"
        scene.find("RVD-10", "unproven", entry.seen, lead, [Condition(None, text, (scene.now,))])


@CHAPTER.effect(op.TrainEntered, stage=Stage.BEFORE)
def count_the_entry(scene: Scene, message: op.TrainEntered) -> None:
    if scene.plan.lines[message.line].tracks and in_force("RVD-10", scene.plan.rulebooks):
        scene.tally("RVD-10", True)


def _keeps_a_register(scene: Scene, box: str) -> bool:
    """A box does if a signaller is on duty there or it has recorded a train in, unless it is switched out."""
    state = scene.state
    staffed = op.post("signaller", box) in state.on_duty
    return box not in state.switched_out and (staffed or box in state.signalling.registers)
