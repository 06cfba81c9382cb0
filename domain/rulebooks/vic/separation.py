"""Rules 1(a), 1(e), 1(f), 4(a) and 5(d): keeping trains on the single line apart from each other and from work."""

from collections.abc import Iterator
from itertools import combinations

from domain.findings import Condition
from domain.layout import OPPOSITE, Direction
from domain.messages.equipment import SignalCleared, TrackCleared
from domain.messages.operations import DutyEnded, PassingAuthorised, TrainEntered, TrainPassed, TrainReport, WorkStarted
from domain.occupancy.register import reported
from domain.occupancy.ways_in import line_beyond
from domain.rulebooks.vic.messages.pilot import CrossoverFouled
from domain.rulebooks.vic.state import PILOT, Working
from domain.rulebooks.vic.working import (
    NO_WORKING,
    entering,
    entry_signals,
    leaving,
    pilot_is_at,
    relieved_by,
    signaller,
    under_block_system,
)
from domain.rules.chapter import IN_A_WORKING, Chapter, Stage
from domain.rules.method import methods_of
from domain.rules.traffic import (
    assisted,
    detected_entry,
    in_section,
    in_the_way,
    is_clearing,
    known_trains,
    no_trains,
    no_work,
)
from domain.scene import Scene
from domain.state.common import KnownTrain, Train

CHAPTER = Chapter()


@CHAPTER.gate("VIC-11", TrainEntered)
def nothing_is_coming_the_other_way(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if not relieved_by(entering(scene, message), message.train):
        heading = scene.plan.heading_from(message.location)
        yield from _no_opposing_train(scene, message.line, heading, message, message.train)


@CHAPTER.gate("VIC-11", PassingAuthorised, only=IN_A_WORKING)
def no_train_is_authorised_against_another(scene: Scene, message: PassingAuthorised) -> Iterator[Condition]:
    signal, working = scene.plan.signals.get(message.signal), PILOT.of(scene).working
    if (
        working
        and signal
        and signal.kind in ("entry", "shunt")
        and signal.direction
        and not relieved_by(working, message.train)
    ):
        yield from _no_opposing_train(scene, line_beyond(scene, signal), signal.direction, None, message.train)


@CHAPTER.gate("VIC-11", SignalCleared)
def no_signal_clears_against_a_train(scene: Scene, message: SignalCleared) -> Iterator[Condition]:
    if (PILOT.of(scene).working or scene.state.trains) and is_clearing(scene, message):
        signal = scene.plan.signals[message.signal]
        if signal.kind in ("entry", "shunt") and signal.direction:
            yield from _no_opposing_train(scene, scene.plan.line_of[signal.id].id, signal.direction, None)


def _no_opposing_train(
    scene: Scene, line: str, heading: Direction, entry: TrainEntered | None, train: str | None = None
) -> Iterator[Condition]:
    if not (PILOT.of(scene).working or scene.state.trains):
        return
    opposing = _but_its_portion(scene, train, known_trains(scene, line, OPPOSITE[heading], entering=entry))
    if PILOT.of(scene).working:
        clear = f"no {OPPOSITE[heading]} train is known to be on {line}"
        yield from no_trains(scene, opposing, clear, heading)
    elif scene.plan.rulebooks.isdisjoint(("BID", "SLS")) and not methods_of(scene.plan, but="VIC"):
        # A train that ran wrong with no working has been found under VIC-1. Sending another at it is a second fault.
        recorded = [each for each in opposing if each.entry and each is not assisted(scene, train, opposing)]
        yield from no_trains(scene, recorded, "", heading) if recorded else ()


def _but_its_portion(scene: Scene, train: str | None, trains: list[KnownTrain]) -> list[KnownTrain]:
    """A train may be sent to lift a portion. To relieve a whole train, it needs the papers of rule 12."""
    lifted = assisted(scene, train, trains)
    return [each for each in trains if not (each is lifted and each.is_portion)]


def indicated_block(scene: Scene, working: Working, direction: Direction) -> list[str]:
    """The tracks that the track indicator proves clear for a following train. With none, it waits for a report."""
    line = scene.plan.lines[working.single_line]
    if line.is_wrong(direction) or under_block_system(scene):
        return []
    signals = line.signals_of("entry", direction=direction)
    signals = [signal for signal in signals if signal.id in working.signals] or signals
    return list(dict.fromkeys(track for signal in signals for track in signal.block))


@CHAPTER.gate("VIC-12", TrainEntered, only=IN_A_WORKING)
def train_ahead_is_far_enough_on(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    working = entering(scene, message)
    if not working or relieved_by(working, message.train):
        return
    direction = scene.plan.heading_from(message.location)
    ahead = _trains_ahead(scene, working, direction, message)
    if not ahead:
        yield Condition(True, "no train is ahead in the section")
    elif block := indicated_block(scene, working, direction):
        last = max(ahead, key=lambda train: train.since.at)
        yield from (_clear_behind(scene, working, track, last, message) for track in block)
    else:
        for train in ahead:
            if train.entry:
                yield _complete_at_next_box(scene, train.entry, message.location)
            else:
                text, since = in_section(scene, train)
                yield Condition(
                    None if train.doubt else False, f"{text}, nor been reported complete anywhere", (since,)
                )


def _trains_ahead(scene: Scene, working: Working, direction: Direction, message: TrainEntered) -> list[KnownTrain]:
    """Detection that lingers behind a train reported complete is for the cross-checks, not a second train."""
    known = _but_its_portion(
        scene, message.train, known_trains(scene, working.single_line, direction, entering=message)
    )
    out = working.last_out.get(direction)
    recorded = [train for train in known if train.entry]
    return recorded or [train for train in known if not out or train.since.at > out.at]


def _clear_behind(scene: Scene, working: Working, track: str, ahead: KnownTrain, message: TrainEntered) -> Condition:
    shown = scene.expect(track, "clear", "track {}")
    since = working.clear.get(track)
    if since and since.at < ahead.since.at:
        since = None
    reading = scene.state.readings.get(track)
    if reading and shown.held and reading.since.at > ahead.since.at:
        since = reading.since
    # Detection may show this train go in just before its entry is written down.
    seen = None if message.request else detected_entry(scene, message)
    itself = since and seen and reading and reading.since.at >= seen.seen.at >= since.at
    if track in ahead.last_seen:
        return in_the_way(scene, ahead)
    if since and (shown.held or itself):
        return Condition(
            True, f"track {track} was reported clear behind {ahead.name} at {scene.clock(since)}", (since,)
        )
    text = f"{ahead.name} entered at {scene.clock(ahead.since)}, and "
    if shown.held:
        return Condition(False, f"{text}track {track} has not been reported clear since", (ahead.since,))
    return Condition(shown.held, text + shown.text, (ahead.since, *shown.evidence))


def _complete_at_next_box(scene: Scene, ahead: Train, location: str) -> Condition:
    places = scene.plan.places_towards(ahead.direction)
    beyond = places[places.index(location) + 1 :]
    box = next(place for place in beyond if place == places[-1] or signaller(scene, place))
    reached = ahead.reached
    if reached and reached.name in places[places.index(box) :]:
        return scene.recorded(reached.since, f"train {ahead.id} was reported complete at {reached.name}", "")
    text = f"train {ahead.id} entered at {scene.clock(ahead.entered)}, and has not been reported complete at {box}"
    return Condition(False, text, (ahead.entered,))


@CHAPTER.gate("VIC-12", TrainPassed, only=IN_A_WORKING)
def next_block_is_clear(scene: Scene, message: TrainPassed) -> Iterator[Condition]:
    working, train = PILOT.of(scene).working, reported(scene, message)
    if not working or not train or train.line != working.single_line or relieved_by(working, train.id):
        return
    open_box = message.location in scene.plan.section.intermediate and signaller(scene, message.location)
    if not open_box or indicated_block(scene, working, train.direction):
        return
    for ahead in scene.state.trains.values():
        if ahead is train:
            break
        if (ahead.line, ahead.direction) == (train.line, train.direction):
            yield _complete_at_next_box(scene, ahead, message.location)


@CHAPTER.gate("VIC-12", DutyEnded)
def box_stays_open_between_two_trains(scene: Scene, message: DutyEnded) -> Iterator[Condition]:
    """Closing it would leave both in one block, with nobody to stop the second."""
    working, box = PILOT.of(scene).working, message.location
    if not working or not box or message.role != "signaller" or signaller(scene, box) != message.by:
        return
    trains = [train for train in scene.state.trains.values() if train.line == working.single_line]
    for ahead, behind in combinations(trains, 2):
        if ahead.direction != behind.direction or relieved_by(working, behind.id):
            continue
        if not indicated_block(scene, working, ahead.direction) and _open_boxes_between(scene, ahead, behind) == [box]:
            text = f"{box} is the only open box between train {ahead.id} and train {behind.id}, which is following it"
            yield Condition(False, text, (ahead.entered, behind.entered))


def _open_boxes_between(scene: Scene, ahead: Train, behind: Train) -> list[str]:
    places = scene.plan.places_towards(ahead.direction)
    front, rear = (
        places.index(train.reached.name) if train.reached and train.reached.name in places else 0
        for train in (ahead, behind)
    )
    return [place for place in places[rear + 1 : front + 1] if signaller(scene, place)]


@CHAPTER.effect(TrackCleared, only=IN_A_WORKING)
def note_clear(scene: Scene, message: TrackCleared) -> None:
    # A repeated report of clear leaves the reading's time alone, but it is still a fresh look at the indicator.
    if working := PILOT.of(scene).working:
        working.clear[message.track] = scene.now


@CHAPTER.effect(TrainEntered, only=IN_A_WORKING)
def count_train(scene: Scene, message: TrainEntered) -> None:
    if working := entering(scene, message):
        working.trains_run += 1
        working.clear.clear()


@CHAPTER.effect(TrainReport, stage=Stage.BEFORE, only=IN_A_WORKING)
def note_leaving(scene: Scene, message: TrainReport) -> None:
    if working := PILOT.of(scene).working:
        for name in leaving(scene, working, message):
            if (train := scene.state.trains.get(name)) and train.line == working.single_line:
                working.last_out[train.direction] = scene.now


@CHAPTER.gate("VIC-30", TrainEntered, only=IN_A_WORKING)
def no_work_on_the_single_line(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if entering(scene, message):
        yield from no_work(scene, message.line)


@CHAPTER.gate("VIC-30", WorkStarted)
def work_is_protected(scene: Scene, message: WorkStarted) -> Iterator[Condition]:
    working = PILOT.of(scene).working
    if not working or message.line != working.single_line:
        return
    if message.protection:
        yield Condition(True, f"the work is protected by {message.protection}")
    elif not message.signals and entry_signals(scene, working):
        yield Condition(False, "it is on the single line, and names no signal or other protection")
    for signal in message.signals:
        if signal in scene.plan.signals:
            name = f"protecting signal {scene.plan.name_of(signal)}"
            yield scene.recorded(scene.state.blocked.get(signal), f"{name} was sleeved", f"{name} is not sleeved")
            if scene.shows(signal) == "proceed":
                yield scene.expect(signal, "stop", "protecting signal {}")


@CHAPTER.duty("VIC-30", WorkStarted)
def work_without_signals_says_how(scene: Scene, message: WorkStarted) -> Iterator[Condition]:
    working = PILOT.of(scene).working
    unsaid = not (message.signals or message.protection)
    if working and message.line == working.single_line and unsaid and not entry_signals(scene, working):
        yield Condition(None, "the section has no entry signals, and nothing shows how the work is protected")


@CHAPTER.gate("VIC-30", CrossoverFouled)
def pilot_is_present(scene: Scene, message: CrossoverFouled) -> Iterator[Condition]:
    working = PILOT.of(scene).working
    yield pilot_is_at(scene, working, message.location) if working else NO_WORKING
