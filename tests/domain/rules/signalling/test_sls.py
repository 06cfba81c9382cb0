"""SLS-1 to SLS-11."""

import pytest

from tests.support.lines import DOWN_OUT, DOWN_TO_T4, SINGLE
from tests.support.marked import changed, check

JOINED_STAFF = """
    staff.removed staff=HPS-WG
    staff.removed staff=HPS-TA
    staff.joined staffs=[HPS-TA,HPS-WG]
"""
TURNED_AWAY = """
    points.detected points=TA25 lie=reverse
    passing.authorised signal=TA32 train=2
    track.occupied track=T6
"""


def control(name):
    return f"control.detected control={name} normal=false", f"control.detected control={name} normal=true"


FAULTS = {
    "SLS-4": ("staff.removed staff=HPS-TA", "staff.restored staff=HPS-TA"),
    "SLS-5": control("RS1"),
    "SLS-6": control("TRAP1"),
    "SLS-7": ("points.detected points=GF1 lie=none", "points.detected points=GF1 lie=normal"),
    "SLS-8": control("LX1-DIR"),
    "SLS-9": control("WG-BC"),
}


@pytest.mark.parametrize("rule", FAULTS)
def test_sls_4_to_9_hold_at_clearing_and_for_as_long_as_the_signal_is_clear(rule):
    fault, mended = FAULTS[rule]
    steps = f"""
        normal
        {fault}
        signal.cleared signal=A181
        signal.cleared signal=WG15 => {rule}
        signal.replaced signal=WG15
        {mended}
        +15 signal.cleared signal=WG15
        {fault}
        +5 {mended}
        {fault} => {rule}!
        +5.000001 {mended}
    """
    check(SINGLE, steps)


def test_sls_1_the_far_end_is_at_stop():
    steps = """
        normal
        signal.cleared signal=WG15
        signal.cleared signal=TA32 => SLS-1
        signal.replaced signal=TA32
        signal.replaced signal=WG15
        +0 signal.cleared signal=TA32
    """
    check(SINGLE, steps)


def test_sls_1_an_authority_at_the_far_end_counts_until_it_is_cancelled():
    steps = """
        normal
        passing.authorised signal=WG17 train=1
        signal.cleared signal=TA32 => SLS-1
        signal.replaced signal=TA32
        passing.cancelled signal=WG17 train=1
        signal.cleared signal=TA32
    """
    check(SINGLE, steps)


def test_sls_1_an_authority_given_against_a_cleared_signal_breaks_it():
    steps = """
        normal
        signal.cleared signal=WG15
        ! passing.authorised signal=TA32 train=2 => SLS-11 SLS-1
        heartbeat
    """
    check(SINGLE, steps)


def test_sls_2_only_intermediate_signals_for_the_other_direction_count():
    steps = """
        normal
        signal.cleared signal=A184
        signal.cleared signal=WG15 => SLS-2
        signal.replaced signal=WG15
        signal.cleared signal=TA32
        signal.cleared signal=A181 => SLS-2!
        heartbeat
    """
    check(changed(SINGLE, rulebooks=("SLS",)), steps)


def test_sls_3_an_opposing_train_bars_the_signal_until_it_is_off_the_last_track():
    steps = """
        normal
        passing.authorised signal=TA32 train=2
        track.occupied track=T6
        signal.cleared signal=WG15 => SLS-3
        signal.replaced signal=WG15
        track.cleared track=T6
        ! +0 signal.cleared signal=WG15
    """
    check(SINGLE, steps)


def test_sls_3_an_unexplained_occupation_counts_against_both_directions():
    steps = """
        normal
        track.occupied track=T3
        track.occupied track=T4
        signal.cleared signal=WG15 => SLS-3
        signal.replaced signal=WG15
        signal.cleared signal=TA32 => SLS-3
    """
    check(changed(SINGLE, rulebooks=("SLS",)), steps)


def test_sls_3_an_opposing_train_that_is_recorded_but_not_yet_detected_counts():
    steps = """
        normal
        passing.authorised signal=TA32 train=2
        train.entered line=main location=TARANA train=2
        signal.cleared signal=WG15 => SLS-3
    """
    check(SINGLE, steps)


def test_sls_3_diverging_points_excuse_their_own_track_only():
    steps = f"""
        normal
        {TURNED_AWAY}
        signal.cleared signal=WG15
        track.occupied track=T5 => SLS-3!
        heartbeat
    """
    check(SINGLE, steps)


def test_sls_3_and_only_while_they_are_detected():
    steps = f"""
        normal
        {TURNED_AWAY}
        signal.cleared signal=WG15
        points.detected points=TA25 lie=none => SLS-3!
        heartbeat
    """
    check(SINGLE, steps)


def test_sls_7_leaves_a_signal_s_own_points_to_rvd_3():
    steps = """
        normal
        points.detected points=WG21 lie=reverse
        signal.cleared signal=WG17
    """
    check(changed(SINGLE, line={"points": ("GF1", "WG21")}), steps)


def test_sls_9_the_wait_is_15_s():
    steps = """
        normal
        control.detected control=WG-BC normal=false
        control.detected control=WG-BC normal=true
        +14.999 signal.cleared signal=WG15 => SLS-9
        heartbeat
    """
    check(SINGLE, steps)


def test_sls_9_a_repeated_report_does_not_restart_the_wait():
    steps = """
        normal
        control.detected control=WG-BC normal=false
        control.detected control=WG-BC normal=true
        +10 control.detected control=WG-BC normal=true
        +5 signal.cleared signal=WG15
    """
    check(SINGLE, steps)


def test_sls_9_a_record_shorter_than_the_wait_cannot_tell():
    steps = """
        normal
        +14 signal.cleared signal=WG15 => SLS-9?
    """
    check(SINGLE, steps)


def test_sls_9_delayed_pick_needs_it_closed_but_no_wait():
    steps = """
        normal
        control.detected control=WG-BC normal=false
        signal.cleared signal=WG15 => SLS-9
        signal.replaced signal=WG15
        control.detected control=WG-BC normal=true
        +0 signal.cleared signal=WG15
    """
    check(changed(SINGLE, line={"delayed_pick": True}), steps)


def test_sls_10_both_halves_are_out_before_they_are_joined():
    steps = """
        normal
        staff.removed staff=HPS-WG
        staff.joined staffs=[HPS-WG,HPS-TA] => SLS-10
    """
    check(SINGLE, steps)


def test_sls_10_one_half_is_not_a_staff():
    steps = """
        normal
        staff.removed staff=HPS-WG
        staff.joined staffs=[HPS-WG,HPS-WG] => SLS-10
    """
    check(SINGLE, steps)


def test_sls_10_no_half_goes_back_until_they_are_parted():
    steps = f"""
        normal
        {JOINED_STAFF}
        staff.restored staff=HPS-WG => SLS-10
        staff.parted staffs=[HPS-WG,HPS-TA]
        staff.restored staff=HPS-TA
    """
    check(SINGLE, steps)


def test_sls_11_trains_are_worked_in_turn_with_the_joined_staff():
    steps = f"""
        normal
        {JOINED_STAFF}
        passing.authorised signal=WG15 train=1
        train.entered line=main location=WALLERAWANG train=1
        train.arrived location=TARANA train=1 complete=false
        passing.authorised signal=TA32 train=2 => SLS-11
        train.arrived location=TARANA train=1 complete=true
        passing.authorised signal=TA32 train=2
        passing.authorised signal=WG17 train=3 => SLS-11
    """
    check(SINGLE, steps)


def test_sls_11_needs_the_staff_joined_while_a_half_is_out():
    steps = f"""
        normal
        {JOINED_STAFF}
        staff.parted staffs=[HPS-WG,HPS-TA]
        passing.authorised signal=WG15 train=1 => SLS-11
    """
    check(SINGLE, steps)


def test_sls_11_a_detected_train_opposes_it_until_it_has_left():
    steps = f"""
        normal
        {DOWN_TO_T4}
        passing.authorised signal=A184 train=2
        passing.authorised signal=TA32 train=2 => SLS-11
        {DOWN_OUT}
        passing.authorised signal=TA32 train=2
    """
    check(SINGLE, steps)


def test_sls_11_a_failed_first_track_does_not_stop_staff_working_either_way():
    steps = f"""
        normal
        track.occupied track=T1 => RVD-4
        {JOINED_STAFF}
        passing.authorised signal=WG15 train=1
        train.entered line=main location=WALLERAWANG train=1
        train.arrived location=TARANA train=1 complete=true => XCK-1~
        passing.authorised signal=TA32 train=2
        train.entered line=main location=TARANA train=2
        train.arrived location=WALLERAWANG train=2 complete=true
        passing.authorised signal=WG15 train=3
        train.entered line=main location=WALLERAWANG train=4 => RVD-4
    """
    check(SINGLE, steps)
