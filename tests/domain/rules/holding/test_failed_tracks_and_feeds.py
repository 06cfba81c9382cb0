"""Track circuits that fail showing occupied, and a feed that is lost."""

import pytest

from domain.occupancy import account
from tests.support.branch_line import (
    AGAINST,
    DOWN,
    LINE,
    LOST,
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
from tests.support.script import at_rest, findings


def test_a_train_sets_back_from_a_failed_track_circuit():
    onto = f"normal\n{tracks('+3')}\npassing.authorised signal=A1 train=1\n{tracks('+1 +2 -1')}"
    check(LINE, f"{onto}\n{tracks('+1 -2 -1')}\n{AGAINST}")
    check(LINE, f"{onto}\n{tracks('-2 +2 +1 -2 -1')}\n{AGAINST}")


def test_a_track_that_had_failed_is_no_train_after_a_lost_feed():
    over = f"normal\n{tracks('+3')}\npassing.authorised signal=A1 train=1\n{tracks('+1 +2 -1 -2')}"
    assert not any(train.tracks for train in account.trains_on(section_after(f"{over}\n{back(3)}"), "main"))
    check(LINE, f"{over}\n{back(3, 5)}\n{tracks('-5')}\n{AGAINST}")


def test_a_train_is_followed_over_a_failed_track_circuit():
    over = f"normal\n{tracks('+3')}\npassing.authorised signal=A1 train=1\n{tracks('+1 +2 -1 -2')}"
    check(LINE, f"{over}\n{AGAINST} => SLS-11")
    check(LINE, f"{over}\n{tracks('+4 +5 -4 -5')}\n{AGAINST}")


def test_an_authority_is_used_up_beyond_a_failed_first_track():
    steps = f"normal\ntrack.occupied track=T1 first=true\npassing.authorised signal=A1 train=1\n{tracks('+2 +3 -2')}"
    check(LINE, f"{steps}\n{AGAINST} => SLS-11")
    check(LINE, f"{steps}\n{OUT}\n{AGAINST}")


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


def test_a_train_reported_out_has_gone_once_its_tracks_report_clear_though_another_has_failed():
    steps = (
        f"{RECORDED_TO_T3}\n{tracks('+4 -3 +5 -4 +1')}\n{arrives(1)}\n+1 feed.lost\n{tracks('+1 -2/0 -3/0 -4/0 -5/0')}"
    )
    assert account.everything(section_after(steps)) == []


def test_two_trains_recorded_during_a_lost_feed_are_placed_in_their_order():
    entries = "\n".join(f"passing.authorised signal=A1 train={n}\n{DOWN}{n}" for n in (1, 2))
    section = section_after(f"normal\nfeed.lost\n{entries}\n{tracks('+1 -2/0 +3/0 -4/0 -5/0')}")
    assert [(each.id, each.tracks) for each in account.trains_on(section, "main")] == [("1", ("T3",)), ("2", ("T1",))]


def test_a_first_track_that_fails_and_recovers_leaves_no_twin_of_the_train_that_held_the_authority():
    steps = f"{SIGNALLED}\n{DOWN}1\n{tracks('+2 -1')}\npassing.authorised signal=A1 train=2\n{tracks('+1 -1')}\n{DOWN}2"
    assert [each.id for each in account.trains_on(section_after(steps), "main")] == ["1", "2"]


def test_a_signal_that_has_not_reported_may_have_proved_the_block_clear_of_a_lost_train():
    steps = f"{SIGNALLED}\n{DOWN}1\n{tracks('+2 -1 -2')}\nfeed.lost\n{DOWN}2"
    assert [each.verdict for each in findings(LINE, steps) if each.rule == "RVD-4"] == ["unproven"]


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
