"""What people say of worksites and points, against what the equipment shows."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.rulebooks.xck.state import CROSSCHECKS
from domain.rules import traffic
from domain.rules.chapter import Chapter
from domain.scene import Scene

CHAPTER = Chapter()


@CHAPTER.crosscheck("XCK-3", op.WorkStarted)
def worksite_is_protected(scene: Scene, message: op.WorkStarted) -> Iterator[Condition]:
    plan, line = scene.plan, message.line
    if plan.ends:
        yield from traffic.no_known_train(scene, line)
        # A gang that is there already may have a vehicle on the line.
        if not traffic.works_on(scene, line):
            yield from scene.none_of(traffic.unexplained(scene, line), f"detection shows nothing else on {line}")
    for signal in message.signals:
        name = f"protecting signal {plan.name_of(signal)}"
        if signal in plan.signals or signal in plan.borrowed:
            yield scene.expect(signal, "stop", "protecting signal {}")
            yield scene.recorded(scene.state.blocked.get(signal), f"{name} was blocked", f"{name} is not blocked")
        else:
            yield Condition(None, f"{name} reports to another section")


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
