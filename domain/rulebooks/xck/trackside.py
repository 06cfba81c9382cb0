"""What people say of worksites and points, against what the equipment shows."""

from collections.abc import Iterator

from domain import questions
from domain.catalogue import in_force
from domain.findings import Condition
from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.occupancy.movement import Noticed
from domain.rulebooks.common.bobs import slipped_through, there_all_along
from domain.rulebooks.common.separation import free_for_work
from domain.rulebooks.xck.state import CROSSCHECKS
from domain.rules import traffic
from domain.rules.chapter import Chapter
from domain.scene import Scene
from domain.state.signalling import Occupation
from domain.times import NEVER

CHAPTER = Chapter()


@CHAPTER.crosscheck("XCK-3", op.WorkStarted)
def worksite_is_protected(scene: Scene, message: op.WorkStarted) -> Iterator[Condition]:
    plan, line = scene.plan, message.line
    yield from free_for_work(scene, message)
    # A gang that is there already may have a vehicle on the line.
    if plan.ends and not (message.trains or traffic.works_on(scene, line)):
        yield from scene.none_of(traffic.unexplained(scene, line), f"detection shows nothing else on {line}")
    if not (message.signals or message.protection):
        yield Condition(False, "it names no protecting signal, and no other protection")
    for signal in message.signals:
        name = f"protecting signal {plan.name_of(signal)}"
        if signal in plan.signals or signal in plan.borrowed:
            yield scene.expect(signal, "stop", "protecting signal {}")
            yield scene.recorded(scene.state.blocked.get(signal), f"{name} was blocked", f"{name} is not blocked")
        else:
            yield Condition(None, f"{name} reports to another section")


@CHAPTER.on_detection
def no_work_started_during_a_bob(scene: Scene, noticed: Noticed) -> None:
    if not (scene.state.works and in_force("XCK-3", scene.plan.rulebooks) and (bob := there_all_along(scene, noticed))):
        return
    train, gone = bob
    for work in traffic.works_on(scene, train.line):
        named = train.id in work.inside or (train.id is None and work.inside)
        if not named and slipped_through(scene, "XCK-3", work.started, gone):
            text, since = traffic.in_section(scene, train)
            scene.tally("XCK-3", False)
            lead = f"While {noticed.track} bobbed under {train.name}, work on track {work.id} started"
            scene.find("XCK-3", "discrepancy", work.started, lead, [Condition(False, text, (since,))])


@CHAPTER.effect(eq.TrackOccupied)
def movement_enters_a_worksite(scene: Scene, message: eq.TrackOccupied) -> None:
    """XCK-3. In mid-line a gang may itself shunt a track circuit, so there it takes a movement."""
    if scene.state.works and (there := scene.state.signalling.occupations.get(message.track)):
        at_an_end = scene.plan.spots[message.track].first_for and not message.first
        if there.origin is scene.now and (there.direction or at_an_end):
            _into_work(scene, message.track, there, message.told())


@CHAPTER.on_detection
def movement_shows_in_a_worksite(scene: Scene, noticed: Noticed) -> None:
    asked = scene.question_on(noticed.occupation.origin)
    if noticed.what == "a train" and not (asked and any(each.rule == "XCK-3" for each in asked.findings)):
        _into_work(scene, noticed.track, noticed.occupation, f"Detection showed a movement on {noticed.track}")


def _into_work(scene: Scene, track: str, there: Occupation, lead: str) -> None:
    may_have_been_there = there.train is None and not scene.plan.spots[track].first_for
    works = [
        work
        for work in traffic.works_on(scene, scene.plan.line_of[track].id)
        if there.train not in work.inside and not (work.admitted or (work.inside and may_have_been_there))
    ]
    if works and in_force("XCK-3", scene.plan.rulebooks):
        conditions = [
            Condition(False, text, (since,)) for text, since in (traffic.at_work(scene, each) for each in works)
        ]
        conditions += [] if there.direction else [Condition(False, traffic.LOOKS_FAILED)]
        scene.tally("XCK-3", False)
        questions.question(scene, there.origin, scene.moment + scene.plan.reaction if there.direction else NEVER)
        scene.find("XCK-3", "discrepancy", there.origin, lead, conditions)


@CHAPTER.crosscheck("XCK-4", eq.PointsDetected)
def secured_points_stay_put(scene: Scene, message: eq.PointsDetected) -> Iterator[Condition]:
    points, checks = message.points, CROSSCHECKS.of(scene)
    secured, was = scene.state.secured.get(points), checks.lies.get(points)
    if secured and was and points not in checks.moved:
        text = f"they were recorded as secured at {scene.clock(secured)}, and had been detected {was.shows}"
        yield Condition(message.lie == was.shows, f"{text} since {scene.clock(was.since)}", (secured, was.since))
    elif secured and not (was or points in scene.state.readings or message.lie == "normal"):
        # Many loggers report only changes, so this may be the move itself.
        text = f"they were recorded as secured at {scene.clock(secured)}, and how they lay until now is not known"
        yield Condition(False, text, (secured,))


@CHAPTER.effect(eq.PointsSecured, eq.PointsReleased, eq.PointsDetected)
def note_the_lie(scene: Scene, message: eq.PointsSecured | eq.PointsReleased | eq.PointsDetected) -> None:
    points, checks = message.points, CROSSCHECKS.of(scene)
    if not isinstance(message, eq.PointsDetected):
        checks.lies.pop(points, None)
        checks.moved = [other for other in checks.moved if other != points]
    reading = scene.state.readings.get(points)
    if reading is None or points not in scene.state.secured or points in checks.moved:
        return
    if points in checks.lies and checks.lies[points].shows != reading.shows:
        checks.moved.append(points)
    elif reading.shows != "none":  # points are often secured because they have no detection, and regain it so
        checks.lies.setdefault(points, reading)


@CHAPTER.on_revision
def forget_points(scene: Scene) -> None:
    checks, equipment = CROSSCHECKS.of(scene), scene.plan.equipment
    checks.lies = {points: lie for points, lie in checks.lies.items() if points in equipment}
    checks.moved = [points for points in checks.moved if points in equipment]
