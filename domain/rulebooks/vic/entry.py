"""Rules 5(a), 7(a) and 14(a): the signals, permission, points and crossings that a train needs in order to enter."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.layout import Direction, Signal
from domain.messages.equipment import SignalCleared, SignalUnblocked
from domain.messages.operations import TrainEntered
from domain.rulebooks.vic.messages.pilot import EntryPermitted, EntryWithdrawn
from domain.rulebooks.vic.state import PILOT, Working
from domain.rulebooks.vic.working import (
    end_is_released,
    entering,
    entering_after_first_journey,
    entry_signals,
    is_wrong,
    relieved_by,
    remember,
    signaller,
)
from domain.rules.chapter import IN_A_WORKING, Chapter, Stage
from domain.rules.traffic import EntryAuthority, detected_entry, is_clearing, showed_proceed
from domain.scene import Scene
from domain.state.common import Mark
from domain.words import listed

CHAPTER = Chapter()


@CHAPTER.gate("VIC-7", TrainEntered, only=IN_A_WORKING)
def entry_signals_are_sleeved(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if not (working := entering_after_first_journey(scene, message)):
        return
    for signal in entry_signals(scene, working):
        name, end = scene.plan.name_of(signal.id), scene.plan.box_of(signal)
        released = end_is_released(working, end)
        if not released:
            yield scene.recorded(scene.state.blocked.get(signal.id), f"{name} was sleeved", f"{name} is not sleeved")
        # A signal that is free of its sleeve must still not invite a train in against this one.
        opposes = end != message.location and scene.plan.line_of[signal.id].id == message.line
        if scene.shows(signal.id) == "proceed" and (opposes or not released):
            yield scene.expect(signal.id, "stop")


@CHAPTER.gate("VIC-7", SignalUnblocked, SignalCleared, only=IN_A_WORKING)
def sleeves_stay_on(scene: Scene, message: SignalUnblocked | SignalCleared) -> Iterator[Condition]:
    working = PILOT.of(scene).working
    signal = next((s for s in entry_signals(scene, working) if s.id == message.signal), None) if working else None
    if not working or not signal:
        return
    sleeved = scene.state.blocked.get(signal.id)
    if isinstance(message, SignalCleared):
        sleeved = sleeved or working.sleeved.get(signal.id)
        # The first journey may leave on a signal that has not been sleeved yet.
        if not is_clearing(scene, message) or not (sleeved or working.trains_run):
            return
    elif not sleeved:
        return
    end = scene.plan.box_of(signal)
    if end_is_released(working, end):
        yield Condition(True, f"{end} has acknowledged form 2415")
    else:
        text = f"{scene.plan.name_of(signal.id)} must stay sleeved at stop until {end} has acknowledged form 2415"
        yield Condition(False, text, (sleeved or working.instituted.since,))


@CHAPTER.effect(SignalUnblocked, stage=Stage.BEFORE)
def note_sleeve(scene: Scene, message: SignalUnblocked) -> None:
    if (working := PILOT.of(scene).working) and (sleeved := scene.state.blocked.get(message.signal)):
        working.sleeved[message.signal] = sleeved


@CHAPTER.effect(EntryPermitted)
def permit(scene: Scene, message: EntryPermitted) -> None:
    if not (working := PILOT.of(scene).working):
        return
    given = Mark(message.by, scene.now)
    if message.by == signaller(scene, message.location):
        remember(working.permissions.setdefault(message.location, {}), message.train, given)
        working.void.pop(message.location, None)
    else:
        working.void[message.location] = (message.train, given)


# Last, so that every other effect of an entry can still see the permission that it uses.
@CHAPTER.effect(TrainEntered, EntryWithdrawn, stage=Stage.WATCH, only=IN_A_WORKING)
def use_permission(scene: Scene, message: TrainEntered | EntryWithdrawn) -> None:
    if working := PILOT.of(scene).working:
        working.permissions.get(message.location, {}).pop(message.train, None)


@CHAPTER.gate("VIC-8", TrainEntered, only=IN_A_WORKING)
def signaller_has_permitted_it(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if not (working := entering(scene, message)):
        return
    end, train = message.location, message.train
    given, void = working.permissions.get(end, {}).get(train), working.void.get(end)
    if signaller(scene, end) is None:
        yield Condition(False, f"no signaller is on duty at {end} to permit the entry")
    elif given:
        yield scene.recorded(given.since, f"{given.name} permitted train {train} to enter", "")
    elif void and void[0] == train:
        text = f"the permission came from {void[1].name}, who was not the signaller on duty at {end}"
        yield Condition(False, text, (void[1].since,))
    else:
        yield Condition(False, f"the signaller at {end} has given no unused permission for this train")


@CHAPTER.authorises_entry
def pilots_authority(
    scene: Scene, line: str, direction: Direction, entry: TrainEntered | None
) -> Iterator[EntryAuthority]:
    """What stands in for the entry signal: the pilot's word to a train that is permitted in, or a train authority."""
    working = PILOT.of(scene).working
    if not working or line != working.single_line:
        return
    end, pilot = scene.plan.start_of(direction), working.pilot
    permitted = working.permissions.get(end, {})
    for train, given in permitted.items():
        relief = relieved_by(working, train)
        if relief and relief.authority and relief.authority.location == end and not relief.authority.entered:
            yield EntryAuthority("a train authority", train, given.since)
        elif pilot and pilot.at and pilot.at.name == end and (entry is None or entry.pilot == pilot.name):
            yield EntryAuthority("the pilot's authority", train, given.since)
    if entry and pilot and entry.pilot == pilot.name and entry.train not in permitted:
        yield EntryAuthority("the pilot's authority", entry.train, scene.now)


@CHAPTER.gate("VIC-9", TrainEntered, only=IN_A_WORKING)
def facing_points_are_secured(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if entering(scene, message) and is_wrong(scene, message):
        for points in scene.plan.lines[message.line].facing_points:
            name = f"facing points {points.id}"
            if points.locked:
                yield Condition(True, f"{name} are locked")
            else:
                secured = scene.state.secured.get(points.id)
                yield scene.recorded(secured, f"{name} were secured", f"{name} are not secured")


@CHAPTER.gate("VIC-10", TrainEntered, only=IN_A_WORKING)
def crossings_are_attended(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if not entering_after_first_journey(scene, message):
        return
    for crossing in scene.plan.crossings.values():
        if not crossing.active:
            continue
        name, mark = f"level crossing {scene.plan.name_of(crossing.id)}", scene.state.crossings.get(crossing.id)
        if mark and mark.name != "attended":
            yield Condition(False, f"{name} is {mark.name}, but must be attended", (mark.since,))
        else:
            yield scene.recorded(mark.since if mark else None, f"{name} was attended", f"{name} is not attended")


def signals_passed(scene: Scene, working: Working, message: TrainEntered) -> list[Signal]:
    """The entry signals of which a train must pass one.

    They are the single line's own at that end. Where it has none, as in the wrong direction, the train passes the one
    that would have led it onto the obstructed line. An authority to pass one of them says which.
    """
    direction = scene.plan.heading_from(message.location)
    here = entry_signals(scene, working, direction)
    seen = detected_entry(scene, message)
    passings = [*scene.state.passings, *([seen.passing] if seen and seen.passing else [])]
    named = {passing.signal for passing in passings if passing.train == message.train}
    own = scene.plan.lines[message.line].signals_of("entry", direction=direction)
    return [signal for signal in here if signal.id in named] or own or here


@CHAPTER.gate("VIC-13", TrainEntered, only=IN_A_WORKING)
def signal_is_on_the_form(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if not (working := entering(scene, message)) or not (signals := signals_passed(scene, working, message)):
        return
    plan = scene.plan
    if any(showed_proceed(scene, s.id) and plan.line_of[s.id].id == message.line for s in signals):
        return
    on_form = [signal for signal in signals if signal.id in working.signals]
    names = listed((plan.name_of(signal.id) for signal in on_form or signals), "or")
    text = f"form 2414 {'lists' if on_form else 'does not list'} {names} among the signals to be passed at stop"
    yield Condition(bool(on_form), text, (working.instituted.since,))
