"""Keeps what each piece of equipment shows. These effects run under every rulebook."""

from domain.messages import equipment as eq
from domain.occupancy.vacating import lose_the_feed
from domain.rules.chapter import Chapter, Stage
from domain.scene import Scene
from domain.state.common import Reading
from domain.state.signalling import Joint
from domain.tuples import quickly

CHAPTER = Chapter()


def read(scene: Scene, equipment: str, shows: str) -> bool:
    """Whether this is news. A repeated report leaves `since` as it was."""
    readings = scene.state.readings
    if equipment in readings and readings[equipment].shows == shows:
        return False
    readings[equipment] = quickly(Reading, (shows, scene.now))
    return True


@CHAPTER.effect(eq.SignalCleared, stage=Stage.COMMON)
def clear_signal(scene: Scene, message: eq.SignalCleared) -> None:
    signal, signalling = message.signal, scene.state.signalling
    if read(scene, signal, "proceed"):
        # A train that may move is no longer proved at a stand.
        signalling.stands.pop(signal, None)
    if message.aspect and signal in scene.plan.signals:
        signalling.aspects[signal] = message.aspect
    else:
        signalling.aspects.pop(signal, None)


@CHAPTER.effect(eq.SignalReplaced, stage=Stage.COMMON)
def replace_signal(scene: Scene, message: eq.SignalReplaced) -> None:
    signal, signalling = message.signal, scene.state.signalling
    known = signal in scene.state.readings
    if read(scene, signal, "stop") and known:
        signalling.replaced[signal] = scene.now
        signalling.aspects.pop(signal, None)


@CHAPTER.effect(eq.PointsDetected, stage=Stage.COMMON)
def detect_points(scene: Scene, message: eq.PointsDetected) -> None:
    read(scene, message.points, message.lie)


@CHAPTER.effect(eq.ControlDetected, stage=Stage.COMMON)
def detect_control(scene: Scene, message: eq.ControlDetected) -> None:
    control, found_normal = message.control, scene.state.signalling.found_normal
    known = control in scene.state.readings
    if read(scene, control, "normal" if message.normal else "not normal"):
        if control in found_normal:
            found_normal.remove(control)
        if message.normal and not known:
            found_normal.append(control)


@CHAPTER.effect(eq.ReleaseTaken, eq.ReleaseRestored, stage=Stage.COMMON)
def move_key(scene: Scene, message: eq.ReleaseTaken | eq.ReleaseRestored) -> None:
    read(scene, message.release, "out" if isinstance(message, eq.ReleaseTaken) else "in")


@CHAPTER.effect(eq.StaffRemoved, eq.StaffRestored, stage=Stage.COMMON)
def move_staff(scene: Scene, message: eq.StaffRemoved | eq.StaffRestored) -> None:
    read(scene, message.staff, "out" if isinstance(message, eq.StaffRemoved) else "in")
    # Two halves that are both back in their locks have been parted, whatever was recorded.
    signalling = scene.state.signalling
    signalling.joints = [joint for joint in signalling.joints if any(scene.shows(h) != "in" for h in joint.halves)]


@CHAPTER.effect(eq.StaffJoined, eq.StaffParted, stage=Stage.COMMON)
def join_staff(scene: Scene, message: eq.StaffJoined | eq.StaffParted) -> None:
    signalling = scene.state.signalling
    signalling.joints = [joint for joint in signalling.joints if set(joint.halves).isdisjoint(message.staffs)]
    if isinstance(message, eq.StaffJoined):
        signalling.joints.append(Joint(message.staffs, scene.now))


@CHAPTER.effect(eq.FeedLost, stage=Stage.COMMON)
def lose_feed(scene: Scene, message: eq.FeedLost) -> None:
    plan, state, signalling = scene.plan, scene.state, scene.state.signalling
    state.feed_lost = scene.now
    if message.section != plan.id:
        state.readings = {name: r for name, r in state.readings.items() if plan.lender.get(name) != message.section}
        return
    lose_the_feed(scene)
    state.readings = {name: reading for name, reading in state.readings.items() if name in plan.borrowed}
    signalling.aspects.clear()
