"""Whatever is reported, in whatever order, under any layout: seeded random records."""

import random

import pytest

from domain.messages.codec import parse
from domain.network import Network
from domain.plan import equipment_of
from domain.railway import Railways
from domain.rules.held import held_conditions
from domain.times import SECOND
from tests.support.lines import BOTH_WAYS, JOINED, PAPER, SINGLE, STATION
from tests.support.marked import changed, mirrored, through_snapshots
from tests.support.script import layout, messages

LAYOUTS = {
    "single": SINGLE,
    "both ways": changed(BOTH_WAYS, rulebooks=("RVD", "SLS", "BID")),
    "joined": JOINED,
    "station": STATION,
    "paper": PAPER,
    "pilot": changed(layout("pilot-working"), rulebooks=("RVD", "VIC")),
}
STEPS = {
    "track": ["track.occupied track={}", "track.cleared track={}"] * 4 + ["track.occupied track={} first=true"],
    "signal": [
        *["signal.cleared signal={}", "?signal.cleared signal={}", "signal.replaced signal={}"],
        *["signal.cleared signal={} first=true", "signal.replaced signal={}", "train.stopped signal={}"],
        *["passing.authorised signal={} train=1", "passing.cancelled signal={} train=1"],
    ],
    "points": [
        "points.detected points={} lie=normal",
        "points.detected points={} lie=reverse",
        "points.secured points={}",
    ],
    "control": ["control.detected control={} normal=true", "control.detected control={} normal=false"],
    "staff": ["staff.removed staff={}", "staff.restored staff={}"],
    "release": ["release.taken release={}", "release.restored release={}"],
}


def possible_steps(railway):
    for section in railway.sections:
        yield from (step.format(name) for kind, name in equipment_of(section) for step in STEPS.get(kind, ()))
        here = f"section={section.id}"
        yield from (f"feed.lost {here}", "work.ended work=W")
        for line in section.lines:
            yield f"work.started {here} work=W line={line.id} officer=po"
            if line.staffs:
                yield f"staff.joined staffs=[{line.staffs[0].id},{line.staffs[1].id}]"
            if "VIC" in section.rulebooks:
                yield f"slw.instituted blocked_line={line.id} location={section.ends[0]} pilot=p by=s"
            for end, train in ((end, train) for end in section.ends or () for train in "12"):
                yield f"train.entered {here} line={line.id} location={end} train={train}"
                yield f"train.arrived {here} location={end} train={train} complete=true"


def record(railway, seed, length):
    chance, steps = random.Random(seed), list(possible_steps(railway))
    chosen = (f"+{chance.choice([0, 1, 4, 6, 20])} {chance.choice(steps)}" for _ in range(length))
    return messages(railway, "\n".join(["normal", *chosen]))


def folded(railways, data):
    network = Network(railways)
    for each in data:
        network.judge(railways.place(parse(each)))
    return network


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize("seed", range(2))
def test_a_snapshot_at_any_point_changes_no_finding(name, seed):
    railway = LAYOUTS[name]
    data = record(railway, seed, 250)
    middle = Railways(railway).place(parse(data[150])).at + SECOND // 2
    railways = Railways(railway, [(middle, mirrored(railway))] if seed else [])
    findings = folded(railways, data).findings()
    assert findings
    assert through_snapshots(railways, data) == findings


@pytest.mark.parametrize("name", ["single", "both ways", "joined"])
def test_the_watch_agrees_with_a_fresh_look_and_looking_changes_nothing(name):
    railways = Railways(LAYOUTS[name])
    network = Network(railways)
    for each in record(LAYOUTS[name], 7, 500):
        placed = railways.place(parse(each))
        network.judge(placed)
        for scene in (network.sections[section] for section in placed.route.sections):
            scene.advance(placed.at)
            before = scene.state.to_bytes()
            scene.conditions(placed.message, placed.at)
            failing = {
                (signal, rule)
                for signal in scene.plan.signals
                if scene.shows(signal) == "proceed"
                for rule, conditions in held_conditions(scene, signal).items()
                if any(condition.held is False for condition in conditions)
            }
            assert {(s, rule) for s, rules in scene.state.signalling.broken.items() for rule in rules} == failing
            assert scene.state.to_bytes() == before


def test_the_state_does_not_grow_with_the_record():
    data = record(SINGLE, 3, 4000)
    short, long = (folded(Railways(SINGLE), data[:end]).sections[SINGLE.sections[0].id] for end in (400, None))
    assert len(long.state.to_bytes()) < 2 * len(short.state.to_bytes())


def revised(first, second, steps, after_step):
    data = messages(first, steps)
    effective = Railways(first).place(parse(data[after_step])).at + SECOND
    return [(f.rule, f.explanation) for f in folded(Railways(first, [(effective, second)]), data).findings()]


def test_a_revised_layout_that_drops_a_condition_drops_its_finding():
    steps = "normal\nsignal.cleared signal=WG15\ncontrol.detected control=TRAP1 normal=false\nheartbeat"
    assert [rule for rule, _ in revised(SINGLE, SINGLE, steps, -2)] == ["SLS-6"]
    assert revised(SINGLE, changed(SINGLE, line={"traps": ()}), steps, -2) == []


def test_a_revised_layout_binds_a_signal_that_is_already_at_proceed():
    steps = "normal\ncontrol.detected control=TRAP1 normal=false\nsignal.cleared signal=WG15\nheartbeat"
    ((rule, explanation),) = revised(changed(SINGLE, rulebooks=("RVD",)), SINGLE, steps, -2)
    assert rule == "SLS-6"
    assert explanation.startswith("A revised layout took effect at 06:00:41, and WG15 still showed proceed 5 s later")
