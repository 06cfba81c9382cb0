"""RVD-5 to RVD-9."""

from tests.support.lines import JOINED, SINGLE
from tests.support.marked import check

ON_DUTY = """
    normal
    duty.started by=control role=train_controller
    duty.started by=sig-w role=signaller location=WALLERAWANG
"""
OUT = "box.switched_out location=TARANA keys_secured=true"
IN = "box.switched_in location=TARANA"
AGREED = "authorised_by=control agreed_by=[sig-w]"
BIRCH_OUT = "box.switched_out location=BIRCH keys_secured=true authorised_by=control"


def test_rvd_5_a_box_is_switched_out_and_in_with_authority_and_agreement():
    steps = f"""
        {ON_DUTY}
        {OUT} {AGREED}
        {IN} {AGREED}
    """
    check(SINGLE, steps)


def test_rvd_5_needs_the_controller_who_is_on_duty_now():
    steps = f"""
        {ON_DUTY}
        duty.started by=relief role=train_controller
        {OUT} {AGREED} => RVD-5
    """
    check(SINGLE, steps)


def test_rvd_5_needs_a_controller():
    steps = f"""
        normal
        {IN} authorised_by=control => RVD-5
    """
    check(SINGLE, steps)


def test_rvd_5_needs_the_other_end_only_while_it_is_staffed():
    steps = f"""
        {ON_DUTY}
        {OUT} authorised_by=control => RVD-5
        duty.ended by=sig-w role=signaller location=WALLERAWANG
        {IN} authorised_by=control
    """
    check(SINGLE, steps)


def test_rvd_5_needs_the_protection_officer_until_the_work_has_ended():
    steps = f"""
        {ON_DUTY}
        work.started work=W1 line=main officer=po protection=flags
        work.suspended work=W1
        {IN} {AGREED} => RVD-5
        {IN} authorised_by=control agreed_by=[sig-w,po]
        work.ended work=W1
        {OUT} {AGREED}
    """
    check(SINGLE, steps)


def test_rvd_5_needs_the_far_end_of_each_section_that_the_box_bounds():
    steps = f"""
        duty.started by=control role=train_controller
        duty.started by=sig-a role=signaller location=ALDER
        duty.started by=sig-c role=signaller location=CEDAR
        {BIRCH_OUT} agreed_by=[sig-a] => RVD-5
        {BIRCH_OUT} agreed_by=[sig-c] => RVD-5
        {BIRCH_OUT} agreed_by=[sig-a,sig-c]
    """
    check(JOINED, steps)


def test_rvd_6_a_box_is_not_switched_in_with_a_train_close():
    steps = f"""
        {ON_DUTY}
        track.occupied track=T4
        {IN} {AGREED}
        track.occupied track=T5
        {OUT} {AGREED}
        {IN} {AGREED} => RVD-6
        feed.lost
        {IN} {AGREED} => RVD-6?
    """
    check(SINGLE, steps)


def test_rvd_7_a_box_is_not_switched_while_a_train_is_under_manual_block_working():
    steps = f"""
        {ON_DUTY}
        passing.authorised signal=WG15 train=1
        train.entered line=main location=WALLERAWANG train=1
        {OUT} {AGREED}
        manual_block.started
        {IN} {AGREED} => RVD-7
        train.arrived location=TARANA train=1 complete=true
        {OUT} {AGREED}
    """
    check(SINGLE, steps)


def test_rvd_8_only_a_box_s_own_signals_keep_it_in():
    steps = f"""
        {ON_DUTY}
        signal.blocked signal=WG15
        signal.blocked signal=TA32
        work.started work=W1 line=main officer=sig-w signals=[WG15]
        {OUT} {AGREED}
        {IN} {AGREED}
        work.started work=W2 line=main officer=sig-w signals=[TA32]
        {OUT} {AGREED} => RVD-8
    """
    check(SINGLE, steps)


def test_rvd_8_the_signal_may_stand_in_the_next_section():
    steps = f"""
        normal
        duty.started by=control role=train_controller
        signal.blocked signal=AOUT
        work.started section=b work=W1 line=main officer=po signals=[AOUT]
        {BIRCH_OUT} agreed_by=[po] => RVD-8
    """
    check(JOINED, steps)


def test_rvd_9_the_closing_keys_are_secured():
    steps = f"""
        {ON_DUTY}
        box.switched_out location=TARANA {AGREED} => RVD-9
    """
    check(SINGLE, steps)
