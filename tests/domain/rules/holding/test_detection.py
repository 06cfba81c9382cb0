"""How detection follows a train that sets back, divides or closes up on another."""

from domain.occupancy import account
from tests.support.branch_line import (
    AGAINST,
    DOWN,
    LINE,
    ON_DUTY,
    OUT,
    RECORDED_TO_T3,
    SIGNALLED,
    TO_T3,
    UP,
    arrives,
    section_after,
    tracks,
)
from tests.support.marked import check
from tests.support.script import findings


def test_an_unexplained_occupation_that_moves_is_a_train_and_one_that_stays_is_not():
    check(LINE, f"normal\n{tracks('+2 +3')}\n{AGAINST}")
    check(LINE, f"normal\n{tracks('+2 +3 -3')}\n{AGAINST}")
    check(LINE, f"normal\n{tracks('+2 +3 -2')}\n{AGAINST} => SLS-11")
    check(LINE, f"normal\n{tracks('+3 +2 -3')}\n{AGAINST}")


def test_a_train_that_sets_back_is_no_second_train():
    back = f"{SIGNALLED}\n{tracks('+2 -1 +1 -2')}"
    check(LINE, f"{back}\n{AGAINST} => SLS-11")
    check(LINE, f"{back}\n{tracks('-1')}\n{AGAINST}")
    check(LINE, f"{TO_T3}\n{tracks('+2 -3 +1 -2 -1')}\n{AGAINST}")
    check(LINE, f"{TO_T3}\n{tracks('+2 -3 +3 -2')}\n{OUT}\n{AGAINST}")


def test_a_train_that_is_setting_back_bars_a_following_one():
    check(LINE, f"{TO_T3}\n{tracks('+4 -3')}\nsignal.cleared signal=A1")
    check(LINE, f"{TO_T3}\n{tracks('+4 -3 +3 -4')}\nsignal.cleared signal=A1 => SLS-3")


def test_it_was_a_second_train_if_the_track_ahead_takes_the_first_up():
    check(LINE, f"{SIGNALLED}\n{tracks('+2 -1 +1')} => RVD-4\n{tracks('-2 +3/2')}\nheartbeat")


def test_a_train_that_closes_up_on_another_is_not_let_go_with_it():
    closed_up = f"{TO_T3}\npassing.authorised signal=A1 train=3\n{tracks('+1 +2 -1 -2')}"
    check(LINE, f"{closed_up}\n{OUT}\n{AGAINST} => SLS-11?")


def test_what_a_train_leaves_behind_holds_the_line_until_it_clears_or_is_proved_clear():
    parted = f"{TO_T3}\n{tracks('+4 +5 -4 -5')}"
    check(LINE, f"{parted}\n{AGAINST} => SLS-11")
    check(LINE, f"{parted}\n{tracks('-3')}\n{AGAINST}")
    check(LINE, f"{parted}\n{ON_DUTY}\nline.proved_clear line=main by=sig\n{AGAINST}")


def test_two_trains_that_share_a_track_are_both_followed():
    second = f"{TO_T3}\npassing.authorised signal=A1 train=3\n{tracks('+1 +2 -1 -2 +4 +5 -4 -5')}"
    check(LINE, f"{second}\n{AGAINST} => SLS-11")
    check(LINE, f"{second}\n{OUT}\n{AGAINST}")


def test_a_train_that_has_run_off_holds_no_signal_but_its_entry_stays_open():
    off = f"{RECORDED_TO_T3}\n{OUT}"
    check(LINE, f"{off}\nsignal.cleared signal=B2\n{UP}2")
    check(LINE, f"{off}\n{AGAINST} => SLS-11")
    check(LINE, f"{off}\n{arrives(1)}\n{AGAINST}")


def test_a_finding_names_both_trains_and_blames_no_track_circuit_once_it_was_a_train():
    steps = f"{RECORDED_TO_T3}\n{tracks('+5')} => RVD-4\n{UP}2 => SEP-1"
    passed, entered = check(LINE, steps, requested=False)
    assert "train 1 entered" in passed.explanation and "train 2 was recorded" in passed.explanation
    assert "would look the same" not in passed.explanation
    assert entered.explanation.startswith("Train 2 entered main at BAY: train 1 entered main from ASH")


def test_a_train_that_vanished_close_behind_another_is_seen_again_where_it_was():
    steps = f"{CLOSED_UP}\n{tracks('+3 -2')}\n{OUT}\n{arrives(1)}"
    assert [each.last_seen for each in account.trains_on(section_after(steps), "main")] == [("T1",)]
    assert [each.tracks for each in account.trains_on(section_after(f"{steps}\n{tracks('+1')}"), "main")] == [("T1",)]


CLOSED_UP = f"{SIGNALLED}\n{DOWN}1\n{tracks('+2 -1')}\npassing.authorised signal=A1 train=2\n{DOWN}2\n{tracks('+1 -1')}"


def test_what_stays_when_the_leading_train_goes_on_is_the_one_that_had_closed_up():
    trains = account.trains_on(section_after(f"{CLOSED_UP}\n{tracks('+3 +4 -3')}"), "main")
    assert [(each.id, each.tracks, each.condition) for each in trains] == [("1", ("T4",), ""), ("2", ("T2",), "")]


def test_a_signal_does_not_clear_over_a_train_that_the_one_ahead_can_no_longer_be_hiding():
    found = findings(LINE, f"{CLOSED_UP}\n{tracks('+3 -2')}\n?signal.cleared signal=A1")
    assert [each.rule for each in found if each.verdict == "refused"] == ["RVD-1"]


def test_a_train_that_lifts_a_portion_is_followed_from_that_track_as_from_any_other():
    divides = f"{ON_DUTY}\n{RECORDED_TO_T3}\n{tracks('+4 +5 -4')}\n{arrives(1, complete='false')}\n{tracks('-5')}"
    lifts = f"{DOWN}2\n{tracks('+1 +2 -1 -2')}\nportion.lifted train=2 portion=1 by=sig"
    follows = f"{DOWN}3\n{tracks('+1 +2 -1 +1 -2 +2 -1')}"
    trains = account.trains_on(section_after(f"{divides}\n{lifts}\n{follows}"), "main")
    assert [(each.id, each.tracks) for each in trains] == [("2", ("T3",)), ("3", ("T2",))]


def test_a_train_that_shows_again_behind_the_one_that_it_closed_up_to_is_setting_back():
    trains = account.trains_on(section_after(f"{CLOSED_UP}\n{tracks('+3 +1 -2')}"), "main")
    assert [(each.id, each.tracks, each.both_ways) for each in trains] == [("1", ("T3",), False), ("2", ("T1",), True)]
