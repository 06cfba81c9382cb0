"""RVD-1 to RVD-4, and RVD-10."""

from tests.support.lines import BOTH_WAYS, DOWN_OUT, DOWN_TO_T4, JOINED, PAPER, SINGLE, STATION
from tests.support.marked import changed, check
from tests.support.script import findings, layout


def test_rvd_1_a_signal_needs_its_overlap_clear():
    steps = f"""
        normal
        {DOWN_TO_T4}
        signal.cleared signal=WG15 => RVD-1
    """
    check(SINGLE, steps)


def test_rvd_1_a_train_may_follow_once_the_overlap_is_clear():
    steps = f"""
        normal
        {DOWN_TO_T4}
        track.cleared track=T3
        signal.cleared signal=WG15
        track.occupied track=T5
        heartbeat
    """
    check(SINGLE, steps)


def test_rvd_2_and_rvd_3_a_refusal_lists_every_unmet_rule():
    steps = """
        normal
        signal.cleared signal=WG15
        signal.cleared signal=WG17 => RVD-2 RVD-3
        heartbeat
    """
    check(SINGLE, steps)


def test_rvd_2_and_rvd_3_the_other_route_clears_once_the_first_is_at_stop_and_the_points_are_over():
    steps = """
        normal
        signal.cleared signal=WG15
        signal.replaced signal=WG15
        +0 points.detected points=WG21 lie=reverse
        +0 signal.cleared signal=WG17
        heartbeat
    """
    check(SINGLE, steps)


def test_rvd_2_an_unknown_opposing_signal_is_reported_where_no_other_rule_proves_it():
    steps = """
        signal.replaced signal=WG17
        points.detected points=WG21 lie=normal
        track.cleared track=T1
        track.cleared track=T2
        track.cleared track=T3
        signal.cleared signal=WG15 => RVD-2?
    """
    check(changed(SINGLE, rulebooks=("RVD",)), steps)


def test_rvd_3_points_lose_detection_under_a_cleared_signal():
    steps = """
        normal
        signal.cleared signal=WG15
        points.detected points=WG21 lie=none => RVD-3!
        heartbeat
    """
    check(SINGLE, steps)


def test_rvd_4_a_train_needs_a_signal_or_an_authority():
    steps = """
        normal
        train.entered line=main location=WALLERAWANG train=1 => RVD-4
    """
    check(SINGLE, steps)


def test_rvd_4_the_signal_may_have_returned_to_stop_within_its_reaction_time():
    steps = """
        normal
        signal.cleared signal=WG15
        signal.replaced signal=WG15
        +5 track.occupied track=T1
    """
    check(SINGLE, steps)


def test_rvd_4_but_no_longer_ago():
    steps = """
        normal
        signal.cleared signal=WG15
        signal.replaced signal=WG15
        +3 signal.replaced signal=WG15
        +2.001 track.occupied track=T1 => RVD-4
    """
    check(SINGLE, steps)


def test_rvd_4_a_signal_s_own_reaction_time_counts():
    steps = """
        normal
        signal.cleared signal=AIN
        signal.replaced signal=AIN
        +10 train.entered line=main location=ALDER train=1
    """
    check(JOINED, steps)


def test_rvd_4_a_signal_at_the_other_end_is_no_authority():
    steps = """
        normal
        signal.cleared signal=TA32
        track.occupied track=T1 => RVD-4 SLS-3!
        heartbeat
    """
    check(SINGLE, steps)


def test_rvd_4_an_authority_is_for_its_own_train():
    steps = """
        normal
        passing.authorised signal=WG15 train=1
        train.entered line=main location=WALLERAWANG train=2 => RVD-4
    """
    check(SINGLE, steps)


def test_rvd_4_even_when_detection_showed_the_movement_first():
    steps = """
        normal
        passing.authorised signal=WG15 train=1
        track.occupied track=T1
        train.entered line=main location=WALLERAWANG train=2 => RVD-4
    """
    check(SINGLE, steps)


def test_rvd_4_two_authorised_trains_may_go_in_either_order():
    steps = """
        normal
        passing.authorised signal=WG15 train=1
        passing.authorised signal=WG15 train=2
        track.occupied track=T1
        train.entered line=main location=WALLERAWANG train=2
        track.occupied track=T2
        track.cleared track=T1
        track.occupied track=T3
        track.cleared track=T2
        train.entered line=main location=WALLERAWANG train=1
        track.occupied track=T1
    """
    check(SINGLE, steps)


def test_rvd_4_an_authority_lets_no_train_into_a_block_that_holds_another():
    steps = """
        normal
        passing.authorised signal=WG15 train=1
        train.entered line=main location=WALLERAWANG train=1
        track.occupied track=T1
        track.occupied track=T2
        track.cleared track=T1
        passing.authorised signal=WG15 train=2
        train.entered line=main location=WALLERAWANG train=2 => RVD-4
    """
    check(SINGLE, steps)


def test_rvd_4_a_failed_first_track_is_no_leave_to_enter_against_a_train():
    steps = """
        normal
        passing.authorised signal=TA32 train=2
        train.entered line=main location=TARANA train=2
        track.occupied track=T1
        ?train.entered line=main location=WALLERAWANG train=1
    """
    refused = [finding for finding in findings(layout("single-line"), steps) if finding.verdict == "refused"]
    assert [finding.rule for finding in refused] == ["SEP-1"]


def test_rvd_4_an_authority_serves_one_movement():
    steps = """
        normal
        passing.authorised signal=WG15 train=1
        track.occupied track=T1
        track.occupied track=T2
        track.cleared track=T1
        track.occupied track=T1 => RVD-4
    """
    check(SINGLE, steps)


def test_rvd_4_an_entry_pairs_with_the_occupation_that_follows_however_late():
    steps = """
        normal
        passing.authorised signal=WG15 train=1
        train.entered line=main location=WALLERAWANG train=1
        +3600 track.occupied track=T1
    """
    check(SINGLE, steps)


def test_rvd_4_but_not_once_the_train_has_arrived():
    steps = """
        normal
        passing.authorised signal=WG15 train=1
        train.entered line=main location=WALLERAWANG train=1
        train.arrived location=TARANA train=1 complete=true
        track.occupied track=T1 => RVD-4
    """
    check(SINGLE, steps)


def test_rvd_4_the_finding_goes_on_the_occupation_if_that_came_first():
    steps = """
        normal
        track.occupied track=T1 => RVD-4
        +600 train.entered line=main location=WALLERAWANG train=1
    """
    check(SINGLE, steps)


def test_rvd_4_the_finding_goes_on_the_entry_if_that_came_first():
    steps = """
        normal
        ! train.entered line=main location=WALLERAWANG train=1 => RVD-4
        track.occupied track=T1
    """
    check(SINGLE, steps)


def test_rvd_4_an_entry_does_not_pair_with_a_first_track_that_has_cleared():
    steps = f"""
        normal
        {DOWN_TO_T4}
        train.entered line=main location=WALLERAWANG train=1 => RVD-4
    """
    check(SINGLE, steps)


def test_rvd_4_a_train_on_its_way_out_is_no_cover_for_one_coming_in():
    steps = f"""
        normal
        {DOWN_TO_T4}
        track.occupied track=T5
        track.occupied track=T6
        train.entered line=main location=TARANA train=2 => RVD-4 SEP-1
    """
    check(SINGLE, steps)


def test_rvd_4_a_first_sighting_is_not_an_entry_and_covers_none():
    steps = """
        track.occupied track=T1 first=true
        signal.replaced signal=WG15
        signal.replaced signal=WG17
        train.entered line=main location=WALLERAWANG train=1 => RVD-4
    """
    check(SINGLE, steps)


def test_rvd_4_is_unproven_while_one_entry_signal_is_unknown():
    steps = """
        signal.replaced signal=WG15
        train.entered line=main location=WALLERAWANG train=1 => RVD-4?
    """
    check(SINGLE, steps)


def test_rvd_4_is_unproven_for_a_track_that_was_occupied_before_the_feed_was_lost():
    steps = """
        normal
        track.occupied track=T1 first=true
        feed.lost
        signal.replaced signal=WG15
        signal.replaced signal=WG17
        track.occupied track=T1 => RVD-4?
    """
    check(SINGLE, steps)


def test_rvd_4_is_unproven_where_a_known_train_may_have_come_over_an_unknown_track():
    steps = """
        signal.replaced signal=TA32
        ! passing.authorised signal=WG15 train=1 => SLS-11?
        train.entered line=main location=WALLERAWANG train=1
        track.occupied track=T6 => RVD-4?
    """
    check(SINGLE, steps)


def test_rvd_4_a_shunt_signal_lets_a_movement_in():
    steps = """
        normal
        signal.cleared signal=WG470
        track.occupied track=D4
        heartbeat
    """
    check(BOTH_WAYS, steps)


def test_rvd_4_with_no_signals_listed_only_a_wrong_direction_entry_can_be_judged():
    steps = """
        train.entered line=down-main location=ALDER train=1
        train.entered line=up-main location=ALDER train=2 => RVD-4
    """
    check(PAPER, steps)


def test_rvd_4_does_not_apply_in_a_station_area():
    steps = """
        normal
        track.occupied track=P1
        track.occupied track=P2
    """
    check(STATION, steps)


def test_rvd_10_a_detected_movement_needs_an_entry_where_a_register_is_kept():
    steps = """
        normal
        duty.started by=sig-1 role=signaller location=WALLERAWANG
        signal.cleared signal=WG15
        track.occupied track=T1 => RVD-10.
        +1 signal.replaced signal=WG15
        track.occupied track=T2
        track.cleared track=T1
    """
    check(SINGLE, steps)


def test_rvd_10_the_entry_may_be_made_until_the_first_track_clears():
    steps = """
        normal
        duty.started by=sig-1 role=signaller location=WALLERAWANG
        signal.cleared signal=WG15
        track.occupied track=T1
        +1 signal.replaced signal=WG15
        track.occupied track=T2
        train.entered line=main location=WALLERAWANG train=1
        +0 track.cleared track=T1
    """
    check(SINGLE, steps)


def test_rvd_10_a_register_at_the_other_end_asks_nothing_of_this_one():
    steps = f"""
        normal
        duty.started by=sig-2 role=signaller location=TARANA
        {DOWN_TO_T4}
        {DOWN_OUT}
    """
    check(SINGLE, steps)
