"""Rule 9: cancelling the working, and giving the obstructed line back."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.messages.equipment import FeedLost, SignalCleared, TrackReport
from domain.messages.holds import HoldsCleared, LineAct, TrainLetOut
from domain.messages.operations import TrainEntered, TrainReport
from domain.messages.working import SlwEnded
from domain.rulebooks.vic.forms import acknowledger, is_cancelled
from domain.rulebooks.vic.messages.pilot import FormSigned, SlwCancelled
from domain.rulebooks.vic.pilot import by_the_institutor
from domain.rulebooks.vic.state import PILOT, Working
from domain.rulebooks.vic.working import NO_WORKING, latest, outstanding, wrong_direction_trains
from domain.rules.chapter import IN_A_WORKING, Chapter, Stage
from domain.rules.method import working_in_force
from domain.rules.traffic import is_clearing, leads_onto, no_known_train, no_trains, no_work
from domain.scene import Scene
from domain.state.common import Mark

CHAPTER = Chapter()


@CHAPTER.gate("VIC-17", SlwCancelled)
def cancelled_with_the_line_clear(scene: Scene, message: SlwCancelled) -> Iterator[Condition]:
    if not (working := PILOT.of(scene).working):
        yield NO_WORKING
        return
    yield by_the_institutor(working, message.by, "cancel it")
    if working.blocked_line in scene.plan.lines:
        yield from no_known_train(scene, working.blocked_line)
        yield from no_work(scene, working.blocked_line)


@CHAPTER.effect(SlwCancelled)
def cancel(scene: Scene, message: SlwCancelled) -> None:
    if working := PILOT.of(scene).working:
        working.cancelled = working.cancelled or Mark(message.by, scene.now)


def all_have_acknowledged(scene: Scene, working: Working) -> Iterator[Condition]:
    yield is_cancelled(scene, working)
    for name, holder in working.holders.items():
        if not holder.first_given:
            continue
        if done := holder.acknowledged:
            yield scene.recorded(done.since, f"the {name} ({done.name}) acknowledged form 2415", "")
        else:
            evidence = tuple(mark.since for mark in (holder.first_given, holder.cancellation) if mark)
            text = f"the {name} ({acknowledger(scene, holder)}) has not acknowledged form 2415"
            yield Condition(False, text, evidence)


@CHAPTER.gate("VIC-18", TrainEntered, TrainLetOut, only=IN_A_WORKING)
def no_train_on_the_obstructed_line(scene: Scene, message: TrainEntered | TrainLetOut) -> Iterator[Condition]:
    yield from _line_is_given_back(scene, message.line)


@CHAPTER.gate("VIC-18", SignalCleared, only=IN_A_WORKING)
def no_signal_onto_the_obstructed_line(scene: Scene, message: SignalCleared) -> Iterator[Condition]:
    if PILOT.of(scene).working and is_clearing(scene, message):
        signal = scene.plan.signals[message.signal]
        for line in scene.plan.lines.values():
            if leads_onto(signal, line):
                yield from _line_is_given_back(scene, line.id)


def _line_is_given_back(scene: Scene, line: str) -> Iterator[Condition]:
    working = PILOT.of(scene).working
    if working and line in (working.blocked_line, *working.also_blocked):
        yield from all_have_acknowledged(scene, working)


def ending(scene: Scene) -> Working | None:
    """The working that `slw.ended` would end. On a section with another method too, it may be none of ours."""
    if working_in_force(scene, but="VIC") and not PILOT.of(scene).working:
        return None
    return latest(scene)


@CHAPTER.gate("VIC-19", SlwEnded)
def restored_when_all_is_back(scene: Scene, message: SlwEnded) -> Iterator[Condition]:
    if working := ending(scene):
        yield from all_have_acknowledged(scene, working)
        yield from no_trains(
            scene, wrong_direction_trains(scene, working), "no wrong-direction train is known to be in the section"
        )
    elif not working_in_force(scene, but="VIC"):
        yield NO_WORKING


@CHAPTER.effect(SlwEnded, stage=Stage.BEFORE)
def end(scene: Scene, message: SlwEnded) -> None:
    # This lifts nothing: only `lapse` does.
    if working := ending(scene):
        working.ended = working.ended or Mark(message.by, scene.now)


@CHAPTER.effect(
    SlwCancelled,
    FormSigned,
    TrainEntered,
    TrainReport,
    TrackReport,
    FeedLost,
    LineAct,
    HoldsCleared,
    stage=Stage.WATCH,
    only=IN_A_WORKING,
)
def lapse(scene: Scene, message: object = None) -> None:
    """The rules lapse once the working is cancelled, all have acknowledged, and no wrong-direction train is left."""
    state = PILOT.of(scene)
    working = state.working
    if working and working.cancelled and not outstanding(working) and not any(wrong_direction_trains(scene, working)):
        state.working, state.last = None, working
        state.protection.clear()
        state.rear_advised.clear()
