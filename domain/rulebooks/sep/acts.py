"""Who may take a hold off a line or excuse a train from one, and when."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.messages import holds
from domain.occupancy import register, strangers
from domain.rulebooks.common.line_acts import in_charge, works_called
from domain.rules import traffic
from domain.rules.chapter import Chapter
from domain.scene import Scene
from domain.state.common import Train
from domain.times import MINUTE

CHAPTER = Chapter()

# A train that detection has shown moving as lately as this is still there.
STILL_MOVING = 2 * MINUTE


@CHAPTER.gate(
    "SEP-1",
    holds.TrainPutAway,
    holds.TrainLetOut,
    holds.TrainSentToAssist,
    holds.TrainCoupled,
    holds.PortionLifted,
    holds.LineProvedClear,
)
def done_by_someone_in_charge(scene: Scene, message: holds.LineAct) -> Iterator[Condition]:
    yield in_charge(scene, message.by)


def _on_the_line(number: str, train: Train | None, what: str = "train") -> Condition:
    """A wrong number frees nothing, so it stops a request and blames no report."""
    if train:
        return Condition(True, f"{what} {number} is on {train.line}", (train.entered,))
    return Condition(None, f"the register has no {what} {number} on the line")


@CHAPTER.gate("SEP-1", holds.TrainPutAway)
def train_is_there_to_put_away(scene: Scene, message: holds.TrainPutAway) -> Iterator[Condition]:
    number = message.train
    if not (
        strangers.unrecorded(scene, number, None) or any(each.train == number for each in scene.state.occupancy.strays)
    ):
        yield _on_the_line(number, register.running(scene, number))


@CHAPTER.gate("SEP-1", holds.TrainSentToAssist)
def train_is_there_to_assist(scene: Scene, message: holds.TrainSentToAssist) -> Iterator[Condition]:
    yield _on_the_line(message.assists, scene.state.trains.get(message.assists))


@CHAPTER.gate("SEP-1", holds.TrainCoupled, holds.PortionLifted)
def both_are_on_one_line(scene: Scene, message: holds.TrainCoupled | holds.PortionLifted) -> Iterator[Condition]:
    yield _on_the_line(message.train, train := register.running(scene, message.train))
    if isinstance(message, holds.TrainCoupled):
        yield _on_the_line(message.to, other := register.running(scene, message.to))
    else:
        yield _on_the_line(message.portion, other := register.portion(scene, message.portion), "portion of train")
    if train and other and train.line != other.line:
        yield Condition(None, f"one is on {train.line} and the other on {other.line}", (train.entered, other.entered))


@CHAPTER.gate("SEP-1", holds.LineProvedClear)
def no_train_is_moving(scene: Scene, message: holds.LineProvedClear) -> Iterator[Condition]:
    """A report of it is a matter for XCK-1."""
    occupations, readings = scene.state.signalling.occupations, scene.state.readings
    for train in traffic.known_trains(scene, message.line) if message.request else ():
        moved = [readings[track].since for track in train.tracks if not occupations[track].left_behind]
        if moved and scene.moment - max(moved).at < STILL_MOVING:
            yield Condition(False, f"detection showed {train.name} moving at {scene.clock(max(moved))}", (max(moved),))


@CHAPTER.gate("SEP-2", holds.WorkTrainAct)
def done_by_the_protection_officer(scene: Scene, message: holds.WorkTrainAct) -> Iterator[Condition]:
    works = works_called(scene, message.work)
    if not works:
        yield Condition(None, f"no work on track {message.work} is on record in {scene.plan.id}")
    for work in works:
        yield Condition(work.officer == message.by, f"its protection officer is {work.officer}", (work.started,))
