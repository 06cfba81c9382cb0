"""What the acts between the ends do. One that frees a line counts for nothing from someone who may not do it."""

from domain.findings import Condition
from domain.layout import OPPOSITE
from domain.messages import holds
from domain.messages.operations import LOCAL_ROLES, post
from domain.occupancy import between_the_ends, register
from domain.rules.chapter import Chapter, Stage
from domain.scene import Scene
from domain.state.common import Mark, Train, Work
from domain.times import micros

CHAPTER = Chapter()


def in_charge(scene: Scene, person: str) -> Condition:
    """The condition that someone is a controller, or holds a post at one of the section's places."""
    state = scene.state
    posts = [post(role, place) for place in scene.plan.places for role in LOCAL_ROLES]
    for name in (*posts, post("train_controller"), post("network_controller")):
        if scene.holder(name) == person:
            return Condition(True, f"{person} is the {name}", (state.on_duty[name].since,))
    text = f"{person} is not on duty as a controller, or as a signaller or officer in charge in {scene.plan.id}"
    return Condition(False, text) if state.last_on_duty else Condition(None, f"{text}, where nobody has signed on")


def _counts(scene: Scene, message: holds.LineAct) -> bool:
    return in_charge(scene, message.by).held is not False


def works_called(scene: Scene, name: str) -> list[Work]:
    return [work for work in scene.state.works.values() if work.id == name]


@CHAPTER.effect(holds.TrainPutAway, stage=Stage.COMMON)
def put_away(scene: Scene, message: holds.TrainPutAway) -> None:
    if _counts(scene, message):
        between_the_ends.put_away(scene, message.train)


@CHAPTER.effect(holds.TrainLetOut, stage=Stage.COMMON)
def let_out(scene: Scene, message: holds.TrainLetOut) -> None:
    heading = OPPOSITE[scene.plan.heading_from(message.towards)]
    reached = Mark(message.location, scene.now) if message.location else None
    train = Train(message.train, message.line, heading, scene.now, reached, passed=bool(reached), let_out=True)
    register.put_on(scene, train)


@CHAPTER.effect(holds.PortionLeft, stage=Stage.COMMON)
def leave_a_portion(scene: Scene, message: holds.PortionLeft) -> None:
    if scene.plan.ends:
        between_the_ends.leave_a_portion(scene, message.train, message.place)


@CHAPTER.effect(holds.TrainSentToAssist, stage=Stage.COMMON)
def send_to_assist(scene: Scene, message: holds.TrainSentToAssist) -> None:
    if _counts(scene, message) and message.assists in scene.state.trains:
        register.note(scene.state.occupancy.assisting, message.train, Mark(message.assists, scene.now))


@CHAPTER.effect(holds.TrainCoupled, stage=Stage.COMMON)
def couple(scene: Scene, message: holds.TrainCoupled) -> None:
    one, other = (register.running(scene, number) for number in (message.train, message.to))
    if _counts(scene, message) and one and other and one.line == other.line:
        between_the_ends.couple(scene, message.train, message.to)


@CHAPTER.effect(holds.PortionLifted, stage=Stage.COMMON)
def lift(scene: Scene, message: holds.PortionLifted) -> None:
    train, wagons = register.running(scene, message.train), register.portion(scene, message.portion)
    if _counts(scene, message) and train and wagons and train.line == wagons.line:
        between_the_ends.lift(scene, train, wagons)


@CHAPTER.effect(holds.LineProvedClear, stage=Stage.COMMON)
def prove_clear(scene: Scene, message: holds.LineProvedClear) -> None:
    if _counts(scene, message):
        between_the_ends.prove_clear(scene, message.line)


@CHAPTER.effect(holds.WorkTrainAdmitted, stage=Stage.COMMON)
def admit(scene: Scene, message: holds.WorkTrainAdmitted) -> None:
    for work in works_called(scene, message.work):
        if work.officer == message.by:
            register.note(work.admitted, message.train, scene.now)


@CHAPTER.effect(holds.WorkTrainOut, stage=Stage.COMMON)
def work_train_out(scene: Scene, message: holds.WorkTrainOut) -> None:
    for work in works_called(scene, message.work):
        if work.officer == message.by:
            work.admitted.pop(message.train, None)
            if work.inside.pop(message.train, None):
                between_the_ends.put_away(scene, message.train)


@CHAPTER.effect(holds.HoldsCleared, stage=Stage.COMMON)
def clear_old_holds(scene: Scene, message: holds.HoldsCleared) -> None:
    state, upto, keep = scene.state, micros(message.before), message.keep
    for line in scene.plan.lines:
        between_the_ends.prove_clear(scene, line, upto, keep)
    state.passings = [each for each in state.passings if each.given.at > upto or each.train in keep]
    state.works = {key: work for key, work in state.works.items() if work.started.at > upto or work.id in keep}
