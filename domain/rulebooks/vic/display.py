"""How a pilot's working is shown: in `state`, on the diagram, in reports and in the train register."""

from collections.abc import Iterable, Iterator

from domain.facts import Fact, joined
from domain.layout import Signal
from domain.messages.operations import TrainEntered
from domain.rulebooks.vic.messages import relief
from domain.rulebooks.vic.messages.duties import FormsForwarded
from domain.rulebooks.vic.messages.pilot import PilotRelieved, SlwCancelled
from domain.rulebooks.vic.resumption import ending
from domain.rulebooks.vic.state import PILOT, Working
from domain.rulebooks.vic.working import entering, latest, pilot_whereabouts
from domain.rules.display import Among, Display, LeaveToPass, Open, PilotSeen, Tone
from domain.scene import Scene
from domain.words import listed


class PilotDisplay(Display):
    notes = {
        "pilot": "Pilot {name}: {state}",
        "disabled": "Train {name} is disabled: {detail}",
        "protection": "Protection {state} at the {name} end: {detail}",
    }
    for_every_box = (
        SlwCancelled,
        PilotRelieved,
        FormsForwarded,
        relief.TrainDisabled,
        relief.DisablementCancelled,
        relief.ReliefAuthorised,
        relief.ReliefDeparted,
    )

    def facts(self, scene: Scene, among: Among) -> Iterable[Fact]:
        if among == "protection":
            return _protection(scene)
        working = PILOT.of(scene).working
        of_a_working = {"trains": _disabled, "working": _working, "forms": _forms, "authorities": _permissions}
        return of_a_working[among](working) if working else ()

    def at_place(self, scene: Scene, place: str, attendant: str | None) -> Iterator[tuple[str, Tone]]:
        if working := PILOT.of(scene).working:
            holders = [holder for holder in working.holders.values() if holder.location == place]
            if working.cancelled and holders:
                done = all(holder.acknowledged for holder in holders)
                yield ("2415 acknowledged", "soft") if done else ("2415 not acknowledged", "amber")
            elif holders or (attendant and not working.cancelled):
                done = bool(holders) and all(holder.signatures for holder in holders)
                yield ("2414 signed", "soft") if done else ("2414 not signed", "amber")

    def flags(self, scene: Scene) -> Iterator[tuple[str, str]]:
        for end, placed in PILOT.of(scene).protection.items():
            label = "flagman" if placed.metres is None else f"{placed.metres:.9g} m"
            yield end, f"{label}, faulty" if placed.fault else label

    def pilot(self, scene: Scene) -> PilotSeen | None:
        working = PILOT.of(scene).working
        if not (working and (pilot := working.pilot)):
            return None
        return PilotSeen(pilot.at.name if pilot.at else None, pilot.on.name if pilot.on else None)

    def still_open(self, scene: Scene) -> Iterator[Open]:
        state = PILOT.of(scene)
        for working in filter(None, (state.last, state.working)):
            for copy in working.copies:
                yield Open("Form 2414, not withdrawn", copy.post or f"pilot {copy.person}", copy.given)
            for post, holder in working.holders.items():
                if (order := holder.cancellation) and not holder.acknowledged:
                    yield Open("Form 2415, not acknowledged", post, order.since)
            for case in working.disabled.values():
                yield Open("Driver's relief authority", f"train {case.train}", case.declared.since)
                if given := case.authority:
                    yield Open(f"Train authority to relieve {case.train}", f"train {given.train}", given.issued.since)

    def leave_to_pass(self, scene: Scene, line: str, signal: Signal, train: str | None) -> LeaveToPass | None:
        working = PILOT.of(scene).working
        if working and line == working.single_line and signal.id in working.signals:
            return LeaveToPass(train, "listed on form 2414", working.instituted.since)
        return None

    def remark(self, scene: Scene, entry: TrainEntered) -> str | None:
        unpiloted = entering(scene, entry) and not (entry.accompanied or entry.pilot)
        return "It is recorded with no pilot." if unpiloted else None

    def restored(self, scene: Scene) -> str | None:
        return "Double line working restored" if ending(scene) else None

    def brought_forward(self, scene: Scene) -> tuple[int, str] | None:
        working = latest(scene)
        return (working.instituted.since.at, working.blocked_line) if working and not working.ended else None


def _protection(scene: Scene) -> Iterator[Fact]:
    for end, placed in PILOT.of(scene).protection.items():
        how = f"flagman for {placed.work}" if placed.metres is None else f"{placed.metres:.9g} m in"
        yield Fact("protection", end, "faulty" if placed.fault else "placed", placed.placed, joined(how, placed.fault))


def _disabled(working: Working) -> Iterator[Fact]:
    for case in working.disabled.values():
        yield Fact("disabled", case.train, "disabled", case.declared.since, case.place or "")


def _working(working: Working) -> Iterator[Fact]:
    stage, mark = ("cancelled", working.cancelled) if working.cancelled else ("in force", working.instituted)
    stage, mark = ("ended", working.ended) if working.ended else (stage, mark)
    lines = f"{listed([working.blocked_line, *working.also_blocked])} blocked; trains use {working.single_line}"
    yield Fact("working", "single line", stage, mark.since, f"{lines}; by {mark.name}")
    if pilot := working.pilot:
        moved = max([pilot.since, *(mark.since for mark in (pilot.at, pilot.on) if mark)], key=lambda s: s.at)
        yield Fact("pilot", pilot.name, pilot_whereabouts(pilot), moved)


def _forms(working: Working) -> Iterator[Fact]:
    for name, holder in working.holders.items():
        if holder.signatures:
            signed = max(holder.signatures.values(), key=lambda stamp: stamp.at)
            yield Fact("form", f"2414, {name}", "signed", signed, f"by {listed(holder.signatures)}")
        elif holder.given:
            yield Fact("form", f"2414, {name}", "not signed", holder.given.since, f"delivered to {holder.given.name}")
        elif holder.first_given:
            yield Fact("form", f"2414, {name}", "superseded", holder.first_given.since, "the new pilot's is not here")
        if mark := holder.acknowledged:
            yield Fact("form", f"2415, {name}", "acknowledged", mark.since, f"by {mark.name}")
        elif mark := holder.cancellation:
            yield Fact("form", f"2415, {name}", "not acknowledged", mark.since, f"delivered to {mark.name}")


def _permissions(working: Working) -> Iterator[Fact]:
    for end, trains in working.permissions.items():
        for train, mark in trains.items():
            yield Fact("authority", f"for {train} to enter at {end}", "unused", mark.since, f"by {mark.name}")
