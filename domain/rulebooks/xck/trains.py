"""The register against detection: trains said to have gone, and movements that nobody recorded."""

from domain.catalogue import in_force
from domain.findings import Condition
from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.messages.base import Message, WorkingAct
from domain.rulebooks.common.effects import leaves_section
from domain.rulebooks.xck.state import CROSSCHECKS
from domain.rules import traffic
from domain.rules.chapter import IN_A_WORKING, Chapter, Stage
from domain.rules.method import methods_of, working_in_force
from domain.scene import Scene
from domain.state.common import Pending
from domain.state.signalling import Occupation
from domain.times import MINUTE, span
from domain.words import listed

CHAPTER = Chapter()

# How long a signaller has to record a train that was properly let in, while it stays on the first track.
TIME_TO_RECORD = 10 * MINUTE

# XCK-1


@CHAPTER.effect(op.TrainReport, stage=Stage.BEFORE)
def arrived_complete(scene: Scene, message: op.TrainReport) -> None:
    if leaves_section(scene, message):
        train = scene.state.trains[message.train]
        _expect_clear(scene, message, train.line, train.id)
    elif message.complete and message.train not in scene.state.trains and message.location in scene.plan.ends:
        for line in scene.plan.lines:
            if itself := _seen_arriving(scene, line, message):
                _expect_clear(scene, message, line, message.train, itself)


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
            _expect_clear(scene, message, line, train)


def _expect_clear(scene: Scene, message: Message, line: str, name: str, itself: Occupation | None = None) -> None:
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
        if there.origin not in doubted and (there == itself or _may_be(scene, line, there, name))
    ]
    if not left:
        return
    key, reaction = f"XCK-1 {scene.now.source or ''} {scene.now.id}", scene.plan.reaction
    CROSSCHECKS.of(scene).left_behind += [(there.origin, key) for there, _ in left]
    tracks = [track for _, under in left for track in under]
    conditions = [scene.expect(track, "clear", "track {}") for track in tracks]
    conditions.append(Condition(False, f"no other train accounts for {listed(tracks)}"))
    lead = f"{message.told()}, but {line} still showed occupied {span(reaction)} later"
    scene.defer(key, Pending(scene.moment + reaction + 1, "XCK-1", "discrepancy", scene.now, lead, tuple(conditions)))


def _may_be(scene: Scene, line: str, there: Occupation, name: str) -> bool:
    """Whether an occupation may be this train, or part of it, because nothing else accounts for it."""
    if there.train == name:
        return True
    if traffic.is_recorded(scene, line, there):
        return False
    others = [other for other in scene.state.trains.values() if other.line == line and other.id != name]
    if there.direction is None:
        return not others and not traffic.works_on(scene, line)
    # A movement that detection followed in is another train, unless it never showed this one as any other.
    train, unseen = scene.state.trains.get(name), scene.state.signalling.awaited
    ours = train is not None and name in unseen and there.direction == train.direction
    return ours and not any(other.id in unseen and other.direction == there.direction for other in others)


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
        conditions.append(Condition(False, "a failed track circuit would look the same"))
    lead = f"{message.told()} during single line working"
    if f"XCK-2 {track}" in state.pending:
        return  # the same movement, seen again after the feed was lost
    CROSSCHECKS.of(scene).uncovered[track] = scene.now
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
    checks.uncovered = {track: seen for track, seen in checks.uncovered.items() if track in scene.plan.line_of}
    before, checks.left_behind = checks.left_behind, [pair for pair in checks.left_behind if pair[0] in present]
    for _, key in before:
        if all(key != kept for _, kept in checks.left_behind):
            state.pending.pop(key, None)
