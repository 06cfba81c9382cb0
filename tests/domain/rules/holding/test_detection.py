"""Each way in which detection can mislead, and what the account makes of it."""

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
from tests.support.marked import changed, check
from tests.support.script import at_rest, findings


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


def test_an_unexplained_occupation_that_moves_is_a_train_and_one_that_stays_is_not():
    check(LINE, f"normal\n{tracks('+2 +3')}\n{AGAINST}")
    check(LINE, f"normal\n{tracks('+2 +3 -3')}\n{AGAINST}")
    check(LINE, f"normal\n{tracks('+2 +3 -2')}\n{AGAINST} => SLS-11")
    check(LINE, f"normal\n{tracks('+3 +2 -3')}\n{AGAINST}")


def test_a_short_train_is_taken_up_within_the_reaction_time():
    check(LINE, f"{SIGNALLED}\n{tracks('-1 +2/3 -2 +3/5')}\n{AGAINST} => SLS-11")
    check(LINE, f"{SIGNALLED}\n{tracks('-1 +2/3 -2 +3/5 -3 +4/1 -4 +5/1 -5')}\n{AGAINST}")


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


LOST = f"{TO_T3}\n{tracks('-3')} => XCK-6~"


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


def test_a_train_may_bob_as_soon_as_it_is_in_or_as_it_is_recorded():
    check(LINE, f"{SIGNALLED}\n{tracks('-1/3 +1/3')} => XCK-7~\n{tracks('+2 -1')}\n{AGAINST} => SLS-11")
    check(LINE, f"{SIGNALLED}\n{tracks('-1')}\n! +2 {DOWN}1\n{tracks('+1/2')} => XCK-7~\n{tracks('+2 -1')}")


def test_what_was_let_on_during_a_bob_of_an_end_track_met_the_train():
    check(LINE, f"{SIGNALLED}\n{tracks('-1')}\n! +2 {AGAINST} => SEP-1\n{tracks('+1/2')} => XCK-7~")


def test_a_train_that_closes_up_on_another_is_not_let_go_with_it():
    closed_up = f"{TO_T3}\npassing.authorised signal=A1 train=3\n{tracks('+1 +2 -1 -2')}"
    check(LINE, f"{closed_up}\n{OUT}\n{AGAINST} => SLS-11?")


def test_a_train_sets_back_from_a_failed_track_circuit():
    onto = f"normal\n{tracks('+3')}\npassing.authorised signal=A1 train=1\n{tracks('+1 +2 -1')}"
    check(LINE, f"{onto}\n{tracks('+1 -2 -1')}\n{AGAINST}")
    check(LINE, f"{onto}\n{tracks('-2 +2 +1 -2 -1')}\n{AGAINST}")


def test_a_track_that_had_failed_is_no_train_after_a_lost_feed():
    over = f"normal\n{tracks('+3')}\npassing.authorised signal=A1 train=1\n{tracks('+1 +2 -1 -2')}"
    assert not any(train.tracks for train in account.trains_on(section_after(f"{over}\n{back(3)}"), "main"))
    check(LINE, f"{over}\n{back(3, 5)}\n{tracks('-5')}\n{AGAINST}")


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


def test_a_train_is_followed_over_a_failed_track_circuit():
    over = f"normal\n{tracks('+3')}\npassing.authorised signal=A1 train=1\n{tracks('+1 +2 -1 -2')}"
    check(LINE, f"{over}\n{AGAINST} => SLS-11")
    check(LINE, f"{over}\n{tracks('+4 +5 -4 -5')}\n{AGAINST}")


def test_an_authority_is_used_up_beyond_a_failed_first_track():
    steps = f"normal\ntrack.occupied track=T1 first=true\npassing.authorised signal=A1 train=1\n{tracks('+2 +3 -2')}"
    check(LINE, f"{steps}\n{AGAINST} => SLS-11")
    check(LINE, f"{steps}\n{OUT}\n{AGAINST}")


def test_what_a_train_leaves_behind_holds_the_line_until_it_clears_or_is_proved_clear():
    parted = f"{TO_T3}\n{tracks('+4 +5 -4 -5')}"
    check(LINE, f"{parted}\n{AGAINST} => SLS-11")
    check(LINE, f"{parted}\n{tracks('-3')}\n{AGAINST}")
    check(LINE, f"{parted}\n{ON_DUTY}\nline.proved_clear line=main by=sig\n{AGAINST}")


def test_two_trains_that_share_a_track_are_both_followed():
    second = f"{TO_T3}\npassing.authorised signal=A1 train=3\n{tracks('+1 +2 -1 -2 +4 +5 -4 -5')}"
    check(LINE, f"{second}\n{AGAINST} => SLS-11")
    check(LINE, f"{second}\n{OUT}\n{AGAINST}")


REFRESH = "\n".join(step for step in at_rest(LINE) if "track" not in step)


def back(*occupied, after=20):
    shown = " ".join(f"{'+' if number in occupied else '-'}{number}/0" for number in (5, 1, 3, 2, 4))
    return f"feed.lost\n+{after} heartbeat\n{REFRESH}\n{tracks(shown)}"


@pytest.mark.parametrize("occupied", [(3,), (4,), (3, 4), (5,)])
def test_after_a_lost_feed_the_occupied_tracks_are_the_trains(occupied):
    check(LINE, f"{TO_T3}\n{back(*occupied)}\n{AGAINST} => SLS-11")


def test_if_all_are_clear_only_a_train_that_detection_alone_knew_has_left():
    check(LINE, f"{TO_T3}\n{back()}\n{AGAINST}")
    check(LINE, f"{RECORDED_TO_T3}\n{back()}\n{AGAINST} => SLS-11")
    check(LINE, f"{LOST}\n{back()}\n{AGAINST} => SLS-11")


def test_after_a_long_gap_the_train_may_be_another_until_it_moves():
    found = f"{TO_T3}\n{back(3, after=1200)}"
    check(LINE, f"{found}\nsignal.cleared signal=A1 => SLS-3?")
    check(LINE, f"{found}\n{AGAINST} => SLS-11?")
    check(LINE, f"{found}\n{tracks('+4 -3')}\nsignal.cleared signal=A1")
    check(LINE, f"{found}\n{tracks('+2 -3 +1 -2 -1')}\nsignal.cleared signal=A1")


def test_pilot_staff_working_goes_on_while_the_feed_is_lost():
    staff = "feed.lost\nstaff.removed staff=SA\nstaff.removed staff=SB\nstaff.joined staffs=[SA,SB]"
    trip = f"passing.authorised signal=A1 train=1\n{DOWN}1"
    check(LINE, f"normal\n{staff}\n{trip}\n{arrives(1)}\n{AGAINST}\n{UP}2")
    check(LINE, f"normal\n{staff}\n{trip}\n{AGAINST} => SLS-11")
    check(LINE, f"{TO_T3}\n{staff}\n{AGAINST} => SLS-11")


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


def test_a_flicker_beyond_a_first_track_does_not_bring_back_a_train_that_set_back_off_it():
    steps = f"{SIGNALLED}\n{tracks('-1')}\n{tracks('+2 -2/2')} => XCK-7~\n{AGAINST}"
    check(LINE, steps)


def test_an_old_flicker_does_not_turn_round_a_light_vehicle_that_comes_over_a_failed_track():
    steps = f"{ON_DUTY}\nnormal\n{tracks('+3 -3/1 +1')}\npassing.authorised signal=A1 train=1\n{DOWN}1"
    steps += f"\n{tracks('+2 -2/1')}"
    steps += f"\n{tracks('+3 -3/1 +4 -4/1 +5 -5/1')}\n{arrives(1)}\n{tracks('-1')}"
    assert account.everything(section_after(steps)) == []


def test_a_train_reported_out_has_gone_once_its_tracks_report_clear_though_another_has_failed():
    steps = (
        f"{RECORDED_TO_T3}\n{tracks('+4 -3 +5 -4 +1')}\n{arrives(1)}\n+1 feed.lost\n{tracks('+1 -2/0 -3/0 -4/0 -5/0')}"
    )
    assert account.everything(section_after(steps)) == []


def test_two_trains_recorded_during_a_lost_feed_are_placed_in_their_order():
    entries = "\n".join(f"passing.authorised signal=A1 train={n}\n{DOWN}{n}" for n in (1, 2))
    section = section_after(f"normal\nfeed.lost\n{entries}\n{tracks('+1 -2/0 +3/0 -4/0 -5/0')}")
    assert [(each.id, each.tracks) for each in account.trains_on(section, "main")] == [("1", ("T3",)), ("2", ("T1",))]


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


def test_a_first_track_that_fails_and_recovers_leaves_no_twin_of_the_train_that_held_the_authority():
    steps = f"{SIGNALLED}\n{DOWN}1\n{tracks('+2 -1')}\npassing.authorised signal=A1 train=2\n{tracks('+1 -1')}\n{DOWN}2"
    assert [each.id for each in account.trains_on(section_after(steps), "main")] == ["1", "2"]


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


def test_a_signal_that_has_not_reported_may_have_proved_the_block_clear_of_a_lost_train():
    steps = f"{SIGNALLED}\n{DOWN}1\n{tracks('+2 -1 -2')}\nfeed.lost\n{DOWN}2"
    assert [each.verdict for each in findings(LINE, steps) if each.rule == "RVD-4"] == ["unproven"]


def test_a_train_that_lifts_a_portion_is_followed_from_that_track_as_from_any_other():
    divides = f"{ON_DUTY}\n{RECORDED_TO_T3}\n{tracks('+4 +5 -4')}\n{arrives(1, complete='false')}\n{tracks('-5')}"
    lifts = f"{DOWN}2\n{tracks('+1 +2 -1 -2')}\nportion.lifted train=2 portion=1 by=sig"
    follows = f"{DOWN}3\n{tracks('+1 +2 -1 +1 -2 +2 -1')}"
    trains = account.trains_on(section_after(f"{divides}\n{lifts}\n{follows}"), "main")
    assert [(each.id, each.tracks) for each in trains] == [("2", ("T3",)), ("3", ("T2",))]


def test_a_flicker_does_not_give_back_an_authority_that_was_cancelled_during_it():
    cancelled = f"{tracks('+1')}\n+1 passing.cancelled signal=A1 train=1\n{tracks('-1/1')}"
    assert account.everything(section_after(f"normal\npassing.authorised signal=A1 train=1\n{cancelled}")) == []


def test_a_bob_under_a_portion_does_not_blame_the_train_that_is_sent_to_lift_it():
    divides = f"{ON_DUTY}\n{RECORDED_TO_T3}\n{tracks('+4 -3 +5 -5')}\n{arrives(1, complete='false')}"
    sent = f"train.sent_to_assist train=2 assists=1 by=sig\n{AGAINST}\n{tracks('-4')}\n+1 {UP}2\n{tracks('+4/1')}"
    assert [each.rule for each in findings(LINE, f"{divides}\n{sent}")] == ["XCK-7"]


def test_a_train_that_was_lost_on_two_tracks_at_once_is_seen_again_on_either():
    trains = account.trains_on(section_after(f"{TO_T3}\n{tracks('+4 -3 -4/0 +3')}"), "main")
    assert [each.tracks for each in trains] == [("T3",)]


def test_the_last_track_is_not_taken_for_a_lost_train_that_may_have_set_back():
    found = findings(LINE, f"{TO_T3}\n{tracks('+4 -3 -4 +3 +5')}")
    assert [each.verdict for each in found if each.rule == "RVD-4"] == ["breach"]


def test_a_train_that_shows_again_behind_the_one_that_it_closed_up_to_is_setting_back():
    trains = account.trains_on(section_after(f"{CLOSED_UP}\n{tracks('+3 +1 -2')}"), "main")
    assert [(each.id, each.tracks, each.both_ways) for each in trains] == [("1", ("T3",), False), ("2", ("T1",), True)]


def test_a_train_that_has_arrived_complete_is_not_read_as_setting_back_onto_a_track_that_failed_behind_it():
    steps = f"{RECORDED_TO_T3}\n{tracks('+4 -3 +5 -4 +4')}\n{arrives(1)}\n{tracks('-5')}"
    assert account.everything(section_after(steps)) == []


def test_a_failed_first_track_passes_to_each_train_that_is_recorded_in_over_it():
    steps = f"normal\n{tracks('+1')}\n{DOWN}1\n{tracks('+2')}\n{DOWN}2"
    trains = account.trains_on(section_after(steps), "main")
    assert [(each.id, each.tracks) for each in trains] == [("1", ("T2",)), ("2", ("T1",))]


def test_a_first_track_that_stays_failed_after_its_train_has_arrived_passes_to_the_next():
    steps = f"normal\n{tracks('+1')}\n{DOWN}1\n{tracks('+2 +3 -2')}\n{OUT}\n{arrives(1)}\n{DOWN}2"
    assert [(each.id, each.tracks) for each in account.trains_on(section_after(steps), "main")] == [("2", ("T1",))]


def test_a_first_track_is_taken_for_the_train_recorded_since_the_feed_came_back():
    steps = f"normal\nfeed.lost\n{DOWN}1\n{tracks('-1')}\n{DOWN}2\n{tracks('+1')}"
    trains = account.trains_on(section_after(steps), "main")
    assert [(each.id, each.tracks) for each in trains] == [("1", ()), ("2", ("T1",))]
