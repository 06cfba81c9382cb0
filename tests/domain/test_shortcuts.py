"""What is done only to save time changes no finding and no state."""

import random
from datetime import UTC, datetime

import pytest

from adapters.simulation.traffic import simulated
from domain.errors import BadInput
from domain.messages.codec import parse
from domain.network import Network
from domain.railway import Railways
from domain.rules.chapter import EVERY_OCCASION
from domain.times import micros
from tests.support import script

START = micros(datetime(2026, 3, 2, tzinfo=UTC))


def without_later_workings(railway):
    """Traffic that carries on as if each working after the first had been instituted."""
    clean = [each.data for each in simulated(railway, 1, START, 2000, violations=0.3)]
    later = [data["id"] for data in clean if data["type"] == "slw.instituted"][1:]
    return [data for data in clean if data["id"] not in later]


def disorderly(railway):
    """A day's traffic with lines missing, and others said again at the wrong time, in and out of workings."""
    chance, clean = random.Random(1), [each.data for each in simulated(railway, 1, START, 2000, violations=0.3)]
    kept = [data for data in clean if chance.random() > 0.03]
    return kept + [chance.choice(clean) | {"id": f"x{n}", "time": chance.choice(clean)["time"]} for n in range(300)]


def outcome(network):
    return network.findings(), [section.state.to_bytes() for section in network.sections.values()]


@pytest.mark.parametrize("name", ["pilot-working", "controller-working"])
@pytest.mark.parametrize("traffic", [without_later_workings, disorderly])
def test_checks_and_effects_do_nothing_but_on_their_occasion(name, traffic, monkeypatch):
    railway = script.layout(name)
    data = traffic(railway)
    quick = outcome(script.judged(railway, data))
    monkeypatch.setattr("domain.as_read.ALWAYS", EVERY_OCCASION)
    assert outcome(script.judged(railway, data)) == quick
    assert len(quick[0]) > 10


def test_a_run_for_one_section_is_judged_as_its_messages_are_singly():
    railway = script.layout("single-line")
    data = [each | {"request": True} if each["type"] == "signal.cleared" else each for each in disorderly(railway)]
    network, singly = Network(Railways(railway)), script.judged(railway, data)
    run = sorted((network.railways.place(parse(each)) for each in data), key=lambda placed: placed.at)
    network.judge_in(railway.sections[0].id, run)
    network.horizon = run[-1].at
    assert outcome(network) == outcome(singly)
    assert network.refused == singly.refused != {}


def test_a_held_condition_is_worded_as_things_stood_when_it_broke():
    railway = script.layout("single-line")
    steps = """
        normal
        +30 signal.cleared signal=TA32
        +28.25 track.occupied track=T6
        +3 track.occupied track=T5
        +9 heartbeat
    """
    (finding,) = script.judged(railway, script.messages(railway, steps, datetime(2026, 3, 2, 23, 59))).findings()
    # Neither the next day's date nor the second track, which both came before it fell due.
    assert finding.explanation.endswith("5 s later: block track T6 has been occupied since 23:59:58.")
    assert [stamp.at for stamp in finding.evidence] == [finding.message.at - 28_250_000]


@pytest.mark.parametrize("time", [1772391320, "1772391320", "2026-03-02", datetime(2026, 3, 2).date(), None])
def test_a_time_must_be_written_out(time):
    with pytest.raises(BadInput, match="write a date and a time"):
        parse({"id": "1", "type": "heartbeat", "time": time})
