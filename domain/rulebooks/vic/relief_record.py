"""Rules 12 and 13: what each step of a relief changes, and the duties that it leaves (VIC-29)."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.messages.holds import HoldsCleared, LineAct, TrainPutAway
from domain.messages.operations import TrainEntered, TrainReport
from domain.occupancy.between_the_ends import couple
from domain.rulebooks.vic.messages import relief as rel
from domain.rulebooks.vic.messages.duties import BellSent
from domain.rulebooks.vic.relief import CONTROLLER, disabled, instructed
from domain.rulebooks.vic.state import PILOT, Disabled, Instruction, TrainAuthority, Working
from domain.rulebooks.vic.working import (
    CAUTION_KMH,
    entering,
    latest,
    leaving,
    owe,
    relieved_by,
    settle,
    signaller,
    under_block_system,
)
from domain.rules.chapter import IN_A_WORKING, Chapter, Stage
from domain.scene import Scene
from domain.state.common import Mark

CHAPTER = Chapter()

STOP_SHORT_METRES = 2000


@CHAPTER.effect(rel.TrainDisabled)
def declare(scene: Scene, message: rel.TrainDisabled) -> None:
    working, train = PILOT.of(scene).working, scene.state.trains.get(message.train)
    if not working or not train or train.line != working.single_line:
        return
    aboard = bool(working.pilot and working.pilot.on and working.pilot.on.name == train.id)
    case = Disabled(train.id, Mark(message.by, scene.now), message.place, message.length_metres, aboard)
    if earlier := working.disabled.get(train.id):
        case.authority, case.coupled = earlier.authority, earlier.coupled
        if not earlier.moved:
            case.protected = earlier.protected
    working.disabled[train.id] = case


@CHAPTER.effect(rel.TrainProtected)
def protect(scene: Scene, message: rel.TrainProtected) -> None:
    if case := disabled(scene, message.train):
        case.protected[message.towards] = scene.now


@CHAPTER.effect(rel.ReliefAuthorised, rel.ReliefInstructed)
def issue(scene: Scene, message: rel.ReliefAuthorised | rel.ReliefInstructed) -> None:
    if not (case := disabled(scene, message.disabled)):
        return
    issued = Mark(message.by, scene.now)
    if isinstance(message, rel.ReliefInstructed):
        case.instruction = Instruction(message.train, issued)
    else:
        case.authority = TrainAuthority(message.train, message.location, message.destination, issued)
        case.coupled = case.tested = case.permitted = case.departed = None
        if stranded := scene.state.trains.get(case.train):
            stranded.coupled = ()


@CHAPTER.effect(rel.ReliefSigned, rel.ReliefRepeated)
def sign(scene: Scene, message: rel.ReliefSigned | rel.ReliefRepeated) -> None:
    mark = Mark(message.by, scene.now)
    if isinstance(message, rel.ReliefSigned) and message.document == "written_instruction":
        if (case := instructed(scene, message.train)) and case.instruction:
            case.instruction.signed = mark
    elif (case := relieved_by(latest(scene), message.train)) and case.authority:
        if isinstance(message, rel.ReliefSigned):
            case.authority.signed = mark
        elif message.by == signaller(scene, case.authority.location):
            case.authority.repeated = mark


def _owe_bell(scene: Scene, working: Working, train: str, bell: str) -> None:
    journey = working.journeys.get(train)
    if under_block_system(scene) and not (journey and bell in journey.done):
        text = f"nothing shows the '{bell.replace('_', ' ')}' bell signal for relief train {train}"
        owe(scene, working, f"{bell} {train}", "VIC-29", text)


@CHAPTER.effect(TrainEntered, only=IN_A_WORKING)
def enter(scene: Scene, message: TrainEntered) -> None:
    working = entering(scene, message)
    if not working or not (case := relieved_by(working, message.train)) or not case.authority:
        return
    case.authority.entered = scene.now
    text = f"nothing shows that relief train {message.train} stopped 2 km short and went on at 15 km/h"
    owe(scene, working, f"approach {message.train}", "VIC-29", text)
    if _is_the_rear(scene, case, message.location):
        _owe_bell(scene, working, message.train, "train_departure")


def _is_the_rear(scene: Scene, case: Disabled, end: str) -> bool:
    train = scene.state.trains.get(case.train)
    return train is not None and end == scene.plan.start_of(train.direction)


@CHAPTER.effect(rel.ReliefCoupled, rel.ReliefTested, rel.ReliefPermitted, rel.ReliefDeparted)
def make_ready(scene: Scene, message: rel.ReliefAct) -> None:
    working = latest(scene)
    if not working or not (case := relieved_by(working, message.train)):
        return
    if isinstance(message, rel.ReliefTested):
        case.tested = scene.now if message.passed and case.coupled else None
    elif isinstance(message, rel.ReliefPermitted):
        if message.by == scene.holder(CONTROLLER):
            case.permitted = scene.now
    elif not case.coupled:
        case.coupled = scene.now
        couple(scene, case.train, message.train)
        text = f"nothing shows that the driver's relief authority for train {case.train} was cancelled"
        owe(scene, working, f"relief authority {case.train}", "VIC-29", text)
    if isinstance(message, rel.ReliefDeparted):
        case.departed = Mark(message.towards, scene.now)


@CHAPTER.effect(TrainReport, stage=Stage.BEFORE)
def arrive(scene: Scene, message: TrainReport) -> None:
    working = latest(scene)
    if not working or not working.disabled:
        return
    case = working.disabled.get(message.train) or relieved_by(working, message.train)
    gone = leaving(scene, working, message)
    if not case:
        return
    if message.train == case.train and not case.coupled:
        case.moved = Mark(message.location, scene.now)
    if gone and (authority := case.authority):
        text = f"nothing shows that the train authority for train {authority.train} was cancelled"
        owe(scene, working, f"train authority {authority.train}", "VIC-29", text)
        if case.coupled:
            bell = "cancelling" if _is_the_rear(scene, case, message.location) else "train_arrival"
            _owe_bell(scene, working, authority.train, bell)
    if case.train in gone:
        del working.disabled[case.train]
    elif gone:  # the relief came back alone
        case.authority = case.instruction = None


@CHAPTER.effect(LineAct, HoldsCleared)
def let_go_of_trains_taken_off(scene: Scene, message: LineAct | HoldsCleared) -> None:
    """A train that is put away, or found not to be on the line, needs no relief and carries no pilot."""
    if not (working := latest(scene)):
        return
    working.disabled = {name: case for name, case in working.disabled.items() if name in scene.state.trains}
    if (pilot := working.pilot) and pilot.on and pilot.on.name not in scene.state.trains:
        place = message.location if isinstance(message, TrainPutAway) else None
        pilot.on, pilot.at = None, Mark(place, scene.now) if place else pilot.at


@CHAPTER.effect(rel.DisablementCancelled, rel.ReliefCancelled, rel.ReliefApproached)
def discharge(scene: Scene, message: rel.DisablementCancelled | rel.ReliefCancelled | rel.ReliefApproached) -> None:
    if not (working := latest(scene)):
        return
    if isinstance(message, rel.ReliefApproached):
        settle(scene, working, f"approach {message.train}")
    elif isinstance(message, rel.DisablementCancelled):
        settle(scene, working, f"relief authority {message.train}")
        if (case := working.disabled.get(message.train)) and not case.coupled:
            del working.disabled[message.train]
    else:
        settle(scene, working, f"train authority {message.train}")
        if (case := relieved_by(working, message.train)) and case.authority and not case.authority.entered:
            case.authority = case.instruction = None


@CHAPTER.duty("VIC-29", rel.ReliefApproached)
def relief_approaches_with_caution(scene: Scene, message: rel.ReliefApproached) -> Iterator[Condition]:
    yield Condition(message.metres >= STOP_SHORT_METRES, "it must stop 2 km short of the disabled train")
    yield Condition(message.speed_kmh <= CAUTION_KMH, f"it may go on at {CAUTION_KMH} km/h at most")


@CHAPTER.duty("VIC-29", rel.ReliefCancelled)
def authority_lasts_until_arrival(scene: Scene, message: rel.ReliefCancelled) -> Iterator[Condition]:
    case = relieved_by(latest(scene), message.train)
    if case and case.authority and (entered := case.authority.entered):
        yield Condition(False, f"the train entered at {scene.clock(entered)}, and has not arrived complete", (entered,))


@CHAPTER.duty("VIC-29", BellSent)
def bell_fits_the_end(scene: Scene, message: BellSent) -> Iterator[Condition]:
    working = latest(scene)
    fitting = {"cancelling": "train_arrival", "train_arrival": "cancelling"}.get(message.bell)
    if working and fitting and (owed := working.owed.get(f"{fitting} {message.train}")):
        taken = "back to the rear" if fitting == "cancelling" else "through to the advance"
        text = f"the disabled train was taken {taken}, which calls for '{fitting.replace('_', ' ')}'"
        yield Condition(False, text, (owed.since,))
