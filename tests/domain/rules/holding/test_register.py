"""SEP-1, and what the register puts on a line and takes off it."""

import pytest

from domain.occupancy import account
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
    section_after,
    tracks,
)
from tests.support.lines import BOTH_WAYS, SINGLE
from tests.support.marked import check
from tests.support.script import findings

BY = "by=sig"


def test_opposing_trains_on_a_paper_line():
    check(PAPER, f"{DOWN}1\n{UP}2 => SEP-1")
    check(PAPER, f"{DOWN}1\n{DOWN}3\n{arrives(1)}\n{arrives(3)}\n{UP}2")


def test_a_refusal_names_the_way_off():
    (found,) = findings(PAPER, f"{DOWN}1\n?{UP}2")
    assert "train.arrived complete at an end, train.put_away or line.proved_clear takes it off" in found.explanation


@pytest.mark.parametrize("against", [f"{AGAINST}", "signal.cleared signal=B2", f"{AGAINST}\n{UP}2"])
def test_a_shunt_signal_is_not_cleared_or_passed_against_anything(against):
    check(LINE, f"normal\n{against}\nsignal.cleared signal=A5 => SEP-1")
    check(LINE, f"normal\n{against}\npassing.authorised signal=A5 train=1 => SEP-1")


def test_nothing_is_let_on_against_a_shunt_signal():
    check(LINE, "normal\nsignal.cleared signal=A5\nsignal.cleared signal=B2 => SEP-1")
    check(LINE, f"normal\nsignal.cleared signal=A5\n{AGAINST} => SEP-1")


def test_a_shunt_may_enter_towards_a_train_at_a_stand():
    steps = """
        normal
        signal.cleared signal=WG501D
        train.entered line=down-main location=CORRIMAL train=1
        +1 signal.replaced signal=WG501D
        train.stopped signal=WG479 train=1
        signal.cleared signal=WG470
        train.entered line=down-main location=WOLLONGONG train=2
    """
    check(BOTH_WAYS, steps)


def test_a_train_may_enter_against_one_that_is_turned_away():
    steps = """
        normal
        points.detected points=TA25 lie=reverse
        passing.authorised signal=TA32 train=2
        track.occupied track=T6
        signal.cleared signal=WG15
        train.entered line=main location=WALLERAWANG train=1
    """
    check(SINGLE, steps)


AT_MID = f"{ON_DUTY}\n{DOWN}1\n{arrives(1, 'MID')}"
PUT_AWAY = f"{AT_MID}\ntrain.put_away train=1 location=MID {BY}"
LET_OUT = f"train.let_out line=main train=1 towards=BAY location=MID {BY}"


def test_a_train_between_the_ends_holds_the_line_until_it_is_put_away():
    check(PAPER, f"{AT_MID}\n{UP}2 => SEP-1")
    check(PAPER, f"{PUT_AWAY}\n{UP}2")


def test_it_holds_the_line_again_from_its_leave_to_come_out():
    check(PAPER, f"{PUT_AWAY}\n{UP}2\n{LET_OUT} => SEP-1")
    check(PAPER, f"{PUT_AWAY}\n{LET_OUT}\n{UP}2 => SEP-1")
    check(PAPER, f"{PUT_AWAY}\n{LET_OUT}\n{arrives(1)}\n{UP}2")


def test_it_comes_out_behind_a_train_and_not_in_front_of_one():
    check(PAPER, f"{PUT_AWAY}\n{DOWN}3\n{LET_OUT} => SEP-1?")
    check(PAPER, f"{PUT_AWAY}\n{DOWN}3\ntrain.passed location=MID train=3 complete=true\n{LET_OUT}")


@pytest.mark.parametrize("act", ["train.put_away train=1", "line.proved_clear line=main"])
def test_only_someone_in_charge_frees_the_line(act):
    check(PAPER, f"{AT_MID}\n{act} by=driver => SEP-1\n{UP}2 => SEP-1")
    check(PAPER, f"{AT_MID}\nduty.started by=control role=train_controller\n{act} by=control\n{UP}2")
    check(PAPER, f"{DOWN}1\n! {act} {BY} => SEP-1?\n{UP}2")


def test_a_line_is_not_proved_clear_under_a_moving_train():
    (found,) = findings(LINE, f"{ON_DUTY}\n{RECORDED_TO_T3}\n?line.proved_clear line=main {BY}")
    assert (found.rule, found.verdict) == ("SEP-1", "refused")


DIVIDED = f"{ON_DUTY}\n{DOWN}1\n{arrives(1, complete='false')}"
LEFT = f"{ON_DUTY}\n{DOWN}1\nportion.left train=1 {BY}"


@pytest.mark.parametrize("portion", [DIVIDED, f"{LEFT}\n{arrives(1)}", f"{LEFT}\n{arrives(1, complete='false')}"])
def test_a_portion_bars_both_directions_until_it_is_lifted_or_the_line_is_proved_clear(portion):
    check(PAPER, f"{portion}\n{UP}2 => SEP-1")
    check(PAPER, f"{portion}\n{DOWN}3 => SEP-1")
    check(PAPER, f"{portion}\nline.proved_clear line=main {BY}\n{UP}2")
    sent = f"{portion}\ntrain.sent_to_assist train=1 assists=1 {BY}\n{UP}1"
    check(PAPER, f"{sent}\n{arrives(1)}\n{UP}2 => SEP-1")
    lifted = f"{sent}\nportion.lifted train=1 portion=1 {BY}"
    check(PAPER, f"{lifted}\n{UP}2 => SEP-1")
    check(PAPER, f"{lifted}\n{arrives(1)}\n{UP}2")


def test_a_portion_goes_when_its_train_is_reported_complete_after_all():
    check(PAPER, f"{DIVIDED}\n{arrives(1)}\n{UP}2")


def test_a_portion_outlasts_the_detection_of_its_train():
    check(LINE, f"{RECORDED_TO_T3}\n{OUT}\n{arrives(1, complete='false')}\nsignal.cleared signal=A1 => SEP-1")
    check(LINE, f"{TO_T3}\n{OUT}\n{arrives(1, complete='false')}\nsignal.cleared signal=B2 => SLS-3")


def test_a_relief_is_excused_only_the_train_that_it_assists_and_they_arrive_together():
    sent = f"train.sent_to_assist train=9 assists=1 {BY}"
    check(PAPER, f"{ON_DUTY}\n{DOWN}1\n{DOWN}3\n{sent}\n{UP}9 => SEP-1")
    relieved = f"{ON_DUTY}\n{DOWN}1\n{sent}\n{UP}9"
    check(PAPER, f"{relieved}\n{arrives(9)}\n{UP}2 => SEP-1")
    check(PAPER, f"{relieved}\ntrain.coupled train=9 to=1 {BY}\n{arrives(9)}\n{arrives(1)}\n{UP}2")


def test_a_number_that_enters_again_is_a_second_train():
    both = f"{DOWN}LE\n{DOWN}LE => XCK-8~\n{arrives('LE')}"
    check(PAPER, f"{both}\n{UP}2 => SEP-1")
    check(PAPER, f"{both}\n{arrives('LE')}\n{UP}2")


def test_an_arrival_takes_out_the_first_that_was_heading_there():
    section = section_after(f"{DOWN}LE\n{UP}LE\n{arrives('LE', 'ASH')}", PAPER)
    assert [train.direction for train in account.trains_on(section, "main")] == ["down"]


def test_a_train_that_never_entered_is_evidence_all_the_same():
    check(PAPER, f"{arrives(1)} => XCK-8~\n{UP}2")
    check(PAPER, f"{arrives(1, complete='false')} => XCK-8~\n{UP}2 => SEP-1")
    stray = "train.passed location=MID train=1 complete=true => XCK-8~"
    check(PAPER, f"{stray}\n{UP}2 => SEP-1?")
    check(PAPER, f"{stray}\n{arrives(1)}\n{UP}2")


def test_an_arrival_that_nobody_recorded_blames_one_train_and_not_every_later_one():
    check(PAPER, f"{DOWN}1\n! {UP}2 => SEP-1\n{arrives(2, 'ASH')}\n{UP}4 => SEP-1?")


def test_a_register_that_never_records_an_arrival_keeps_a_small_state():
    section = section_after("\n".join(f"{DOWN}{number}" for number in range(300)), PAPER)
    assert len(section.state.trains) <= 100
    assert findings(PAPER, "\n".join([*(f"{DOWN}{number}" for number in range(300)), f"{UP}x"]))[0].rule == "SEP-1"


def test_one_act_clears_old_holds_and_leaves_the_rest():
    work = "work.started work=W{} line=main officer=po protection=flags"
    steps = f"{work.format(1)}\n{work.format(2)}\n{DOWN}1\n+600 {DOWN}3\n"
    steps += "holds.cleared by=admin reason=seen keep=[W2] before=2026-03-02T06:05:00+11:00"
    assert [hold.name for hold in account.everything(section_after(steps, PAPER))] == ["train 3", "work on track W2"]


def test_an_errand_ends_with_the_portion_that_it_was_for():
    sent = f"{DIVIDED}\ntrain.sent_to_assist train=1 assists=1 {BY}\n{UP}1\ntrain.sent_to_assist train=3 assists=1 {BY}"
    check(PAPER, f"{sent}\nportion.lifted train=1 portion=1 {BY}\n{DOWN}3 => SEP-1")


def test_the_track_under_a_portion_is_that_portion_and_goes_with_the_train_that_lifts_it():
    left = f"{ON_DUTY}\n{RECORDED_TO_T3}\nportion.left train=1 {BY}\n{tracks('+4 +5 -4 -5')}\n{arrives(1)}"
    sent = f"{left}\ntrain.sent_to_assist train=2 assists=1 {BY}\n{AGAINST}\n{UP}2\n{tracks('+5 +4 -5')}"
    back = f"{sent}\nportion.lifted train=2 portion=1 {BY}\n{tracks('-3 +5 -4 -5')}\n{arrives(2)}"
    check(LINE, f"{back}\nsignal.cleared signal=A1")


def test_a_shunt_signal_may_clear_for_a_train_that_is_sent_to_assist():
    sent = f"normal\npassing.authorised signal=A1 train=1\n{DIVIDED}\ntrain.sent_to_assist train=3 assists=1 {BY}"
    check(LINE, f"{sent}\nsignal.cleared signal=A5\n{DOWN}3")
    check(LINE, f"{sent}\nsignal.cleared signal=A1 => SEP-1")
