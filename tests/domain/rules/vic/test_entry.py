import pytest

from tests.domain.rules.vic.scripts import (
    AT_CEDAR,
    BLOCK,
    CANCEL,
    INSTITUTE,
    INSTITUTED,
    NO_SIGNALS,
    ON_DUTY,
    PAPER,
    SET_UP,
    TWO_BOXES,
    arrives,
    check,
    enters,
    form,
    under,
    variant,
    without,
)

WRONG = enters(9141, "ALDER")
SENT_WRONG = SET_UP + enters(9141, "ALDER", aboard=False)
SENT_RIGHT = AT_CEDAR + enters(8304, "CEDAR", aboard=False)
FOLLOWS_WRONG, FOLLOWS_RIGHT = enters(9143, "ALDER"), enters(8306, "CEDAR")
OVER_U3 = "\ntrack.occupied track=U3\ntrack.occupied track=U2\ntrack.cleared track=U3"


def passes(train, box="BIRCH", complete="true"):
    return f"\ntrain.passed location={box} train={train} complete={complete}"


@pytest.mark.parametrize("signal", ["A5", "C2"])
def test_vic_7_every_entry_signal_is_sleeved(signal):
    check(without(SET_UP, f"signal.blocked signal={signal}") + WRONG + " => VIC-7")
    check(f"{SET_UP}\nsignal.unblocked signal={signal} => VIC-7")


def test_vic_7_no_entry_signal_shows_proceed_but_none_need_have_reported():
    check(SET_UP.replace(INSTITUTE, "\nsignal.cleared signal=A5" + INSTITUTE) + WRONG + " => VIC-7")
    check(SET_UP + "\nsignal.cleared signal=C2 => VIC-7")
    check(without(SET_UP, "normal") + WRONG)
    check(SET_UP + "\nfeed.lost" + WRONG)


def test_vic_7_the_first_journey_may_leave_on_a_signal_that_is_not_yet_sleeved():
    unlisted = INSTITUTED.replace("[A5,C2]", "[A5]") + form(2414, "CEDAR")
    check(unlisted + "\nsignal.cleared signal=C2" + enters(8302, "CEDAR"))
    check(unlisted + "\nsignal.blocked signal=C2\nsignal.cleared signal=C2 => VIC-7")


def test_vic_7_an_end_that_has_acknowledged_is_free_of_its_sleeve():
    freed = SET_UP + CANCEL + form(2415, "CEDAR") + "\nsignal.unblocked signal=C2"
    check(SET_UP + CANCEL + "\nsignal.unblocked signal=C2 => VIC-7")
    check(freed + "\nsignal.unblocked signal=A5 => VIC-7")
    check(freed + WRONG)
    check(freed + "\nsignal.cleared signal=C2\npilot.moved location=CEDAR" + enters(8304, "CEDAR"))
    check(freed + "\nsignal.cleared signal=C2" + WRONG + " => VIC-7")


@pytest.mark.parametrize(
    ("permission", "mark"),
    [
        ("entry.permitted location=ALDER train=9141 by=sig-alder", ""),
        ("entry.permitted location=ALDER train=9199 by=sig-alder", "VIC-8"),
        ("entry.permitted location=ALDER train=9141 by=sig-cedar", "VIC-8"),
        ("entry.permitted location=CEDAR train=9141 by=sig-cedar", "VIC-8"),
        ("entry.permitted location=ALDER train=9141 by=sig-alder\nentry.withdrawn location=ALDER train=9141", "VIC-8"),
        (
            "entry.permitted location=ALDER train=9141 by=sig-alder\n"
            "duty.ended by=sig-alder role=signaller location=ALDER",
            "VIC-8",
        ),
    ],
)
def test_vic_8_the_signaller_on_duty_permits_this_entry(permission, mark):
    check(f"{SET_UP}\n{permission}{enters(9141, 'ALDER', permitted=False)} => {mark}")


def test_vic_8_a_permission_serves_once():
    check(AT_CEDAR + enters(8302, "CEDAR", permitted=False) + " => VIC-8")


def test_vic_9_facing_points_are_secured_for_a_wrong_direction_train_only():
    check(without(SET_UP, "points.secured") + WRONG + " => VIC-9")
    check(SET_UP + "\npoints.released points=A7" + WRONG + " => VIC-9")
    check(without(AT_CEDAR, "points.secured") + enters(8304, "CEDAR"))


def test_vic_10_each_active_crossing_is_attended_in_both_directions():
    check(without(AT_CEDAR, "crossing.protected") + enters(8304, "CEDAR") + " => VIC-10")
    check(SET_UP.replace("how=attended", "how=closed") + WRONG + " => VIC-10")
    check(SET_UP + "\ncrossing.restored crossing=LX1" + WRONG + " => VIC-10")
    check(SET_UP + WRONG + " => VIC-10", variant(('kind = "signs"', 'kind = "lights"')))


def test_vic_11_no_train_enters_against_one_that_is_not_complete():
    tail_left = SET_UP + WRONG + "\ntrain.arrived location=CEDAR train=9141 complete=false"
    check(tail_left + enters(8304, "CEDAR") + " => VIC-11")
    check(tail_left + arrives(9141, "CEDAR") + enters(8304, "CEDAR"))


def test_vic_11_a_detected_train_counts_and_a_failed_track_circuit_does_not():
    signalled_in = "\nsignal.cleared signal=C2\ntrack.occupied track=U3\n+1 signal.replaced signal=C2" + INSTITUTE
    by_road = without(SET_UP, "train=8302") + "\npilot.moved location=ALDER"
    check(by_road.replace(INSTITUTE, signalled_in) + WRONG + " => VIC-11")
    check(by_road + "\ntrack.occupied track=U2" + WRONG)


def test_vic_11_no_shunt_signal_clears_against_a_train():
    shunt = variant(('block = ["U3"] }', 'block = ["U3"] }, { id = "C4", kind = "shunt", direction = "up" }'))
    check(SET_UP + WRONG + "\nsignal.cleared signal=C4 => VIC-11", shunt)
    check(SET_UP + WRONG + arrives(9141, "CEDAR") + "\nsignal.cleared signal=C4", shunt)


def test_vic_11_a_train_that_ran_wrong_with_no_working_is_still_not_met_head_on():
    stray = ON_DUTY + "\n!train.entered line=up-main location=ALDER train=9141 => VIC-1"
    check(stray + "\ntrain.entered line=up-main location=CEDAR train=8302 => VIC-11")


def test_vic_12_a_wrong_direction_train_follows_once_the_first_is_complete_at_the_next_open_box():
    check(SENT_WRONG + FOLLOWS_WRONG + " => VIC-12")
    check(SENT_WRONG + passes(9141, complete="false") + FOLLOWS_WRONG + " => VIC-12")
    check(SENT_WRONG + passes(9141) + FOLLOWS_WRONG)
    check(without(SENT_WRONG, "location=BIRCH") + passes(9141) + FOLLOWS_WRONG + " => VIC-12")
    check(SENT_WRONG + passes(9141, "BEECH") + FOLLOWS_WRONG, TWO_BOXES)


def test_vic_12_applies_on_passing_an_open_box():
    both = SENT_WRONG + passes(9141) + FOLLOWS_WRONG
    check(both + passes(9143) + " => VIC-12")
    check(both + passes(9141, "BEECH") + passes(9143) + " => VIC-12", TWO_BOXES)
    check(both + arrives(9141, "CEDAR") + passes(9143))


def test_vic_12_the_only_open_box_between_two_trains_does_not_close():
    both = SENT_WRONG + passes(9141) + FOLLOWS_WRONG
    closes = "\nduty.ended by=sig-birch role=signaller location=BIRCH"
    further = "\nduty.started by=sig-beech role=signaller location=BEECH" + passes(9141, "BEECH")
    check(both + closes + " => VIC-12")
    check(both + arrives(9141, "CEDAR") + closes)
    check(both + further + closes, TWO_BOXES)
    check(SENT_RIGHT + OVER_U3 + passes(8304) + FOLLOWS_RIGHT + closes)


def test_vic_12_a_right_direction_train_follows_on_a_block_reported_clear_since_the_first_entered():
    check(SENT_RIGHT + FOLLOWS_RIGHT + " => VIC-12")
    check(SENT_RIGHT + "\ntrack.occupied track=U3" + FOLLOWS_RIGHT + " => VIC-12")
    check(SENT_RIGHT + OVER_U3 + FOLLOWS_RIGHT + passes(8306))
    check(SENT_RIGHT + "\ntrack.cleared track=U3" + FOLLOWS_RIGHT)
    check(SENT_RIGHT + OVER_U3 + "\nfeed.lost" + FOLLOWS_RIGHT + " => VIC-12?")
    check(SENT_RIGHT + OVER_U3 + enters(8306, "CEDAR", aboard=False) + enters(8308, "CEDAR") + " => VIC-12")


@pytest.mark.parametrize("layout", [BLOCK, PAPER], ids=["double line block", "no track circuits"])
def test_vic_12_without_an_indicator_a_right_direction_train_waits_for_the_report(layout):
    check(SENT_RIGHT + (OVER_U3 if layout is BLOCK else "") + FOLLOWS_RIGHT + " => VIC-12", layout)
    check(SENT_RIGHT + passes(8304) + FOLLOWS_RIGHT + passes(8306) + " => VIC-12", layout)


def test_a_train_that_is_detected_just_before_its_entry_is_written_down_is_one_train():
    permit, entry = FOLLOWS_RIGHT.strip().splitlines()
    script = f"{SENT_RIGHT}{OVER_U3}\n{permit}\ntrack.occupied track=U3\n!+2 {entry}"
    check(script, under("VIC", "RVD"), books=("VIC", "RVD", "XCK"))


def test_vic_13_the_signal_passed_at_stop_is_on_the_form():
    check(SET_UP.replace("[A5,C2]", "[C2]") + WRONG + " => VIC-13")
    check(AT_CEDAR.replace("[A5,C2]", "[C2]") + enters(8304, "CEDAR"))
    check(INSTITUTED.replace("[A5,C2]", "[A5]") + form(2414, "CEDAR") + enters(8302, "CEDAR") + " => VIC-13")


def test_vic_13_an_authority_to_pass_says_which_of_several_signals_it_is():
    loop = variant(('block = ["U3"] }', 'block = ["U3"] }, { id = "C3", kind = "entry", direction = "up" }'))
    ready = INSTITUTED + form(2414, "CEDAR")
    check(ready + enters(8302, "CEDAR"), loop)
    check(ready + "\npassing.authorised signal=C3 train=8302" + enters(8302, "CEDAR") + " => VIC-13", loop)


UNSIGNALLED = without(SET_UP, "signal.blocked").replace("[A5,C2]", "[]")
WORK = "\nwork.started work=W2 line=up-main officer=po-2"


def test_a_section_with_no_entry_signals_needs_no_sleeves():
    check(UNSIGNALLED + WRONG, NO_SIGNALS)


def test_vic_30_no_train_enters_while_work_on_the_single_line_lasts():
    at_work = SET_UP + WORK + " signals=[A5,C2]"
    check(at_work + WRONG + " => VIC-30")
    check(at_work + "\nwork.suspended work=W2" + WRONG)
    check(at_work + "\nwork.ended work=W2" + WRONG)
    check(SET_UP + WORK.replace("up-main", "down-main") + WRONG)


def test_vic_30_work_on_the_single_line_is_protected():
    check(SET_UP + WORK + " => VIC-30")
    check(INSTITUTED + WORK + " signals=[C2] => VIC-30")
    check(SET_UP + WORK + " protection='hand signallers at both ends'")
    check(UNSIGNALLED + WORK + " => VIC-30.", NO_SIGNALS)


def test_vic_30_a_disabled_train_fouls_a_crossover_only_with_the_pilot_there():
    check(SET_UP + "\ncrossover.fouled location=ALDER train=9139")
    check(SET_UP + "\ncrossover.fouled location=CEDAR train=9139 => VIC-30")
