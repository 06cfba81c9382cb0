"""The questions about a working that its rules share."""

from collections.abc import Iterator
from typing import TypeVar

from domain.facts import UNKNOWN
from domain.findings import Condition
from domain.layout import OPPOSITE, Direction, Signal
from domain.messages.operations import LOCAL_ROLES, TrainEntered, TrainReport, post
from domain.occupancy.register import leaves_section
from domain.rulebooks.vic.state import PILOT, Disabled, Holder, Owed, Pilot, Working
from domain.rules.traffic import known_trains
from domain.scene import Scene
from domain.state.common import KnownTrain, Mark

NO_WORKING = Condition(False, "no single line working is in force")
# The most that is remembered of any one list, however long a working lasts.
MOST = 60
CAUTION_KMH = 15

T = TypeVar("T")


def remember(facts: dict[str, T], key: str, fact: T) -> None:
    """Keeps a fact, and lets the oldest go if there are too many. What is forgotten counts as not done."""
    facts.pop(key, None)
    facts[key] = fact
    if len(facts) > MOST:
        del facts[next(iter(facts))]


def owe(scene: Scene, working: Working, key: str, rule: str, text: str) -> None:
    """Notes a duty that has fallen due. Recording it settles `key`."""
    owed = working.owed
    if len(owed) >= MOST and key not in owed:
        key, text = f"more {rule}", "further duties of this kind are not on record"
    owed.setdefault(key, Owed(rule, text, scene.now))


def settle(scene: Scene, working: Working, key: str) -> None:
    if owed := working.owed.pop(key, None):
        working.done[owed.rule] = scene.now


def latest(scene: Scene) -> Working | None:
    """The working in force, or else the one before, whose paperwork may still be coming in."""
    return PILOT.of(scene).working or PILOT.of(scene).last


def entering(scene: Scene, message: TrainEntered) -> Working | None:
    """The working whose single line this train enters."""
    working = PILOT.of(scene).working
    return working if working and message.line == working.single_line else None


def is_wrong(scene: Scene, message: TrainEntered) -> bool:
    return scene.plan.lines[message.line].is_wrong(scene.plan.heading_from(message.location))


def under_block_system(scene: Scene) -> bool:
    return scene.plan.section.block_system == "double_line_block"


def signaller(scene: Scene, location: str) -> str | None:
    """A box is open while this is somebody."""
    return scene.holder(post("signaller", location))


def signing_boxes(scene: Scene) -> list[str]:
    """Both ends, and every open box between."""
    return [place for place in scene.plan.places if place in scene.plan.ends or signaller(scene, place)]


def signature(working: Working, location: str, person: str | None) -> Mark | None:
    """A person's signature at a location, on the current pilot's copy."""
    for role in LOCAL_ROLES:
        holder = working.holders.get(post(role, location))
        if holder and person and person in holder.signatures:
            return Mark(person, holder.signatures[person])
    return None


def box_signature(scene: Scene, working: Working, location: str) -> Mark | None:
    """The signature that stands for a box: that of whoever is, or last was, its signaller."""
    name = post("signaller", location)
    holder, last = working.holders.get(name), scene.state.last_on_duty.get(name)
    whose = last or (holder.given if holder else None)
    if signed := signature(working, location, whose.name if whose else None):
        return signed
    # A box that has had its cancellation has no form left to countersign.
    if holder and holder.acknowledged and holder.signatures:
        return Mark(*next(iter(holder.signatures.items())))
    return None


def first_journey(scene: Scene, working: Working, message: TrainEntered) -> bool:
    """The pilot's first train, taking the forms through the section in the right direction."""
    pilot = working.pilot
    return (
        pilot is not None
        and not pilot.has_had_a_train
        and message.pilot == pilot.name
        and message.accompanied
        and not is_wrong(scene, message)
        and not all(box_signature(scene, working, place) for place in signing_boxes(scene))
    )


def entering_after_first_journey(scene: Scene, message: TrainEntered) -> Working | None:
    working = entering(scene, message)
    return working if working and not first_journey(scene, working, message) else None


def outstanding(working: Working) -> dict[str, Holder]:
    """The holders of form 2414 that have not acknowledged form 2415, by post."""
    return {name: holder for name, holder in working.holders.items() if holder.first_given and not holder.acknowledged}


def end_is_released(working: Working, end: str | None) -> bool:
    """Whether an end has acknowledged the cancellation. Its signaller, who works its signals, speaks for it."""
    if not working.cancelled:
        return False
    box = working.holders.get(post("signaller", end))
    if box and box.first_given:
        return box.acknowledged is not None
    return not any(holder.location == end for holder in outstanding(working).values())


def wrong_direction_trains(scene: Scene, working: Working) -> Iterator[KnownTrain]:
    for name in (working.single_line, working.blocked_line):
        if (line := scene.plan.lines.get(name)) and line.normal_direction:
            # A stray has no direction to tell by.
            yield from (t for t in known_trains(scene, name, OPPOSITE[line.normal_direction]) if t.entry or t.origin)


def entry_signals(scene: Scene, working: Working, direction: Direction | None = None) -> list[Signal]:
    """The entry signals of the single line and the obstructed line."""
    lines = [line for line in scene.plan.lines.values() if line.id in (working.single_line, working.blocked_line)]
    return [signal for line in lines for signal in line.signals_of("entry", direction=direction)]


def pilot_whereabouts(pilot: Pilot) -> str:
    """In words: "at ALDER", "on train 9141"."""
    marks = (("on train", pilot.on), ("at", pilot.at))
    return " ".join(f"{word} {mark.name}" for word, mark in marks if mark) or UNKNOWN


def pilot_place(working: Working) -> str | None:
    pilot = working.pilot
    return pilot_whereabouts(pilot) if pilot and (pilot.at or pilot.on) else None


def pilot_is_at(scene: Scene, working: Working, location: str) -> Condition:
    pilot = working.pilot
    if pilot is None:
        return Condition(False, "the working has no pilot")
    if (place := pilot.at or pilot.on) is None:
        return Condition(False, f"the record does not say where {pilot.name}, the pilot, is", (pilot.since,))
    there = pilot.at is not None and pilot.at.name == location
    text = f"{pilot.name}, the pilot, has been {pilot_place(working)} since {scene.clock(place.since)}"
    return Condition(there, text if there else f"{text}, and is not at {location}", (place.since,))


def relieved_by(working: Working | None, train: str) -> Disabled | None:
    """The disabled train that this train holds a train authority for."""
    for case in working.disabled.values() if working else ():
        if case.authority and case.authority.train == train:
            return case
    return None


def coupled_with(working: Working, train: str) -> list[str]:
    """A train, and any that it is coupled to."""
    case = working.disabled.get(train) or relieved_by(working, train)
    return [case.train, case.authority.train] if case and case.coupled and case.authority else [train]


def leaving(scene: Scene, working: Working, message: TrainReport) -> list[str]:
    """The trains that a report takes out of the section. Ask before the report takes effect."""
    trains = coupled_with(working, message.train) if working.disabled else [message.train]
    # Coupled trains may leave at either end, whichever way each went in.
    at_an_end = len(trains) > 1 and message.complete and message.location in scene.plan.ends
    return trains if at_an_end or leaves_section(scene, message) else []
