"""Rules 1(b), 1(c) and 3: instituting the working, and protecting the obstructed line."""

from collections.abc import Iterator

from domain.findings import Condition, Stamp
from domain.messages.operations import LOCAL_ROLES, TrainEntered, post
from domain.messages.working import SlwInstituted
from domain.rulebooks.vic.messages.pilot import FlagmanPosted, ProtectionPlaced, ProtectionRemoved, RearAdvised
from domain.rulebooks.vic.pilot import appoint
from domain.rulebooks.vic.state import PILOT, Protection, Working
from domain.rulebooks.vic.working import entering_after_first_journey, is_wrong, owe, under_block_system
from domain.rules.chapter import IN_A_WORKING, Chapter
from domain.rules.method import working_in_force, workings_in_force
from domain.rules.traffic import works_on
from domain.scene import Scene
from domain.state.common import Mark

CHAPTER = Chapter()

PROTECTION_METRES = 400


def instituted_at(scene: Scene, message: SlwInstituted) -> str | None:
    """The location given, or else the end where that person is on duty."""
    return message.location or next((end for end in scene.plan.ends if _post_at(scene, end, message.by)), None)


def _post_at(scene: Scene, location: str, person: str) -> str | None:
    return next((name for role in LOCAL_ROLES if scene.holder(name := post(role, location)) == person), None)


@CHAPTER.gate("VIC-1", SlwInstituted)
def instituted_properly(scene: Scene, message: SlwInstituted) -> Iterator[Condition]:
    if message.rulebook(scene.plan.rulebooks) != "VIC":
        return
    location = instituted_at(scene, message)
    if location and location not in scene.plan.ends:
        yield Condition(False, f"{location} is not an end of the section")
    elif location and (held := _post_at(scene, location, message.by)):
        yield Condition(True, f"{message.by} is on duty as {held}", (scene.state.on_duty[held].since,))
    else:
        where = location or "either end"
        yield Condition(False, f"{message.by} is not on duty as officer in charge or signaller at {where}")
    yield Condition(bool(message.pilot), f"{message.pilot} is the pilot" if message.pilot else "no pilot is named")
    for since in (working.instituted for working in workings_in_force(scene)):
        yield Condition(False, f"the working instituted at {scene.clock(since)} is still in force", (since,))


@CHAPTER.gate("VIC-1", TrainEntered)
def wrong_direction_needs_a_working(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if not is_wrong(scene, message) or working_in_force(scene, but="VIC"):
        return
    working = PILOT.of(scene).working
    if working and working.single_line == message.line:
        yield scene.recorded(working.instituted.since, "single line working was instituted", "")
    elif not _signalled_both_ways(scene, message):
        yield Condition(False, f"that is the wrong direction, and no single line working is in force on {message.line}")


def _signalled_both_ways(scene: Scene, message: TrainEntered) -> bool:
    """Such a line needs no pilot: its own rulebook judges a reverse movement."""
    plan = scene.plan
    signals = plan.lines[message.line].signals_of("entry", direction=plan.heading_from(message.location))
    return bool(signals) and not plan.rulebooks.isdisjoint(("BID", "SLS"))


def drafted(scene: Scene, message: SlwInstituted, now: Stamp) -> Working:
    """The working that a message institutes, before it has a pilot or any paperwork."""
    single = message.single_line or scene.plan.other_lines(message.blocked_line)[0].id
    location, before = instituted_at(scene, message), PILOT.of(scene).working
    series = before.series + 1 if before else 1
    return Working(Mark(message.by, now), location, message.blocked_line, single, message.signals, None, series)


@CHAPTER.effect(SlwInstituted)
def institute(scene: Scene, message: SlwInstituted) -> None:
    if message.rulebook(scene.plan.rulebooks) != "VIC":
        return
    state, before = PILOT.of(scene), PILOT.of(scene).working
    working = drafted(scene, message, scene.now)
    if before:
        # Instituting over a working is a breach, and frees nobody from the forms or trains of the first.
        working.holders, working.copies = before.holders, before.copies
        working.journeys, working.disabled, working.owed = before.journeys, before.disabled, before.owed
        lines = dict.fromkeys((*before.also_blocked, before.blocked_line))
        working.also_blocked = tuple(line for line in lines if line != message.blocked_line)
        for holder in working.holders.values():
            holder.cancellation = holder.acknowledged = None
        if before.blocked_line != message.blocked_line:
            state.protection.clear()
    state.working, state.last = working, None
    appoint(scene, working, message.pilot)
    owe(scene, working, "start", "VIC-21", "nothing shows that employees were told of the start of the working")
    owe(scene, working, "end", "VIC-21", "nothing shows that employees were told of the end of the working")
    if under_block_system(scene):
        text = "nothing shows how the obstructed line's block indicator was released"
        owe(scene, working, "indicator", "VIC-22", text)


def placement_fault(message: ProtectionPlaced) -> str | None:
    obstruction = message.obstruction_metres
    if obstruction is not None and message.metres >= obstruction:
        return f"it is not short of the obstruction, which is {obstruction:.9g} m in"
    # An obstruction at exactly 400 m leaves no room either.
    if message.metres < PROTECTION_METRES and (obstruction is None or obstruction > PROTECTION_METRES):
        return f"it must stand at least {PROTECTION_METRES} m in, unless the obstruction is nearer than that"
    return None


@CHAPTER.gate("VIC-3", ProtectionPlaced)
def protection_stands_far_enough_in(scene: Scene, message: ProtectionPlaced) -> Iterator[Condition]:
    fault = placement_fault(message)
    yield Condition(fault is None, fault or "it stands far enough in, and short of the obstruction")


def _occupation_fault(scene: Scene, work: str) -> str | None:
    working = PILOT.of(scene).working
    lines = [working.blocked_line] if working else list(scene.plan.lines)
    if any(each.id == work for line in lines for each in works_on(scene, line)):
        return None
    return f"no absolute occupation {work} is in force on the obstructed line"


def _flagman_fault(scene: Scene, message: FlagmanPosted) -> str | None:
    if not message.audible_warnings:
        return "the flagman has put down no audible warnings"
    for end, other in PILOT.of(scene).protection.items():
        if end != message.location and other.work and not other.fault:
            return f"a flagman protects the {end} end already, so this end needs a red flag or light"
    return None


@CHAPTER.gate("VIC-3", FlagmanPosted)
def flagman_guards_an_occupation(scene: Scene, message: FlagmanPosted) -> Iterator[Condition]:
    fault = _occupation_fault(scene, message.work) or _flagman_fault(scene, message)
    yield Condition(fault is None, fault or "the flagman guards an absolute occupation, with audible warnings")


@CHAPTER.effect(ProtectionPlaced, FlagmanPosted, ProtectionRemoved)
def protect(scene: Scene, message: ProtectionPlaced | FlagmanPosted | ProtectionRemoved) -> None:
    protection = PILOT.of(scene).protection
    if isinstance(message, ProtectionPlaced):
        protection[message.location] = Protection(scene.now, metres=message.metres, fault=placement_fault(message))
    elif isinstance(message, FlagmanPosted):
        protection[message.location] = Protection(scene.now, work=message.work, fault=_flagman_fault(scene, message))
    else:
        protection.pop(message.location, None)


@CHAPTER.gate("VIC-3", TrainEntered, only=IN_A_WORKING)
def obstructed_line_is_protected(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if not (working := entering_after_first_journey(scene, message)):
        return
    for end in scene.plan.ends:
        yield end_is_protected(scene, working, end)


def end_is_protected(scene: Scene, working: Working, end: str) -> Condition:
    protection = PILOT.of(scene).protection.get(end)
    if protection is None:
        return Condition(False, f"{working.blocked_line} is not protected at the {end} end")
    fault = protection.fault or (protection.work and _occupation_fault(scene, protection.work))
    text = f"the {end} end was protected at {scene.clock(protection.placed)}"
    return Condition(not fault, f"{text}, but {fault}" if fault else text, (protection.placed,))


@CHAPTER.effect(RearAdvised)
def advise_rear(scene: Scene, message: RearAdvised) -> None:
    PILOT.of(scene).rear_advised[message.location] = scene.now


@CHAPTER.gate("VIC-4", TrainEntered, only=IN_A_WORKING)
def rear_is_advised(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if entering_after_first_journey(scene, message):
        for end in scene.plan.ends:
            advised = PILOT.of(scene).rear_advised.get(end)
            yield scene.recorded(advised, f"{end} advised its rear", f"{end} has not advised the signaller in its rear")
