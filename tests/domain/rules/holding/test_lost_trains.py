"""A train that detection loses in mid-line."""

import pytest

from domain.occupancy import account
from tests.support.branch_line import (
    AGAINST,
    LINE,
    LOST,
    ON_DUTY,
    RECORDED_TO_T3,
    SIGNALLED,
    TO_T3,
    arrives,
    section_after,
    tracks,
)
from tests.support.marked import changed, check
from tests.support.script import findings


def test_a_lost_train_holds_the_line():
    check(LINE, f"{LOST}\n+7200 signal.cleared signal=B2 => SLS-3")
    check(LINE, f"{LOST}\n{AGAINST} => SLS-11")
    check(LINE, f"{SIGNALLED}\n{tracks('+2 -1 -2')} => XCK-6~\nsignal.cleared signal=A1 => RVD-1")


@pytest.mark.parametrize(
    "way_off",
    [tracks("+4 +5 -4 -5"), arrives(7), f"{ON_DUTY}\nline.proved_clear line=main by=sig"],
    ids=["seen again", "arrives", "proved clear"],
)
def test_a_lost_train_has_a_way_off(way_off):
    check(LINE, f"{LOST}\n{way_off}\nsignal.cleared signal=B2")


def test_a_flicker_of_the_last_track_is_not_a_lost_train_leaving():
    check(LINE, f"{LOST}\n{tracks('+5 -5/1')} => XCK-7~\n{AGAINST} => SLS-11")


def test_a_train_that_comes_in_against_a_lost_one_is_not_taken_for_it():
    check(LINE, f"{SIGNALLED}\n{tracks('+2 -1 -2')} => XCK-6~\n{tracks('+5')} => RVD-4\n{tracks('+4 -5')}")


def test_if_it_goes_no_further_in_it_may_have_been_the_lost_train_leaving():
    check(LINE, f"{LOST}\n{tracks('+5')} => RVD-4.\n{tracks('-5')}\n{AGAINST} => SLS-11?")


def test_a_lost_train_may_be_seen_again_setting_back():
    check(LINE, f"{TO_T3}\n{tracks('+4 -3 -4')} => XCK-6~\n{tracks('+3 +2 -3 +1 -2 -1')}\n{AGAINST}")


def test_a_lost_train_blames_nobody_once_another_has_run_the_whole_line():
    steps = f"""
        {LOST}
        ! signal.cleared signal=B2 => SLS-3
        {tracks("+5")}
        +1 signal.replaced signal=B2
        {tracks("+4 -5 +3 -4 +2 -3 +1 -2 -1")}
        signal.cleared signal=B2 => SLS-3?
    """
    check(LINE, steps)


@pytest.mark.parametrize("start", [TO_T3, RECORDED_TO_T3])
def test_at_reversed_siding_points_it_has_gone_into_the_siding(start):
    points = "points.detected points=GF lie="
    check(LINE, f"{start}\n{points}reverse\n{tracks('-3')}\n{points}normal\n{AGAINST}")


def test_but_not_if_the_layout_has_that_siding_elsewhere():
    steps = f"{TO_T3}\npoints.detected points=GF lie=reverse\n{tracks('-3')} => XCK-6~\n{AGAINST} => SLS-11"
    check(changed(LINE, line={"sidings": {"T2": ("GF",)}}), steps)


def test_a_train_that_was_lost_on_two_tracks_at_once_is_seen_again_on_either():
    trains = account.trains_on(section_after(f"{TO_T3}\n{tracks('+4 -3 -4/0 +3')}"), "main")
    assert [each.tracks for each in trains] == [("T3",)]


def test_the_last_track_is_not_taken_for_a_lost_train_that_may_have_set_back():
    found = findings(LINE, f"{TO_T3}\n{tracks('+4 -3 -4 +3 +5')}")
    assert [each.verdict for each in found if each.rule == "RVD-4"] == ["breach"]
