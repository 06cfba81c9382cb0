"""XCK-1 to XCK-5. The faults of detection are with the tests of what holds a line."""

import pytest

from domain.messages.codec import parse
from domain.railway import Railways
from domain.section import Section
from domain.times import SECOND
from tests.support.lines import DOWN_TO_T4, SINGLE
from tests.support.marked import changed, check
from tests.support.script import layout, messages

PILOT = changed(layout("pilot-working"), rulebooks=("RVD", "VIC"))
CONTROLLER = changed(layout("controller-working"), rulebooks=("RVD", "ARC"))
IN = """
    normal
    passing.authorised signal=WG15 train=1
    train.entered line=main location=WALLERAWANG train=1
    track.occupied track=T1
    track.occupied track=T2
"""
ARRIVED = "train.arrived location=TARANA train=1 complete=true"
PILOT_WORKING = """
    normal
    slw.instituted blocked_line=down-main location=CEDAR pilot=pilot-1 by=sig-cedar
    duty.started by=sig-cedar role=signaller location=CEDAR
"""
AUTHORISED = """
    normal
    duty.started by=nc role=network_controller
    slw.instituted blocked_line=down-main by=nc
    authority.issued authority=M1 train=1 location=DUNE limit=FERN by=nc
"""
ONLY = {"books": ("XCK", "RVD"), "requested": False}


def test_xck_1_a_train_said_to_be_complete_has_left_something_behind():
    steps = f"""
        {IN}
        {ARRIVED} => XCK-1~
        +3 track.cleared track=T2
        +2.001 track.cleared track=T1
    """
    check(SINGLE, steps)


def test_xck_1_detection_has_its_reaction_time_to_agree():
    steps = f"""
        {IN}
        {ARRIVED}
        +3 track.cleared track=T2
        +2 track.cleared track=T1
        heartbeat
    """
    check(SINGLE, steps)


def test_xck_1_a_following_train_accounts_for_its_own_tracks():
    steps = f"""
        {IN}
        track.cleared track=T1
        passing.authorised signal=WG15 train=2
        track.occupied track=T1
        track.cleared track=T2 => XCK-6~
        {ARRIVED}
        heartbeat
    """
    check(SINGLE, steps)


def test_xck_1_but_not_for_those_of_the_train_ahead():
    steps = f"""
        {IN}
        track.cleared track=T1
        passing.authorised signal=WG15 train=2
        train.entered line=main location=WALLERAWANG train=2 => RVD-4
        track.occupied track=T1
        {ARRIVED} => XCK-1~
        heartbeat
    """
    check(SINGLE, steps, **ONLY)


def test_xck_1_an_authority_is_fulfilled_with_the_line_occupied():
    steps = f"""
        {AUTHORISED}
        train.entered line=up-main location=DUNE train=1
        track.occupied track=U1
        authority.fulfilled authority=M1 => XCK-1~
        train.arrived location=FERN train=1 complete=true
        heartbeat
    """
    check(CONTROLLER, steps, **ONLY)


def test_xck_2_a_movement_onto_the_blocked_line_that_nobody_let_in():
    steps = f"""
        {PILOT_WORKING}
        track.occupied track=D1 => XCK-2~ RVD-4
        track.occupied track=D2
    """
    check(PILOT, steps, **ONLY)


def test_xck_2_work_on_track_covers_it():
    steps = f"""
        {PILOT_WORKING}
        work.started work=W1 line=down-main officer=po protection=flags
        track.occupied track=D2
        heartbeat
    """
    check(PILOT, steps, **ONLY)


def test_xck_2_a_permitted_train_may_be_recorded_while_it_is_on_the_first_track():
    steps = f"""
        {PILOT_WORKING}
        entry.permitted location=CEDAR train=1 by=sig-cedar
        track.occupied track=U3
        +600 train.entered line=up-main location=CEDAR train=1 pilot=pilot-1
        track.occupied track=U2
        track.cleared track=U3
    """
    check(PILOT, steps, **ONLY)


def test_xck_2_an_authorised_train_that_is_never_recorded():
    steps = f"""
        {AUTHORISED}
        track.occupied track=U1 => XCK-2~
        track.occupied track=U2
        track.cleared track=U1
    """
    check(CONTROLLER, steps, **ONLY)


def test_xck_2_is_silent_with_no_working_in_force():
    steps = """
        normal
        track.occupied track=D2
        heartbeat
    """
    check(PILOT, steps, **ONLY)


def test_xck_3_work_starts_with_a_train_on_its_line():
    steps = f"""
        {IN}
        ! work.started work=W1 line=main officer=po protection=flags => XCK-3~
    """
    check(SINGLE, steps)


def test_xck_3_protecting_signals_are_at_stop_and_blocked():
    steps = """
        normal
        signal.blocked signal=WG15
        work.started work=W1 line=main officer=po signals=[WG15]
        work.started work=W2 line=main officer=po signals=[WG15,TA32] => XCK-3~
        ! signal.cleared signal=WG15 => SEP-2
        ! work.started work=W3 line=main officer=po signals=[WG15] => XCK-3~
    """
    check(SINGLE, steps)


def test_xck_4_secured_points_that_move_are_one_finding():
    steps = """
        normal
        points.secured points=GF1
        points.detected points=GF1 lie=normal
        points.detected points=GF1 lie=none => XCK-4~
        points.detected points=GF1 lie=reverse
        points.released points=GF1
        points.detected points=GF1 lie=normal
    """
    check(SINGLE, steps)


def test_xck_4_regaining_detection_is_not_moving_but_a_lost_feed_hides_nothing():
    steps = """
        points.detected points=GF1 lie=none
        points.secured points=GF1
        points.detected points=GF1 lie=normal
        feed.lost
        points.detected points=GF1 lie=reverse => XCK-4~
    """
    check(SINGLE, steps)


@pytest.mark.parametrize("report", ["lie=reverse => XCK-4~", "lie=none => XCK-4~", "lie=normal"])
def test_xck_4_secured_points_whose_earlier_lie_is_unknown(report):
    steps = f"""
        points.secured points=GF1
        points.detected points=GF1 {report}
        points.detected points=GF1 {report.split()[0]}
    """
    check(SINGLE, steps)


def test_a_railway_with_paper_alone_draws_no_discrepancy():
    steps = """
        slw.instituted blocked_line=down-main location=CEDAR pilot=pilot-1 by=sig-cedar
        signal.blocked signal=A5
        points.secured points=A7
        work.started work=W1 line=down-main officer=po signals=[A5]
        train.entered line=up-main location=CEDAR train=1 pilot=pilot-1 accompanied=true
        train.arrived location=ALDER train=1 complete=true
        heartbeat
    """
    check(PILOT, steps, **ONLY)


@pytest.mark.parametrize(
    ("step", "delay_s", "found"),
    [
        ("manual_block.started", 900, False),
        ("manual_block.started", 901, True),
        ("manual_block.started", None, False),
        ("signal.replaced signal=WG15", 7200, False),
        ("signal.replaced signal=WG15 by=sig-1", 7200, True),
        ("signal.replaced signal=WG15", -5, False),
        ("signal.replaced signal=WG15", -6, True),
    ],
)
def test_xck_5_an_entry_is_recorded_when_it_happened(step, delay_s, found):
    railways = Railways(SINGLE)
    message, at, route = railways.place(parse(messages(SINGLE, step)[0]))
    section = Section(railways.plans_of(route.stream))
    section.fold(message, at, None if delay_s is None else at + delay_s * SECOND)
    assert [(finding.rule, finding.verdict) for finding in section.found] == [("XCK-5", "discrepancy")] * found


def test_xck_1_a_train_whose_entry_was_never_recorded_is_known_by_the_last_track():
    steps = f"""
        normal
        {DOWN_TO_T4}
        train.arrived location=WALLERAWANG train=0 complete=true => XCK-8~
        track.occupied track=T5
        track.occupied track=T6
        {ARRIVED} => XCK-1~
        heartbeat
    """
    check(SINGLE, steps)
