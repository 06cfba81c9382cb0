"""SEP-2 and XCK-3: work on track."""

import pytest

from tests.support.branch_line import (
    AGAINST,
    DOWN,
    LINE,
    ON_DUTY,
    OUT,
    PAPER,
    RECORDED_TO_T3,
    TO_T3,
    UP,
    arrives,
    tracks,
)
from tests.support.lines import STATION
from tests.support.marked import check
from tests.support.script import findings, layout

WORK = "work.started work=W1 line=main officer=po"
PROTECTED = f"normal\nsignal.blocked signal=A1\nsignal.blocked signal=B2\n{WORK} signals=[A1,B2]"
WAYS_IN = ["signal.unblocked signal=A1", "signal.cleared signal=A1", "signal.cleared signal=A5", AGAINST]


@pytest.mark.parametrize("act", WAYS_IN)
def test_no_train_is_let_into_work_that_stands(act):
    check(LINE, f"{PROTECTED}\n{act} => SEP-2")
    check(LINE, f"{PROTECTED}\nwork.suspended work=W1\n{act}")
    check(LINE, f"{PROTECTED}\nwork.ended work=W1\n{act}")


def test_nor_on_a_paper_line_or_out_of_a_siding():
    check(PAPER, f"{WORK} protection=flags\n{DOWN}1 => SEP-2")
    check(PAPER, f"{ON_DUTY}\n{WORK} protection=flags\ntrain.let_out line=main train=1 towards=BAY by=sig => SEP-2")


def test_the_protection_officer_admits_one_train_once():
    admitted = f"{WORK} protection=flags\nwork_train.admitted work=W1 train=1 by=po"
    check(PAPER, f"{admitted}\n{DOWN}3 => SEP-2")
    check(PAPER, f"{admitted}\n{DOWN}1\n{arrives(1, 'ASH')}\n{DOWN}1 => SEP-2")
    check(PAPER, f"{admitted}\n{DOWN}1\nwork.ended work=W1\n{UP}2 => SEP-1")
    check(PAPER, f"{admitted}\n{DOWN}1\nwork_train.out work=W1 train=1 by=po\nwork.ended work=W1\n{UP}2")
    check(PAPER, f"{WORK} protection=flags\nwork_train.admitted work=W1 train=1 by=sig => SEP-2\n{DOWN}1 => SEP-2")


def test_an_admitted_train_may_be_signalled_in():
    steps = f"""
        {PROTECTED}
        work_train.admitted work=W1 train=1 by=po
        signal.unblocked signal=A1
        signal.cleared signal=A1
        {tracks("+1")}
        +1 signal.replaced signal=A1
        {DOWN}1
        {tracks("+2 -1 +3 -2")}
        signal.cleared signal=A1 => SEP-2
    """
    check(LINE, steps)


def test_an_admission_is_used_up_by_a_train_that_only_detection_shows():
    steps = f"""
        {PROTECTED}
        work_train.admitted work=W1 train=1 by=po
        passing.authorised signal=A1 train=1
        {tracks("+1 +2 -1 +3 -2")}
        signal.cleared signal=A1 => SEP-2
    """
    check(LINE, steps)


@pytest.mark.parametrize("ahead", [TO_T3, RECORDED_TO_T3, f"normal\n{AGAINST}", "normal\nsignal.cleared signal=A5"])
def test_work_does_not_start_in_front_of_a_train(ahead):
    assert [(f.rule, f.verdict) for f in findings(LINE, f"{ahead}\n?{WORK} protection=flags")] == [("SEP-2", "refused")]
    check(LINE, f"{ahead}\n! {WORK} protection=flags => XCK-3~")


@pytest.mark.parametrize("ahead", [TO_T3, RECORDED_TO_T3])
def test_unless_it_names_that_train(ahead):
    check(LINE, f"{ahead}\n{WORK} protection=flags trains=[1]\n{OUT}")


def test_work_with_no_protection_is_a_discrepancy():
    check(PAPER, f"{WORK} => XCK-3~")


def test_detection_shows_a_movement_into_it():
    check(LINE, f"{PROTECTED}\n{tracks('+1')} => RVD-4 XCK-3~\n{tracks('+2 -1')}")
    check(LINE, f"{PROTECTED}\n{tracks('+2')} => XCK-3~\n{tracks('+3 -2')}")
    check(LINE, f"{PROTECTED}\n{tracks('+3 -3/600')}")
    check(LINE, f"{PROTECTED}\n{tracks('+1 -1/1')} => XCK-7~")


def test_in_a_station_area_it_bars_the_routes_over_its_tracks():
    work = "work.started work=W1 line=all officer=po"
    check(
        STATION,
        f"normal\n{work} protection=flags tracks=[P2]\nsignal.cleared signal=S1\nsignal.cleared signal=S2 => SEP-2",
    )
    check(
        STATION,
        f"normal\nsignal.blocked signal=S1\n{work} signals=[S1]\n"
        "signal.cleared signal=S2\nsignal.unblocked signal=S1 => SEP-2",
    )
    refused = findings(STATION, f"normal\nsignal.cleared signal=S2\n?{work} protection=flags tracks=[P2]")
    assert [(f.rule, f.verdict) for f in refused] == [("SEP-2", "refused")]


def test_in_a_working_a_train_may_pass_the_signal_of_a_line_that_is_being_repaired():
    steps = """
        normal
        slw.instituted blocked_line=down-main location=CEDAR pilot=pilot-1 by=sig
        work.started work=W1 line=down-main officer=po protection=flags
        passing.authorised signal=A5 train=1
        passing.authorised signal=C2 train=2 => SEP-1
    """
    check(layout("pilot-working"), steps, books=("SEP",), requested=False)
