import pytest

from tests.domain.rules.vic.scripts import (
    AT_CEDAR,
    CANCELLED,
    DOWN_TRAIN,
    END,
    FIRST_JOURNEY,
    INSTITUTE,
    INSTITUTED,
    ON_DUTY,
    PREPARE,
    SET_UP,
    arrives,
    check,
    enters,
    form,
    under,
    variant,
    without,
)

WRONG = enters(9141, "ALDER")


@pytest.mark.parametrize(
    ("fields", "mark"),
    [
        ("by=oic-cedar location=CEDAR pilot=pilot-1", ""),
        ("by=sig-alder location=ALDER pilot=pilot-1", ""),
        ("by=sig-alder pilot=pilot-1", ""),
        ("by=oic-alder location=ALDER pilot=pilot-1", "VIC-1"),
        ("by=oic-cedar location=ALDER pilot=pilot-1", "VIC-1"),
        ("by=sig-birch location=BIRCH pilot=pilot-1", "VIC-1"),
        ("by=controller-1 pilot=pilot-1", "VIC-1"),
        ("by=oic-cedar location=CEDAR", "VIC-1"),
    ],
)
def test_vic_1_someone_on_duty_at_an_end_institutes_the_working_and_names_a_pilot(fields, mark):
    check(f"{ON_DUTY}\nslw.instituted blocked_line=down-main {fields} => {mark}")


def test_vic_1_there_is_one_working_until_its_rules_lapse():
    check(without(CANCELLED, "form.signed form=2415 location=BIRCH") + INSTITUTE + " => VIC-1")
    check(CANCELLED + INSTITUTE)


def test_vic_1_a_second_institution_frees_neither_the_line_nor_the_holders():
    other = "\n!slw.instituted blocked_line=up-main location=CEDAR pilot=pilot-1 by=oic-cedar => VIC-1"
    train = "\n!slw.cancelled by=oic-cedar\n!train.entered line=up-main location=CEDAR train=8304 => VIC-18"
    (_, barred) = check(SET_UP + other + train)
    assert "signaller at BIRCH" in barred.explanation


def test_vic_1_no_train_runs_wrong_without_a_working():
    check(ON_DUTY + "\ntrain.entered line=up-main location=CEDAR train=8302")
    check(ON_DUTY + "\ntrain.entered line=up-main location=ALDER train=9141 => VIC-1")
    check(CANCELLED + WRONG + " => VIC-1")


def test_vic_1_leaves_a_signalled_reverse_movement_to_its_own_rulebook():
    reverse = ('block = ["U3"] }', 'block = ["U3"] }, { id = "A6", kind = "entry", direction = "down" }')
    both_ways = variant(('["VIC"]', '["VIC", "BID"]'), reverse)
    check(ON_DUTY + "\nsignal.cleared signal=A6\ntrain.entered line=up-main location=ALDER train=9141", both_ways)


def test_vic_stays_silent_through_a_controllers_working_on_the_same_section():
    script = """
        !slw.instituted blocked_line=down-main by=controller-2 planned=false
        !train.entered line=up-main location=ALDER train=9141
        !train.arrived location=CEDAR train=9141 complete=true
        !slw.ended by=controller-2"""
    check(ON_DUTY + script, under("VIC", "ARC"))


def test_a_pilots_working_is_clean_under_the_other_rulebooks_of_its_section():
    whole = SET_UP + WRONG + arrives(9141, "CEDAR") + CANCELLED.removeprefix(SET_UP) + END
    check(whole, under("VIC", "ARC", "RVD"), books=("VIC", "ARC", "RVD", "XCK"))


@pytest.mark.parametrize(
    ("fields", "mark"),
    [
        ("metres=400", ""),
        ("metres=399.9", "VIC-3"),
        ("metres=399 obstruction_metres=401", "VIC-3"),
        ("metres=400 obstruction_metres=401", ""),
        ("metres=399 obstruction_metres=400", ""),
        ("metres=249 obstruction_metres=250", ""),
        ("metres=250 obstruction_metres=250", "VIC-3"),
        ("metres=900 obstruction_metres=800", "VIC-3"),
    ],
)
def test_vic_3_protection_stands_400_m_in_and_short_of_the_obstruction(fields, mark):
    check(f"{INSTITUTED}\nprotection.placed location=ALDER {fields} => {mark}")


def test_vic_3_both_ends_are_protected_before_a_train_enters():
    bare = without(SET_UP, "protection.placed location=CEDAR")
    check(SET_UP + WRONG)
    check(bare + WRONG + " => VIC-3")
    check(bare + "\nprotection.placed location=BIRCH metres=400" + WRONG + " => VIC-3")
    check(bare + "\nprotection.placed location=CEDAR metres=10 => VIC-3" + WRONG + " => VIC-3")
    check(SET_UP + "\nprotection.removed location=CEDAR" + WRONG + " => VIC-3")


OCCUPIED = without(SET_UP, "protection.placed location=CEDAR") + "\nwork.started work=W1 line=down-main officer=po-1"
FLAGMAN = "\nflagman.posted location=CEDAR work=W1 audible_warnings=true"


def test_vic_3_a_flagman_protects_one_end_of_an_absolute_occupation():
    check(OCCUPIED + FLAGMAN + WRONG)
    check(OCCUPIED + FLAGMAN.replace("true", "false") + " => VIC-3" + WRONG + " => VIC-3")
    check(OCCUPIED + FLAGMAN.replace("W1", "W2") + " => VIC-3")
    check(OCCUPIED + FLAGMAN + FLAGMAN.replace("CEDAR", "ALDER") + " => VIC-3")
    check(OCCUPIED + FLAGMAN + "\nwork.ended work=W1" + WRONG + " => VIC-3")


@pytest.mark.parametrize("end", ["ALDER", "CEDAR"])
def test_vic_4_each_end_advises_its_rear(end):
    check(without(SET_UP, f"rear.advised location={end}") + WRONG + " => VIC-4")


def test_preparations_may_come_before_the_institution_and_serve_one_working():
    check(ON_DUTY + PREPARE + INSTITUTE + FIRST_JOURNEY + WRONG)
    check(CANCELLED + END + INSTITUTE + FIRST_JOURNEY + WRONG + " => VIC-3 VIC-4")


def test_the_first_journey_needs_only_its_own_ends_signature():
    check(INSTITUTED + form(2414, "CEDAR") + enters(8302, "CEDAR"))
    check(INSTITUTED + enters(8302, "CEDAR") + " => VIC-2")


def test_only_the_pilots_first_right_direction_train_with_the_pilot_aboard_is_excused():
    signed, unprepared = INSTITUTED + form(2414, "CEDAR"), "VIC-3 VIC-4 VIC-7 VIC-10"
    check(signed + enters(8302, "CEDAR", aboard=False) + f" => VIC-2 {unprepared}")
    check(signed + form(2414, "BIRCH") + form(2414, "ALDER") + enters(8302, "CEDAR") + f" => {unprepared}")
    back = enters(8302, "CEDAR") + arrives(8302, "ALDER") + "\npilot.moved location=CEDAR"
    check(signed + back + enters(8304, "CEDAR") + f" => VIC-2 {unprepared}")
    in_rear = ON_DUTY + INSTITUTE.replace("CEDAR", "ALDER").replace("oic-cedar", "sig-alder") + form(2414, "ALDER")
    check(in_rear + WRONG + f" => VIC-2 VIC-9 {unprepared}")


def test_either_line_may_be_the_blocked_one():
    up_blocked = AT_CEDAR.replace("down-main", "up-main", 1).replace("entered line=up-main", "entered line=down-main")
    by_road = without(up_blocked, "train=8302") + enters(8304, "CEDAR").replace("up-main", "down-main")
    check(by_road + " => VIC-9")
    check(by_road.replace("points=A7", "points=C9"))
    check(
        without(up_blocked, "train=8302")
        + DOWN_TRAIN.replace("down-main", "up-main").replace("ALDER", "CEDAR")
        + " => VIC-18"
    )
