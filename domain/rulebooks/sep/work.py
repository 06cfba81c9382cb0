"""SEP-2: no train is let into work on track, and no work starts in front of a train."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.layout import Signal
from domain.messages.equipment import SignalCleared, SignalUnblocked
from domain.messages.holds import TrainLetOut
from domain.messages.operations import PassingAuthorised, TrainEntered, WorkStarted
from domain.occupancy.ways_in import line_beyond
from domain.rulebooks.common.separation import admits, free_for_work, no_work_bars, routes_over
from domain.rulebooks.sep.trains import leading_in
from domain.rules import traffic
from domain.rules.chapter import Chapter
from domain.rules.held import is_act
from domain.scene import Scene
from domain.state.common import Work

CHAPTER = Chapter()


def _standing(scene: Scene) -> list[Work]:
    return [work for work in scene.state.works.values() if not work.suspended]


def _leads_into(scene: Scene, signal: Signal, work: Work) -> bool:
    if scene.plan.ends:
        return traffic.leads_onto(signal, scene.plan.lines[work.line])
    return signal in routes_over(scene, work.line, work.signals, work.tracks)


@CHAPTER.gate("SEP-2", SignalCleared, SignalUnblocked)
def protection_stays_on(scene: Scene, message: SignalCleared | SignalUnblocked) -> Iterator[Condition]:
    if not scene.state.works:
        return
    signal, clearing = scene.plan.signals.get(message.signal), isinstance(message, SignalCleared)
    if isinstance(message, SignalCleared):
        if not (is_act(scene, message) if signal else message.request or scene.shows(message.signal) == "stop"):
            return
    elif message.signal not in scene.state.blocked and not message.request:
        return
    for work in _standing(scene):
        if message.signal in work.signals or (clearing and signal and _leads_into(scene, signal, work)):
            yield admits(scene, work, None)


@CHAPTER.gate("SEP-2", PassingAuthorised)
def authority_leads_into_no_work(scene: Scene, message: PassingAuthorised) -> Iterator[Condition]:
    signal = scene.plan.signals.get(message.signal)
    if signal and leading_in(scene, signal.id):
        yield from no_work_bars(scene, line_beyond(scene, signal), message.train)
        return
    for work in _standing(scene):
        if message.signal in work.signals or (signal and _leads_into(scene, signal, work)):
            yield admits(scene, work, message.train)


@CHAPTER.gate("SEP-2", TrainEntered, TrainLetOut)
def train_enters_no_work(scene: Scene, message: TrainEntered | TrainLetOut) -> Iterator[Condition]:
    if scene.state.works:
        yield from no_work_bars(scene, message.line, message.train)


@CHAPTER.gate("SEP-2", WorkStarted)
def work_starts_in_front_of_nothing(scene: Scene, message: WorkStarted) -> Iterator[Condition]:
    """A report of it is a matter for XCK-3."""
    if message.request:
        yield from free_for_work(scene, message)
