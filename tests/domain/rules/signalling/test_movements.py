"""The direction of an occupation, and what counts as a known train."""

import pytest

from domain.messages.codec import parse
from domain.rules import traffic
from tests.support.lines import SINGLE
from tests.support.marked import changed
from tests.support.script import judged, messages

LET_IN = "normal\npassing.authorised signal=WG15 train=1\n"
ENTERED = "train.entered line=main location=WALLERAWANG train=1"


def after(steps, layout=SINGLE):
    return judged(layout, messages(layout, steps)).sections[layout.sections[0].id]


def known(steps, **options):
    return [train.name for train in traffic.known_trains(after(steps), "main", **options)]


@pytest.mark.parametrize(("gap_s", "trains"), [(5, ["train 1 on T2"]), (300, ["train 1 on T2"]), (301, [])])
def test_a_train_that_vanished_from_the_first_track_had_set_back_unless_the_next_soon_shows_it(gap_s, trains):
    steps = f"{LET_IN}track.occupied track=T1\ntrack.cleared track=T1\n+{gap_s} track.occupied track=T2"
    assert known(steps) == trains


def test_a_train_heading_away_gives_no_direction():
    steps = "track.occupied track=T1\ntrack.occupied track=T2\ntrack.cleared track=T1\ntrack.occupied track=T1"
    scene = after(LET_IN + steps)
    assert [train.name for train in traffic.known_trains(scene, "main")] == ["train 1 on T2"]
    assert [text[:2] for text, _ in traffic.unexplained(scene, "main")] == ["T1"]


def test_an_unexplained_occupation_that_spreads_to_a_first_track_is_no_entry():
    network = judged(SINGLE, messages(SINGLE, "normal\ntrack.occupied track=T2\ntrack.occupied track=T1"))
    assert network.findings() == []


@pytest.mark.parametrize("order", [1, -1])
def test_a_train_that_is_both_recorded_and_detected_is_one_train(order):
    first, second = [ENTERED, "track.occupied track=T1"][::order]
    assert known(f"{LET_IN}{first}\n{second}\ntrack.occupied track=T2") == ["train 1"]


def test_a_train_that_is_being_recorded_is_not_ahead_of_itself():
    steps = LET_IN + "track.occupied track=T1"
    assert known(steps) == ["train 1 on T1"]
    assert known(steps, entering=parse(messages(SINGLE, ENTERED)[0])) == []


def test_a_recorded_entry_explains_what_had_been_unexplained():
    scene = after(f"normal\ntrack.occupied track=T1\ntrack.occupied track=T2\n{ENTERED}\ntrack.occupied track=T3")
    assert [(there.direction, tracks) for there, tracks in traffic.movements(scene, "main")] == [
        ("down", ["T1", "T2", "T3"])
    ]


@pytest.mark.parametrize(("signal", "direction"), [("WG15", "down"), ("TA32", "up")])
def test_a_line_of_one_track_takes_its_direction_from_either_end(signal, direction):
    line = SINGLE.sections[0].lines[0]
    signals = tuple(each.model_copy(update={"block": ("T5",), "overlap": ()}) for each in line.signals)
    short = changed(SINGLE, line={"tracks": ("T5",), "signals": signals, "diverges": {}})
    scene = after(
        f"normal\nsignal.cleared signal={signal}\ntrack.occupied track=T5", short.model_copy(update={"boxes": ()})
    )
    assert [train.direction for train in traffic.known_trains(scene, "main")] == [direction]
