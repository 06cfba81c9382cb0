"""Rule 9: cancelling the working, and giving the obstructed line back."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.messages.equipment import FeedLost, SignalCleared, TrackReport
from domain.messages.operations import TrainEntered, TrainReport
from domain.messages.pilot import FormSigned
from domain.messages.working import SlwCancelled, SlwEnded
from domain.rules.registry import IN_A_WORKING, Stage, effect, gate, on_revision
from domain.rules.traffic import in_section, is_clearing, leads_onto, no_known_train, no_work
from domain.rules.vic.forms import acknowledger, is_cancelled
from domain.rules.vic.pilot import by_the_institutor
from domain.rules.vic.working import NO_WORKING, latest, outstanding, wrong_direction_trains
from domain.scene import Scene
from domain.state.common import Mark
from domain.state.pilot import Working


@gate("VIC-17", SlwCancelled)
def cancelled_with_the_line_clear(scene: Scene, message: SlwCancelled) -> Iterator[Condition]:
    if not (working := scene.state.pilot.working):
        yield NO_WORKING
        return
    yield by_the_institutor(working, message.by, "cancel it")
    if working.blocked_line in scene.plan.lines:
        yield from no_known_train(scene, working.blocked_line)
        yield from no_work(scene, working.blocked_line)


@effect(SlwCancelled, book="VIC")
def cancel(scene: Scene, message: SlwCancelled) -> None:
    if working := scene.state.pilot.working:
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


@gate("VIC-18", TrainEntered, only=IN_A_WORKING)
def no_train_on_the_obstructed_line(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    yield from _line_is_given_back(scene, message.line)


@gate("VIC-18", SignalCleared, only=IN_A_WORKING)
def no_signal_onto_the_obstructed_line(scene: Scene, message: SignalCleared) -> Iterator[Condition]:
    if scene.state.pilot.working and is_clearing(scene, message):
        signal = scene.plan.signals[message.signal]
        for line in scene.plan.lines.values():
            if leads_onto(signal, line):
                yield from _line_is_given_back(scene, line.id)


def _line_is_given_back(scene: Scene, line: str) -> Iterator[Condition]:
    working = scene.state.pilot.working
    if working and line in (working.blocked_line, *working.also_blocked):
        yield from all_have_acknowledged(scene, working)


def ending(scene: Scene) -> Working | None:
    """The working that `slw.ended` would end. On a section that is also under ARC, it may be none of ours."""
    if scene.state.controller.working and not scene.state.pilot.working:
        return None
    return latest(scene)


@gate("VIC-19", SlwEnded)
def restored_when_all_is_back(scene: Scene, message: SlwEnded) -> Iterator[Condition]:
    if working := ending(scene):
        yield from all_have_acknowledged(scene, working)
        trains = (in_section(scene, train) for train in wrong_direction_trains(scene, working))
        yield from scene.none_of(trains, "no wrong-direction train is known to be in the section")
    elif not scene.state.controller.working:
        yield NO_WORKING


@effect(SlwEnded, stage=Stage.BEFORE, book="VIC")
def end(scene: Scene, message: SlwEnded) -> None:
    # This lifts nothing: only `lapse` does.
    if working := ending(scene):
        working.ended = working.ended or Mark(message.by, scene.now)


@effect(
    SlwCancelled,
    FormSigned,
    TrainEntered,
    TrainReport,
    TrackReport,
    FeedLost,
    stage=Stage.WATCH,
    book="VIC",
    only=IN_A_WORKING,
)
def lapse(scene: Scene, message: object = None) -> None:
    """The rules lapse once the working is cancelled, all have acknowledged, and no wrong-direction train is left."""
    state = scene.state.pilot
    working = state.working
    if working and working.cancelled and not outstanding(working) and not any(wrong_direction_trains(scene, working)):
        state.working, state.last = None, working
        state.protection.clear()
        state.rear_advised.clear()


on_revision(lapse)
