import pytest

from tests.domain.rules.vic.scripts import (
    AT_CEDAR,
    CANCEL,
    INSTITUTED,
    ON_DUTY,
    SET_UP,
    TWO_BOXES,
    arrives,
    check,
    enters,
    form,
    without,
)

WRONG = enters(9141, "ALDER")
CHANGE = "\npilot.relieved pilot=pilot-2 by=oic-cedar"
RELIEF = "\nduty.started by=relief-alder role=signaller location=ALDER"
COUNTERSIGN = "\nform.signed form=2414 location=ALDER by=relief-alder"


@pytest.mark.parametrize("box", ["ALDER", "BIRCH"])
def test_vic_2_every_open_box_signs(box):
    (found,) = check(without(SET_UP, f"form.signed form=2414 location={box}") + WRONG + " => VIC-2")
    assert f"the signaller at {box}, has not signed pilot-1's form 2414" in found.explanation


def test_vic_2_a_closed_box_need_not_sign_until_it_opens():
    opens = "\nduty.started by=sig-beech role=signaller location=BEECH"
    check(SET_UP + WRONG, TWO_BOXES)
    check(SET_UP + opens + WRONG + " => VIC-2", TWO_BOXES)
    check(SET_UP + opens + form(2414, "BEECH") + WRONG, TWO_BOXES)
    check(SET_UP + opens + opens.replace("started", "ended") + WRONG, TWO_BOXES)


def test_vic_2_nobody_signs_in_the_signallers_stead():
    unsigned = without(SET_UP, "form.signed form=2414 location=BIRCH")
    officer = "\nduty.started by=oic-birch role=officer_in_charge location=BIRCH" + form(2414, "BIRCH", to="oic-birch")
    check(unsigned + officer + WRONG + " => VIC-2")
    check(unsigned + "\nform.signed form=2414 location=BIRCH by=porter-1" + WRONG + " => VIC-2")


@pytest.mark.parametrize(
    ("entry", "mark"),
    [
        (enters(9141, "ALDER"), ""),
        (enters(9141, "ALDER", aboard=False), ""),
        (enters(9141, "ALDER", pilot=None), "VIC-5"),
        (enters(9141, "ALDER", pilot="pilot-2"), "VIC-5"),
        (enters(8304, "CEDAR"), "VIC-5"),
    ],
)
def test_vic_5_the_pilot_is_at_that_end_and_sends_the_train(entry, mark):
    check(f"{SET_UP}{entry} => {mark}")


def test_vic_5_the_pilot_travels_with_the_train():
    gone = SET_UP + WRONG + "\ntrain.passed location=BIRCH train=9141 complete=true"
    (found,) = check(gone + enters(9143, "ALDER") + " => VIC-5")
    assert "has been on train 9141" in found.explanation
    check(gone + arrives(9141, "CEDAR") + enters(8304, "CEDAR"))
    check(gone + "\ntrain.passed location=CEDAR train=9141 complete=true" + enters(8304, "CEDAR"))


def test_vic_5_a_train_that_is_put_away_between_the_ends_leaves_the_pilot_there():
    standing = SET_UP + WRONG + arrives(9141, "BIRCH")
    check(standing + "\npilot.moved location=CEDAR" + enters(8304, "CEDAR") + " => VIC-11")
    put_away = standing + "\ntrain.put_away train=9141 location=BIRCH by=sig-birch"
    check(put_away + enters(8304, "CEDAR") + " => VIC-5")
    check(put_away + "\npilot.moved location=CEDAR" + enters(8304, "CEDAR"))


def test_vic_6_the_pilot_rides_on_the_last_train_of_a_series():
    sent = SET_UP + enters(9141, "ALDER", aboard=False) + arrives(9141, "CEDAR")
    check(sent + "\npilot.moved location=BIRCH => VIC-6")
    check(sent + "\npilot.moved location=ALDER\npilot.moved location=CEDAR => VIC-6")
    check(sent + enters(9143, "ALDER") + arrives(9143, "CEDAR") + "\npilot.moved location=ALDER")


@pytest.mark.parametrize(
    ("before", "step", "mark"),
    [
        (INSTITUTED, "form.issued form=2414 location=ALDER to=sig-alder by=oic-cedar", ""),
        (INSTITUTED, "form.issued form=2414 location=ALDER to=sig-alder by=sig-cedar", "VIC-14"),
        (INSTITUTED + CHANGE, "form.issued form=2414 location=ALDER to=sig-alder by=pilot-1", "VIC-14"),
        (ON_DUTY, "form.issued form=2414 location=ALDER to=sig-alder by=pilot-1", "VIC-14"),
        (ON_DUTY, "form.signed form=2414 location=ALDER by=sig-alder", "VIC-14"),
        (INSTITUTED + form(2414, "CEDAR"), "form.signed form=2414 location=ALDER by=sig-alder", "VIC-14"),
        (SET_UP + CHANGE, "form.signed form=2414 location=ALDER by=sig-alder", "VIC-14"),
        (SET_UP, "form.issued form=2415 location=ALDER to=sig-alder by=pilot-1", "VIC-14"),
        (SET_UP + CANCEL, "form.issued form=2415 location=ALDER to=sig-alder by=pilot-1", ""),
        (SET_UP + CANCEL, "form.issued form=2415 location=ALDER to=sig-alder by=oic-cedar", "VIC-14"),
        (SET_UP + CANCEL, "form.signed form=2415 location=ALDER by=sig-alder", "VIC-14"),
    ],
    ids=lambda value: value[-45:],
)
def test_vic_14_forms_are_delivered_by_the_right_person_and_signed_where_they_were(before, step, mark):
    check(f"{before}\n{step} => {mark}")


def test_vic_15_only_the_person_who_instituted_the_working_changes_the_pilot():
    check(SET_UP + CHANGE)
    check(SET_UP + CHANGE.replace("oic-cedar", "sig-cedar") + " => VIC-15")
    check(ON_DUTY + CHANGE + " => VIC-15")


def test_vic_15_a_new_pilot_starts_where_the_working_was_instituted_with_fresh_forms():
    fresh = SET_UP + CHANGE + form(2414, "CEDAR", by="oic-cedar")
    rest = form(2414, "BIRCH", by="pilot-2") + form(2414, "ALDER", by="pilot-2")
    check(AT_CEDAR + CHANGE + enters(8304, "CEDAR", pilot="pilot-2") + " => VIC-2")
    check(
        fresh
        + enters(8304, "CEDAR", pilot="pilot-2")
        + rest
        + arrives(8304, "ALDER")
        + enters(9141, "ALDER", pilot="pilot-2")
    )
    check(fresh + rest + enters(9141, "ALDER", pilot="pilot-2") + " => VIC-5")
    check(fresh + rest + enters(8304, "CEDAR") + " => VIC-5")


def test_vic_16_a_relieving_signaller_countersigns_first():
    check(SET_UP + RELIEF + " => VIC-16")
    check(SET_UP + COUNTERSIGN + RELIEF + WRONG.replace("sig-alder", "relief-alder"))
    check(SET_UP + "\nduty.ended by=sig-alder role=signaller location=ALDER" + RELIEF + " => VIC-16")


def test_vic_16_asks_nothing_where_no_form_is_held_or_nobody_is_relieved():
    off_and_on = "".join(f"\nduty.{how} by=sig-alder role=signaller location=ALDER" for how in ("ended", "started"))
    check(INSTITUTED + RELIEF)
    check(SET_UP + off_and_on + RELIEF.replace("signaller", "officer_in_charge") + WRONG)
    check(SET_UP + CANCEL + form(2415, "ALDER") + RELIEF + WRONG.replace("sig-alder", "relief-alder"))
