"""A section's state as plain facts: what each thing shows, and the message since which it has."""

from collections import Counter
from collections.abc import Iterator

from domain.facts import UNKNOWN, Fact, joined
from domain.messages.operations import post
from domain.occupancy import account
from domain.plan import Kind
from domain.rules import traffic
from domain.rules.display import Among, PilotSeen
from domain.rules.method import working_in_force
from domain.rules.shelf import under
from domain.scene import Scene
from domain.state.common import KnownTrain, Mark, Train
from domain.words import listed

AT_REST = ("stop", "clear", "normal", "in", "unattended")
EQUIPMENT: dict[Kind, str] = {
    "signal": "signal",
    "track": "track",
    "points": "points",
    "control": "control",
    "staff": "staff",
    "release": "key",
}


def facts(scene: Scene) -> list[Fact]:
    parts = (_equipment, _protection, _trains, _working, _authorities, _people)
    return [fact for part in parts for fact in part(scene)]


def obstruction(scene: Scene) -> tuple[tuple[str, ...], str] | None:
    """The blocked lines and the single line, while a working is in force."""
    working = working_in_force(scene)
    return (working.blocked_lines, working.single_line) if working else None


def pilot_seen(scene: Scene) -> PilotSeen:
    return next((seen for display in under(scene).displays if (seen := display.pilot(scene))), PilotSeen(None, None))


def train_whereabouts(scene: Scene, train: Train) -> str:
    """The last that the register says of it."""
    if train.incomplete:
        return account.portion_in_words(scene, train.incomplete.name)
    if train.reached:
        return f"{'passed' if train.passed else 'at'} {train.reached.name}"
    return "let out of a siding" if train.let_out else f"entered at {scene.plan.start_of(train.direction)}"


def train_in_words(scene: Scene, train: KnownTrain) -> str:
    """All that the account says of it."""
    seen, doubt = train.tracks and f"on {listed(train.tracks)}", train.doubt and f"in doubt: {train.doubt}"
    if train.entry:
        condition = "" if train.is_portion else train.condition
        return joined(train.direction, train_whereabouts(scene, train.entry), seen, condition, doubt)
    return joined(train.origin and train.direction, seen, train.condition, "not in the register", doubt)


def _of_rulebooks(scene: Scene, among: Among) -> Iterator[Fact]:
    return (fact for display in under(scene).displays for fact in display.facts(scene, among))


def _equipment(scene: Scene) -> Iterator[Fact]:
    plan, state = scene.plan, scene.state
    for kind, called in EQUIPMENT.items():
        for name in [name for name, its_kind in plan.equipment.items() if its_kind == kind]:
            thing = plan.signals.get(name) or plan.staffs.get(name)
            label = thing and thing.label and f"marked {thing.label}"
            if reading := state.readings.get(name):
                shows = "no detection" if reading.shows == "none" else reading.shows
                yield Fact(called, name, shows, reading.since, joined(label, _more(scene, name)))
            else:
                why = "no report since the feed was lost" if state.feed_lost else "never reported"
                yield Fact(called, name, UNKNOWN, state.feed_lost, joined(label, why))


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
    yield from _of_rulebooks(scene, "protection")
    for key, work in state.works.items():
        detail = joined(
            f"officer {work.officer}",
            work.signals and f"protected by {listed(work.signals)}",
            work.admitted and f"admitted {listed(work.admitted)}",
        )
        yield Fact("work", key, "suspended" if work.suspended else "started", work.suspended or work.started, detail)


def _trains(scene: Scene) -> Iterator[Fact]:
    state, names = scene.state, Counter[str]()
    trains = [train for line in scene.plan.lines for train in account.trains_on(scene, line)]
    for train in sorted(trains, key=lambda train: (bool(train.entry), train.entry and train.since.at)):
        name = (
            train.id
            or f"unidentified {'on' if train.tracks else 'since'} {(*train.tracks, scene.clock(train.since))[0]}"
        )
        names[name] += 1
        name += f" ({names[name]})" * (names[name] > 1)
        yield Fact("train", name, f"on {train.line}", train.since, train_in_words(scene, train))
    away = {train.id: Mark(train.line, train.off) for train in state.trains.values() if train.in_siding and train.off}
    for name, mark in (state.occupancy.put_away | away).items():
        yield Fact("put away", name, f"clear of {mark.name}", mark.since)
    yield from _of_rulebooks(scene, "trains")
    yield from (Fact("berth", berth, mark.name, mark.since) for berth, mark in sorted(state.berths.items()))


def _working(scene: Scene) -> Iterator[Fact]:
    state = scene.state
    if state.manual_block:
        yield Fact("working", "manual block", "in force", state.manual_block)
    yield from _of_rulebooks(scene, "working")
    yield from _of_rulebooks(scene, "forms")


def _authorities(scene: Scene) -> Iterator[Fact]:
    state = scene.state
    for signal, train, given in state.passings:
        yield Fact("authority", f"for {train} to pass {signal}", "unused", given)
    yield from _of_rulebooks(scene, "authorities")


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
