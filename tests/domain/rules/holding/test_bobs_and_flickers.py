"""Track circuits that change for only a moment."""

import pytest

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


def test_a_bob_changes_nothing():
    check(LINE, f"{TO_T3}\n{tracks('-3 +3/5')} => XCK-7~\n{AGAINST} => SLS-11\n{OUT}")


def test_a_request_during_a_bob_meets_the_train():
    steps = f"{SIGNALLED}\n{tracks('+2 -1 -2')}\n+1 ?signal.cleared signal=A1\n+1 ?{AGAINST}\n{tracks('+2/1')}"
    assert [(f.rule, f.verdict) for f in findings(LINE, steps)] == [
        ("RVD-1", "refused"),
        ("SLS-11", "refused"),
        ("XCK-7", "discrepancy"),
    ]


@pytest.mark.parametrize(("gap_s", "refused"), [(5, True), (5.001, False)])
def test_a_request_waits_the_reaction_time_for_a_train_that_has_run_off(gap_s, refused):
    assert bool(findings(LINE, f"{TO_T3}\n{OUT}\n+{gap_s} ?{AGAINST}")) == refused


def test_the_last_track_may_bob_too():
    check(LINE, f"{TO_T3}\n{OUT}\n{tracks('+5/2')} => XCK-7~\n{AGAINST} => SLS-11")


def test_a_bob_of_the_first_track_is_no_second_entry_and_the_train_may_still_be_recorded():
    check(LINE, f"{ON_DUTY}\n{SIGNALLED}\n{tracks('-1 +1/0.4')} => XCK-7~\n{DOWN}1\n{tracks('+2 -1')}")


def test_a_bob_in_the_middle_of_a_long_train_does_not_part_it():
    steps = f"{SIGNALLED}\n{tracks('+2 +3 -2 +2/1 -1 -2')}\n{OUT}"
    assert account.everything(section_after(steps)) == []


@pytest.mark.parametrize("track", [1, 3, 5])
def test_a_flicker_is_no_entry(track):
    check(LINE, f"{ON_DUTY}\nnormal\n{tracks(f'+{track} -{track}/5')} => XCK-7~\n{AGAINST}")


def test_an_occupation_longer_than_the_reaction_time_is_an_entry():
    (found,) = check(LINE, f"normal\n{tracks('+1')} => RVD-4\n{tracks('-1/5.001')}\nheartbeat")
    assert "a failed track circuit would look the same" in found.explanation


def test_a_flicker_uses_up_no_authority():
    steps = f"""
        normal
        passing.authorised signal=A1 train=1
        {tracks("+1 -1/0.4")} => XCK-7~
        {AGAINST} => SLS-11
        passing.cancelled signal=B2 train=2
        +400 track.occupied track=T1
    """
    check(LINE, steps)


def test_a_flicker_is_not_the_train_that_was_recorded_in():
    steps = (
        f"normal\npassing.authorised signal=A1 train=1\n{DOWN}1\n{tracks('+1 -1/0.4')} => XCK-7~\n{tracks('+1/400')}"
    )
    check(LINE, steps)


def test_flickers_in_sequence_are_a_light_vehicle():
    steps = f"normal\n{tracks('+1')} => RVD-4\n{tracks('-1/2 +2/60 -2/2')} => XCK-6~\n{tracks('+3/60 -3/2')}"
    found = check(LINE, f"{steps}\n{AGAINST} => SLS-11")
    assert "would look the same" not in found[0].explanation
    check(LINE, f"{steps}\n{tracks('+4/60 -4/2 +5/60 -5/2')}\n{AGAINST}")


def test_flickers_far_apart_in_time_or_place_are_not():
    check(
        LINE,
        f"normal\n{tracks('+2 -2/1')} => XCK-7~\n{tracks('+4 -4/1')} => XCK-7~\n"
        f"{tracks('+3/400 -3/1')} => XCK-7~\n{AGAINST}",
    )


def test_two_tracks_that_flicker_together_are_no_train():
    assert account.everything(section_after(f"normal\n{tracks('+2 +3/0.1 -2/1 -3/0.1')}")) == []
    found = findings(LINE, f"normal\n{tracks('+1 +2/0.1 -1/1 -2/0.1')}\nheartbeat")
    assert {each.rule for each in found} == {"XCK-7"}


def test_an_unsteady_track_has_one_finding_a_day_with_a_count():
    steps = f"{TO_T3}\n{tracks('-3 +3/1')} => XCK-7~\n{tracks('-3 +3/1 -3 +3/1')}\n{OUT}\n"
    steps += f"{tracks('+3/400 -3/1 +3/86400 -3/1')} => XCK-7~"
    first, second = check(LINE, steps)
    assert "T3 had 3 bobs and 1 flicker from 06:02:22 to" in first.explanation
    assert "T3 had 1 flicker at" in second.explanation


def test_a_short_train_is_taken_up_within_the_reaction_time():
    check(LINE, f"{SIGNALLED}\n{tracks('-1 +2/3 -2 +3/5')}\n{AGAINST} => SLS-11")
    check(LINE, f"{SIGNALLED}\n{tracks('-1 +2/3 -2 +3/5 -3 +4/1 -4 +5/1 -5')}\n{AGAINST}")


def test_a_train_may_bob_as_soon_as_it_is_in_or_as_it_is_recorded():
    check(LINE, f"{SIGNALLED}\n{tracks('-1/3 +1/3')} => XCK-7~\n{tracks('+2 -1')}\n{AGAINST} => SLS-11")
    check(LINE, f"{SIGNALLED}\n{tracks('-1')}\n! +2 {DOWN}1\n{tracks('+1/2')} => XCK-7~\n{tracks('+2 -1')}")


def test_what_was_let_on_during_a_bob_of_an_end_track_met_the_train():
    check(LINE, f"{SIGNALLED}\n{tracks('-1')}\n! +2 {AGAINST} => SEP-1\n{tracks('+1/2')} => XCK-7~")


def test_a_flicker_beyond_a_first_track_does_not_bring_back_a_train_that_set_back_off_it():
    steps = f"{SIGNALLED}\n{tracks('-1')}\n{tracks('+2 -2/2')} => XCK-7~\n{AGAINST}"
    check(LINE, steps)


def test_an_old_flicker_does_not_turn_round_a_light_vehicle_that_comes_over_a_failed_track():
    steps = f"{ON_DUTY}\nnormal\n{tracks('+3 -3/1 +1')}\npassing.authorised signal=A1 train=1\n{DOWN}1"
    steps += f"\n{tracks('+2 -2/1')}"
    steps += f"\n{tracks('+3 -3/1 +4 -4/1 +5 -5/1')}\n{arrives(1)}\n{tracks('-1')}"
    assert account.everything(section_after(steps)) == []


@pytest.mark.parametrize(("after_s", "blamed"), [(4, False), (4.1, True)])
def test_a_flicker_does_not_use_up_the_time_that_a_signal_has_to_react_to_a_train(after_s, blamed):
    steps = f"normal\nsignal.cleared signal=A1\n{tracks('+2 +1/3 -2/1')}\n+{after_s} signal.replaced signal=A1"
    assert any(each.rule == "RVD-1" for each in findings(LINE, steps)) == blamed


def test_a_bob_of_the_last_track_behind_a_train_that_is_setting_back_is_no_new_entry():
    steps = f"{TO_T3}\n{tracks('+4 -3 +5 -4 +4 -5')}\n+1 signal.cleared signal=B2\n{tracks('+5/1')}"
    assert len(account.trains_on(section_after(steps), "main")) == 1


def test_an_entry_does_not_pair_with_a_flicker_that_left_the_signal_at_proceed():
    steps = f"normal\nsignal.cleared signal=A1\n{tracks('+1 -1/1')}\n+1 {DOWN}1\n{tracks('+1')}"
    assert [(each.id, each.tracks) for each in account.trains_on(section_after(steps), "main")] == [("1", ("T1",))]


def test_a_flicker_does_not_give_back_an_authority_that_was_cancelled_during_it():
    cancelled = f"{tracks('+1')}\n+1 passing.cancelled signal=A1 train=1\n{tracks('-1/1')}"
    assert account.everything(section_after(f"normal\npassing.authorised signal=A1 train=1\n{cancelled}")) == []


def test_a_bob_under_a_portion_does_not_blame_the_train_that_is_sent_to_lift_it():
    divides = f"{ON_DUTY}\n{RECORDED_TO_T3}\n{tracks('+4 -3 +5 -5')}\n{arrives(1, complete='false')}"
    sent = f"train.sent_to_assist train=2 assists=1 by=sig\n{AGAINST}\n{tracks('-4')}\n+1 {UP}2\n{tracks('+4/1')}"
    assert [each.rule for each in findings(LINE, f"{divides}\n{sent}")] == ["XCK-7"]
