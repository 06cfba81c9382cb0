"""A section's state as plain facts: what each thing shows, and the message since which it has."""

from collections.abc import Iterator
from datetime import tzinfo
from typing import Any, NamedTuple

from domain.findings import Stamp
from domain.messages.operations import post
from domain.plan import Kind
from domain.rules import traffic
from domain.scene import Scene
from domain.state.common import Train
from domain.state.pilot import Pilot, Working
from domain.times import moment
from domain.words import listed

UNKNOWN = "unknown"
AT_REST = ("stop", "clear", "normal", "in", "unattended")
EQUIPMENT: dict[Kind, str] = {
    "signal": "signal",
    "track": "track",
    "points": "points",
    "control": "control",
    "staff": "staff",
    "release": "key",
}


class Fact(NamedTuple):
    """`kind` and `name` tell one fact of a section from the rest."""

    kind: str
    name: str
    state: str
    since: Stamp | None = None
    detail: str = ""

    def row(self, section: str, zone: tzinfo) -> dict[str, Any]:
        since = self.since
        return {
            "section": section,
            "kind": self.kind,
            "name": self.name,
            "state": self.state,
            "since": moment(since.at, zone).isoformat() if since else None,
            "message": since.id if since else None,
            "source": since.source if since else None,
            "detail": self.detail,
        }


def facts(scene: Scene) -> list[Fact]:
    parts = (_equipment, _protection, _trains, _working, _forms, _authorities, _people)
    return [fact for part in parts for fact in part(scene)]


def obstruction(scene: Scene) -> tuple[tuple[str, ...], str] | None:
    """The blocked lines and the single line, while a working is in force."""
    if piloted := scene.state.pilot.working:
        return (piloted.blocked_line, *piloted.also_blocked), piloted.single_line
    controlled = scene.state.controller.working
    return ((controlled.blocked_line,), controlled.single_line) if controlled else None


def pilot_whereabouts(pilot: Pilot) -> str:
    places = [pilot.on and f"on train {pilot.on.name}", pilot.at and f"at {pilot.at.name}"]
    return " ".join(place for place in places if place) or UNKNOWN


def train_whereabouts(scene: Scene, train: Train) -> str:
    """The last that the register says of it."""
    if train.incomplete:
        return f"incomplete at {train.incomplete.name}"
    if train.reached:
        return f"{'passed' if train.passed else 'at'} {train.reached.name}"
    return f"entered at {scene.plan.start_of(train.direction)}"


def _joined(*parts: object) -> str:
    return "; ".join(str(part) for part in parts if part)


def _equipment(scene: Scene) -> Iterator[Fact]:
    plan, state = scene.plan, scene.state
    for kind, called in EQUIPMENT.items():
        for name in [name for name, its_kind in plan.equipment.items() if its_kind == kind]:
            thing = plan.signals.get(name) or plan.staffs.get(name)
            label = thing and thing.label and f"marked {thing.label}"
            if reading := state.readings.get(name):
                shows = "no detection" if reading.shows == "none" else reading.shows
                yield Fact(called, name, shows, reading.since, _joined(label, _more(scene, name)))
            else:
                why = "no report since the feed was lost" if state.feed_lost else "never reported"
                yield Fact(called, name, UNKNOWN, state.feed_lost, _joined(label, why))


def _more(scene: Scene, name: str) -> str:
    signalling = scene.state.signalling
    if occupation := signalling.occupations.get(name):
        if occupation.train:
            return f"by train {occupation.train}"
        return f"by {traffic.a_train(occupation.direction)}" if occupation.direction else "unexplained"
    if aspect := signalling.aspects.get(name):
        return f"aspect {aspect}"
    others = [half for joint in signalling.joints if name in joint.halves for half in joint.halves if half != name]
    return f"joined to {listed(others)}" if others else ""


def _protection(scene: Scene) -> Iterator[Fact]:
    plan, state = scene.plan, scene.state
    yield from (Fact("sleeve", name, "on", since) for name, since in state.blocked.items() if name in plan.equipment)
    yield from (Fact("clip", name, "secured", since) for name, since in state.secured.items())
    for name in plan.crossings:
        mark = state.crossings.get(name)
        yield Fact("crossing", name, mark.name, mark.since) if mark else Fact("crossing", name, "unattended")
    for end, placed in state.pilot.protection.items():
        how = f"flagman for {placed.work}" if placed.metres is None else f"{placed.metres:.9g} m in"
        yield Fact("protection", end, "faulty" if placed.fault else "placed", placed.placed, _joined(how, placed.fault))
    yield from (Fact("sign", place, "placed", since) for place, since in state.controller.signs.items())
    yield from (Fact("infield", place, "placed", since) for place, since in state.controller.infield.items())
    for key, work in state.works.items():
        detail = _joined(f"officer {work.officer}", work.signals and f"protected by {listed(work.signals)}")
        yield Fact("work", key, "suspended" if work.suspended else "started", work.suspended or work.started, detail)


def _trains(scene: Scene) -> Iterator[Fact]:
    state = scene.state
    detected: dict[str, list[str]] = {}
    for line in scene.plan.lines:
        for occupation, tracks in traffic.movements(scene, line):
            if occupation.train and traffic.is_recorded(scene, line, occupation):
                detected.setdefault(occupation.train, []).extend(tracks)
            elif occupation.direction or occupation.train:
                name = occupation.train or f"unidentified on {tracks[0]}"
                where = _joined(occupation.direction, f"on {listed(tracks)}", "not in the register")
                yield Fact("train", name, f"on {line}", occupation.origin, where)
    for train in state.trains.values():
        seen = train.id in detected and f"on {listed(detected[train.id])}"
        detail = _joined(train.direction, train_whereabouts(scene, train), seen)
        yield Fact("train", train.id, f"on {train.line}", train.entered, detail)
    for working in filter(None, [state.pilot.working]):
        for disabled in working.disabled.values():
            yield Fact("disabled", disabled.train, "disabled", disabled.declared.since, disabled.place or "")
    yield from (Fact("berth", berth, mark.name, mark.since) for berth, mark in sorted(state.berths.items()))


def _working(scene: Scene) -> Iterator[Fact]:
    state = scene.state
    if state.manual_block:
        yield Fact("working", "manual block", "in force", state.manual_block)
    if piloted := state.pilot.working:
        stage, mark = ("cancelled", piloted.cancelled) if piloted.cancelled else ("in force", piloted.instituted)
        stage, mark = ("ended", piloted.ended) if piloted.ended else (stage, mark)
        lines = f"{listed([piloted.blocked_line, *piloted.also_blocked])} blocked; trains use {piloted.single_line}"
        yield Fact("working", "single line", stage, mark.since, f"{lines}; by {mark.name}")
        if pilot := piloted.pilot:
            moved = max([pilot.since, *(mark.since for mark in (pilot.at, pilot.on) if mark)], key=lambda s: s.at)
            yield Fact("pilot", pilot.name, pilot_whereabouts(pilot), moved)
    if controlled := state.controller.working:
        lines = f"{controlled.blocked_line} blocked; trains use {controlled.single_line}; by {controlled.by}"
        yield Fact("working", "single line, controller", "in force", controlled.instituted, lines)
    for place, mark in state.controller.noncrossing.items():
        yield Fact("noncrossing", place, "established", mark.since, mark.name and f"worker {mark.name}")


def _forms(scene: Scene) -> Iterator[Fact]:
    working: Working | None = scene.state.pilot.working
    for name, holder in working.holders.items() if working else ():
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


def _authorities(scene: Scene) -> Iterator[Fact]:
    state = scene.state
    for signal, train, given in state.passings:
        yield Fact("authority", f"for {train} to pass {signal}", "unused", given)
    for end, trains in state.pilot.working.permissions.items() if state.pilot.working else ():
        for train, mark in trains.items():
            yield Fact("authority", f"for {train} to enter at {end}", "unused", mark.since, f"by {mark.name}")
    for each in state.controller.authorities:
        stages = {"completed": each.completed, "in use": each.used or each.started, "read back": each.read_back}
        stage, since = next(((stage, at) for stage, at in stages.items() if at), ("issued", each.issued))
        yield Fact("authority", each.id, stage, since, f"train {each.train} from {each.location} to {each.limit}")


def _people(scene: Scene) -> Iterator[Fact]:
    plan, state = scene.plan, scene.state
    boxes = [post("signaller", place) for place in dict.fromkeys([*plan.places, *plan.approaches])]
    for name in dict.fromkeys([*boxes, *sorted(state.last_on_duty)]):
        if mark := state.on_duty.get(name):
            yield Fact("duty", name, mark.name, mark.since)
        elif last := state.last_on_duty.get(name):
            yield Fact("duty", name, "nobody", None, f"{last.name} has signed off")
        else:
            yield Fact("duty", name, UNKNOWN, None, "nobody has signed on")
    yield from (Fact("box", place, "switched out", since) for place, since in state.switched_out.items())


def differences(then: list[Fact], now: list[Fact]) -> Iterator[tuple[Fact | None, Fact | None]]:
    """The facts that are not the same in two accounts of one moment."""
    was = {(fact.kind, fact.name): fact for fact in then}
    for fact in now:
        if (before := was.pop((fact.kind, fact.name), None)) != fact:
            yield before, fact
    yield from ((fact, None) for fact in was.values())
