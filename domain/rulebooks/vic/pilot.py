"""Rules 1(a) and 8(a): where the pilot is, the trains that the pilot sends, and a change of pilot."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.messages.operations import TrainEntered, TrainReport, post
from domain.occupancy.register import reported
from domain.rulebooks.vic.messages.pilot import PilotMoved, PilotRelieved
from domain.rulebooks.vic.state import PILOT, Copy, Pilot, Working
from domain.rulebooks.vic.working import (
    MOST,
    NO_WORKING,
    coupled_with,
    entering,
    latest,
    leaving,
    owe,
    pilot_is_at,
    relieved_by,
)
from domain.rules.chapter import IN_A_WORKING, Chapter, Stage
from domain.scene import Scene
from domain.state.common import Mark

CHAPTER = Chapter()


@CHAPTER.gate("VIC-5", TrainEntered, only=IN_A_WORKING)
def pilot_sends_the_train(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    working = entering(scene, message)
    if working and not relieved_by(working, message.train):
        yield from pilot_is_with(scene, working, message)


def pilot_is_with(scene: Scene, working: Working, message: TrainEntered) -> Iterator[Condition]:
    yield pilot_is_at(scene, working, message.location)
    if (pilot := working.pilot) and message.pilot != pilot.name:
        named = f"the entry names {message.pilot}" if message.pilot else "the entry names no pilot"
        yield Condition(False, f"{named}, and only {pilot.name} may ride on or despatch a train", (pilot.since,))


@CHAPTER.gate("VIC-6", PilotMoved)
def pilot_rides_the_last_train(scene: Scene, message: PilotMoved) -> Iterator[Condition]:
    working = PILOT.of(scene).working
    if not working or not (pilot := working.pilot) or (pilot.at and pilot.at.name == message.location):
        return
    sent = pilot.despatched
    if sent is None:
        yield Condition(True, "the pilot has despatched no train that must be followed")
    elif _brought_round(scene, working, message.location):
        yield Condition(True, "the pilot is being brought round to relieve a disabled train from the advance")
    else:
        text = f"{pilot.name} despatched train {sent.name} at {scene.clock(sent.since)}, so must leave on a train"
        yield Condition(False, text, (sent.since,))


def _brought_round(scene: Scene, working: Working, location: str) -> bool:
    """Rule 13(b)."""
    return any(
        not case.with_pilot
        and (train := scene.state.trains.get(case.train))
        and location == scene.plan.end_of(train.direction)
        and (case.authority is None or case.authority.location == location)
        for case in working.disabled.values()
    )


@CHAPTER.gate("VIC-15", PilotRelieved)
def only_the_institutor_changes_the_pilot(scene: Scene, message: PilotRelieved) -> Iterator[Condition]:
    working = PILOT.of(scene).working
    yield by_the_institutor(working, message.by, "change the pilot") if working else NO_WORKING


def by_the_institutor(working: Working, person: str, act: str) -> Condition:
    name, since = working.instituted
    return Condition(person == name, f"only {name}, who instituted the working, may {act}", (since,))


def appoint(scene: Scene, working: Working, name: str | None) -> None:
    """A pilot starts where the working was instituted, with a fresh form that nobody has signed."""
    for holder in working.holders.values():
        holder.given, holder.signatures = None, {}
    if name is None:
        return
    working.pilot = Pilot(name, scene.now, Mark(working.location, scene.now) if working.location else None)
    working.copies = [*working.copies[-MOST:], Copy(working.series, None, name, scene.now)]
    owe(scene, working, f"signed {name}", "VIC-21", f"nothing shows that {name} signed form 2414 as pilot")
    owe(scene, working, f"badge {name}", "VIC-21", f"nothing shows that {name} had the pilot's badge or a red flag")
    if any(scene.holder(post("officer_in_charge", place)) == name for place in scene.plan.places):
        text = f"nothing shows that {name}, an officer in charge acting as pilot, left an endorsed copy of the form"
        owe(scene, working, "endorsed", "VIC-21", text)


@CHAPTER.effect(PilotRelieved)
def change_pilot(scene: Scene, message: PilotRelieved) -> None:
    if working := PILOT.of(scene).working:
        working.series += 1
        appoint(scene, working, message.pilot)


@CHAPTER.effect(TrainEntered, only=IN_A_WORKING)
def ride_or_despatch(scene: Scene, message: TrainEntered) -> None:
    working = PILOT.of(scene).working
    if not working or not (pilot := working.pilot) or message.pilot != pilot.name:
        return
    pilot.has_had_a_train = True
    if message.accompanied:
        pilot.at, pilot.on, pilot.despatched = None, Mark(message.train, scene.now), None
    elif entering(scene, message) and pilot.at and pilot.at.name == message.location:
        pilot.despatched = Mark(message.train, scene.now)


@CHAPTER.effect(TrainReport, stage=Stage.BEFORE)
def travel(scene: Scene, message: TrainReport) -> None:
    working = latest(scene)
    if not working or not (pilot := working.pilot) or not pilot.on:
        return
    if pilot.on.name not in coupled_with(working, message.train):
        return
    train = reported(scene, message)
    stops = message.type == "train.arrived" or bool(leaving(scene, working, message))
    if message.location not in scene.plan.ends:
        pilot.at = Mark(message.location, scene.now) if stops else None
    elif stops or train is None or message.location == scene.plan.end_of(train.direction):
        # The pilot rides in front, so arrives even if the tail does not.
        _arrive(scene, working, pilot, message.location, "train")


@CHAPTER.effect(PilotMoved)
def go_by_road(scene: Scene, message: PilotMoved) -> None:
    working = PILOT.of(scene).working
    if working and (pilot := working.pilot) and (pilot.on or not pilot.at or pilot.at.name != message.location):
        pilot.despatched = None
        _arrive(scene, working, pilot, message.location, "road")


def _arrive(scene: Scene, working: Working, pilot: Pilot, location: str, means: str) -> None:
    pilot.at, pilot.on = Mark(location, scene.now), None
    if location in scene.plan.ends and location != working.location and not working.first_trip:
        working.first_trip = Mark(means, scene.now)
