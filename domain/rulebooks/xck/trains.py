"""The register against detection: trains said to have gone, and movements that nobody recorded."""

from collections.abc import Iterable, Iterator

from domain import questions
from domain.catalogue import in_force
from domain.findings import Condition
from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.messages.base import Message, WorkingAct
from domain.messages.holds import TrainLetOut, TrainPutAway, WorkTrainOut
from domain.occupancy import strangers
from domain.occupancy.earlier_rules import lets_trains_go
from domain.occupancy.movement import entry_of
from domain.occupancy.register import leaves_section, left_by, numbered, reported, running
from domain.rulebooks.xck.state import CROSSCHECKS
from domain.rules import traffic
from domain.rules.chapter import IN_A_WORKING, Chapter, Stage
from domain.rules.method import methods_of, working_in_force
from domain.scene import HOLDS, Scene
from domain.state.common import Pending, Train
from domain.state.signalling import Occupation
from domain.times import MINUTE, span
from domain.words import listed

CHAPTER = Chapter()

# How long a signaller has to record a train that was properly let in, while it stays on the first track.
TIME_TO_RECORD = 10 * MINUTE

# XCK-1


@CHAPTER.effect(op.TrainReport, stage=Stage.BEFORE)
def arrived_complete(scene: Scene, message: op.TrainReport) -> None:
    train = reported(scene, message)
    if train and leaves_section(scene, message) and not left_by(scene, train):
        _expect_clear(scene, message, train.line, train)
    elif message.complete and not train and message.location in scene.plan.ends:
        for line in scene.plan.lines:
            if itself := _seen_arriving(scene, line, message):
                _expect_clear(scene, message, line, message.train, itself)


@CHAPTER.effect(TrainPutAway, WorkTrainOut, stage=Stage.BEFORE)
def said_to_be_in_clear(scene: Scene, message: TrainPutAway | WorkTrainOut) -> None:
    if train := running(scene, message.train):
        _expect_clear(scene, message, train.line, train)


def _seen_arriving(scene: Scene, line: str, message: op.TrainReport) -> Occupation | None:
    """A train whose entry was never recorded: detection knows it by name, or shows it running in at that end."""
    away = scene.plan.heading_from(message.location)
    last = traffic.first_track(scene, line, away)
    for there, tracks in traffic.movements(scene, line):
        running_in = there.train is None and there.direction not in (None, away) and last in tracks
        if there.train == message.train or running_in:
            return there
    return None


@CHAPTER.effect(WorkingAct, stage=Stage.BEFORE)
def given_up(scene: Scene, message: WorkingAct) -> None:
    for method in methods_of(scene.plan):
        for line, train in method.said_to_have_gone(scene, message):
            _expect_clear(scene, message, line, running(scene, train) or train)


def _expect_clear(
    scene: Scene, message: Message, line: str, which: Train | str, itself: Occupation | None = None
) -> None:
    """`which` is the train's entry in the register, or else its number."""
    state = scene.state
    if not in_force("XCK-1", scene.plan.rulebooks) or state.readings.keys().isdisjoint(scene.plan.lines[line].tracks):
        return
    scene.tally("XCK-1", True)
    if not state.signalling.occupations:
        return
    doubted = [origin for origin, _ in CROSSCHECKS.of(scene).left_behind]
    left = [
        (there, tracks)
        for there, tracks in traffic.movements(scene, line)
        if there.origin not in doubted and (there == itself or _may_be(scene, line, there, which))
        if not all(state.readings[track].since in doubted for track in tracks)  # a failed track is doubted once
    ]
    if not left:
        return
    key, reaction = f"XCK-1 {scene.now.source or ''} {scene.now.id}", scene.plan.reaction
    CROSSCHECKS.of(scene).left_behind += [(there.origin, key) for there, _ in left]
    tracks = [track for _, under in left for track in under]
    CROSSCHECKS.of(scene).left_behind += [(state.readings[track].since, key) for track in tracks]
    conditions = [scene.expect(track, "clear", "track {}") for track in tracks]
    conditions.append(Condition(False, f"no other train accounts for {listed(tracks)}"))
    lead = f"{message.told()}, but {line} still showed occupied {span(reaction)} later"
    scene.defer(key, Pending(scene.moment + reaction + 1, "XCK-1", "discrepancy", scene.now, lead, tuple(conditions)))


def _may_be(scene: Scene, line: str, there: Occupation, which: Train | str) -> bool:
    """Whether an occupation may be this train, or part of it, because nothing else accounts for it."""
    train, name = (None, which) if isinstance(which, str) else (which, which.id)
    if entry := entry_of(scene, there.origin):
        return entry is train or (train is not None and entry.id in train.coupled)
    if there.train == name:
        return True
    others = [other for other in scene.state.trains.values() if other.line == line and other is not train]
    if there.direction is None:
        return not others and not traffic.works_on(scene, line)
    # A movement that detection followed in is another train, unless it never showed this one as any other.
    ours = train is not None and train.origin is None and there.direction == train.direction
    return ours and not any(other.origin is None and other.direction == there.direction for other in others)


# XCK-8


@CHAPTER.crosscheck("XCK-8", op.TrainReport)
def reported_train_entered(scene: Scene, message: op.TrainReport) -> Iterable[Condition]:
    if not scene.plan.ends or lets_trains_go(scene):
        return ()
    if strangers.is_accounted_for(scene, message):
        return (HOLDS,)
    if away := scene.state.occupancy.put_away.get(message.train):
        text = f"it was put away at {scene.clock(away.since)}, and nothing shows it being let out"
        return [Condition(False, text, (away.since,))]
    return [Condition(False, f"nothing shows train {message.train} entering {scene.plan.id}")]


@CHAPTER.crosscheck("XCK-8", op.TrainEntered, TrainLetOut)
def number_is_free(scene: Scene, message: op.TrainEntered | TrainLetOut) -> Iterator[Condition]:
    """A train that has arrived without its tail may well go on, or go back for it."""
    for other in numbered(scene, message.train):
        gone_on = other.detached or other.in_siding or (other.incomplete and other.incomplete.name in scene.plan.ends)
        if not (gone_on or lets_trains_go(scene)):
            text = f"a train {other.id} entered {other.line} at {scene.clock(other.entered)} and has not arrived"
            yield Condition(False, f"{text}, so this is taken for a second train", (other.entered,))


# XCK-2


@CHAPTER.effect(eq.TrackOccupied, only=IN_A_WORKING)
def movement_during_a_working(scene: Scene, message: eq.TrackOccupied) -> None:
    state, track = scene.state, message.track
    if working_in_force(scene) is None:
        return
    there = state.signalling.occupations.get(track)
    if there is None or there.origin is not scene.now or not in_force("XCK-2", scene.plan.rulebooks):
        return
    line = scene.plan.line_of[track].id
    scene.tally("XCK-2", True)
    # Away from the ends, detection may only have lost sight of a recorded train.
    entry = state.signalling.entries.get(track)
    recorded = any(train.line == line for train in state.trains.values())
    if traffic.works_on(scene, line) or (recorded and (entry is None or entry.first)):
        return
    wait = TIME_TO_RECORD if there.direction else scene.plan.reaction
    conditions = [Condition(False, f"no train is recorded as entering {line}, and no work on track covers it")]
    if there.direction is None:
        conditions.append(Condition(False, traffic.LOOKS_FAILED))
    lead = f"{message.told()} during single line working"
    if f"XCK-2 {track}" in state.pending:
        return  # the same movement, seen again after the feed was lost
    CROSSCHECKS.of(scene).uncovered[track] = scene.now
    if there.direction:
        questions.question(scene, scene.now, scene.moment + scene.plan.reaction)  # it may be a flicker
    pending = Pending(scene.moment + wait + 1, "XCK-2", "discrepancy", scene.now, lead, tuple(conditions))
    scene.defer(f"XCK-2 {track}", pending)


@CHAPTER.effect(op.TrainEntered, op.WorkStarted)
def covered_after_all(scene: Scene, message: op.TrainEntered | op.WorkStarted) -> None:
    state = scene.state
    if not CROSSCHECKS.of(scene).uncovered:
        return
    for track in [track for track in CROSSCHECKS.of(scene).uncovered if scene.plan.line_of[track].id == message.line]:
        there = state.signalling.occupations.get(track)
        if isinstance(message, op.WorkStarted) or there is None or traffic.is_recorded(scene, message.line, there):
            del CROSSCHECKS.of(scene).uncovered[track]
            state.pending.pop(f"XCK-2 {track}", None)


# What ends the wait for both


@CHAPTER.effect(eq.TrackCleared)
def track_clears(scene: Scene, message: eq.TrackCleared) -> None:
    checks = CROSSCHECKS.of(scene)
    if checks.left_behind:
        _forget_what_has_gone(scene)
    if checks.uncovered and message.track in checks.uncovered:
        del checks.uncovered[message.track]
        # No entry can pair with it now.
        pending = scene.state.pending.pop(f"XCK-2 {message.track}", None)
        if pending:
            scene.raise_pending(pending._replace(due=scene.now.at))


@CHAPTER.effect(eq.FeedLost)
def feed_lost(scene: Scene, message: eq.FeedLost) -> None:
    _forget_what_has_gone(scene)


@CHAPTER.on_revision
def _forget_what_has_gone(scene: Scene) -> None:
    """A line that no longer shows occupied contradicts nobody. A movement that was seen still needs its entry."""
    state, checks = scene.state, CROSSCHECKS.of(scene)
    present = [there.origin for there in state.signalling.occupations.values()]
    present += [state.readings[track].since for track in state.signalling.occupations]
    checks.uncovered = {track: seen for track, seen in checks.uncovered.items() if track in scene.plan.line_of}
    before, checks.left_behind = checks.left_behind, [pair for pair in checks.left_behind if pair[0] in present]
    for _, key in before:
        if all(key != kept for _, kept in checks.left_behind):
            state.pending.pop(key, None)
