import pytest

from domain.messages.codec import parse
from domain.network import Network
from domain.railway import Railways
from tests.domain.rules.vic.scripts import (
    ACKNOWLEDGE,
    AUTOMATIC,
    CANCEL,
    CANCELLED,
    DOWN_TRAIN,
    END,
    INSTITUTE,
    ON_DUTY,
    SET_UP,
    arrives,
    check,
    enters,
    form,
    variant,
    without,
)
from tests.support import script

BIRCH_OUT = without(CANCELLED, "form.signed form=2415 location=BIRCH")
WORK = "\nwork.started work=W1 line=down-main officer=po-1 signals=[A5]"


def acknowledges(person, place="BIRCH"):
    return f"\nform.signed form=2415 location={place} by={person}"


def test_vic_17_only_the_person_who_instituted_the_working_cancels_it():
    check(SET_UP + CANCEL)
    check(SET_UP + "\nslw.cancelled by=sig-cedar => VIC-17")
    check(ON_DUTY + CANCEL + " => VIC-17")


def test_vic_17_no_train_or_work_remains_on_the_obstructed_line():
    stranded = ON_DUTY + DOWN_TRAIN + INSTITUTE
    check(stranded + CANCEL + " => VIC-17")
    check(stranded + arrives(9143, "CEDAR") + CANCEL)
    check(SET_UP + WORK + CANCEL + " => VIC-17")
    check(SET_UP + WORK + "\nwork.ended work=W1\ntrack.occupied track=D2" + CANCEL)


@pytest.mark.parametrize("box", ["ALDER", "BIRCH", "CEDAR"])
def test_vic_18_no_train_uses_the_obstructed_line_until_every_holder_has_acknowledged(box):
    (found,) = check(without(CANCELLED, f"form.signed form=2415 location={box}") + DOWN_TRAIN + " => VIC-18")
    assert found.explanation.endswith(f": the signaller at {box} (sig-{box.lower()}) has not acknowledged form 2415.")


def test_vic_18_the_last_acknowledgement_frees_the_line():
    check(CANCELLED + "\nsignal.unblocked signal=A5\nsignal.cleared signal=A5" + DOWN_TRAIN)
    check(BIRCH_OUT + "\nsignal.unblocked signal=A5\nsignal.cleared signal=A5 => VIC-18")
    check(ON_DUTY + INSTITUTE + DOWN_TRAIN + " => VIC-18")


def test_vic_18_a_signal_leads_onto_the_obstructed_line_if_its_block_runs_over_it():
    shunt = '{ id = "A9", kind = "shunt", direction = "down", block = ["%s"] }, { id = "C2"'
    clears = ON_DUTY + INSTITUTE + "\nsignal.cleared signal=A9"
    check(clears + " => VIC-18", variant(('{ id = "C2"', shunt % "D1")))
    check(clears, variant(('{ id = "C2"', shunt % "U1")))


def test_vic_18_recording_the_working_as_ended_lifts_nothing():
    too_soon = BIRCH_OUT + "\n!" + END.strip() + " => VIC-19"
    check(too_soon + DOWN_TRAIN + " => VIC-18")
    check(too_soon + acknowledges("sig-birch") + END + DOWN_TRAIN)


def test_vic_18_an_officer_in_charge_and_a_signaller_at_one_place_are_two_holders():
    two = SET_UP + form(2414, "CEDAR", to="oic-cedar") + CANCEL + ACKNOWLEDGE
    (found,) = check(two + "\nsignal.unblocked signal=C2" + DOWN_TRAIN + " => VIC-18")
    assert "officer in charge at CEDAR" in found.explanation
    check(two + form(2415, "CEDAR", to="oic-cedar") + DOWN_TRAIN)


def test_vic_18_whoever_holds_the_post_or_last_held_it_acknowledges():
    closed = BIRCH_OUT + "\nduty.ended by=sig-birch role=signaller location=BIRCH"
    relieved = BIRCH_OUT + "\nform.signed form=2414 location=BIRCH by=relief-birch"
    relieved += "\nduty.started by=relief-birch role=signaller location=BIRCH"
    check(closed + DOWN_TRAIN + " => VIC-18")
    check(closed + acknowledges("sig-birch") + DOWN_TRAIN)
    check(relieved + acknowledges("relief-birch") + DOWN_TRAIN)
    check(relieved + acknowledges("sig-birch") + DOWN_TRAIN + " => VIC-18")
    check(BIRCH_OUT + acknowledges("sig-alder") + DOWN_TRAIN + " => VIC-18")


def test_vic_18_a_form_that_was_never_signed_or_was_an_earlier_pilots_makes_a_holder():
    check(without(BIRCH_OUT, "form.signed form=2414 location=BIRCH") + DOWN_TRAIN + " => VIC-18")
    changed = SET_UP + "\npilot.relieved pilot=pilot-2 by=oic-cedar" + CANCEL
    ends = form(2415, "CEDAR", by="pilot-2") + form(2415, "ALDER", by="pilot-2")
    check(changed + ends + DOWN_TRAIN + " => VIC-18")
    check(changed + ends + form(2415, "BIRCH", by="pilot-2") + DOWN_TRAIN)


def test_vic_18_an_acknowledgement_before_the_cancellation_counts_for_nothing():
    early = "\n!form.signed form=2415 location=BIRCH by=sig-birch => VIC-14" + CANCEL
    check(BIRCH_OUT.replace(CANCEL, early) + DOWN_TRAIN + " => VIC-18")


def test_vic_19_double_line_working_waits_for_every_holder_and_the_last_wrong_direction_train():
    running = SET_UP + enters(9141, "ALDER") + CANCEL + ACKNOWLEDGE
    check(CANCELLED + END + form(2415, "CEDAR", to="oic-cedar"))
    check(SET_UP + END + " => VIC-19")
    check(ON_DUTY + END + " => VIC-19")
    check(running + DOWN_TRAIN + END + " => VIC-19")
    check(running + arrives(9141, "CEDAR") + END)


def test_the_rules_stay_in_force_while_a_wrong_direction_train_is_in_the_section():
    running = SET_UP + enters(9141, "ALDER") + CANCEL + ACKNOWLEDGE + "\nsignal.unblocked signal=C2"
    up_train = "\ntrain.entered line=up-main location=CEDAR train=8304"
    check(running + "\nsignal.cleared signal=C2 => VIC-11")
    check(running + up_train + " => VIC-5 VIC-8 VIC-11")
    check(running + arrives(9141, "CEDAR") + "\nsignal.cleared signal=C2" + up_train)


@pytest.mark.parametrize(
    ("revised", "barred"),
    [
        (variant(('["BIRCH"]', "[]")), False),
        (variant(('["VIC"]', '["ARC"]')), False),
        (variant(('["BIRCH"]', '["BIRCH", "BEECH"]')), True),
        (variant(('id = "up-main"', 'id = "up-fast"')), True),
    ],
    ids=["the box is abolished", "the rulebook changes", "a box is added", "the single line is renamed"],
)
def test_a_revised_layout_lets_go_only_of_what_it_no_longer_has(revised, barred):
    data = script.messages(AUTOMATIC, BIRCH_OUT + DOWN_TRAIN)
    last = Railways(AUTOMATIC).place(parse(data[-1])).at
    network = Network(Railways(AUTOMATIC, [(last - 1, revised)]))
    for each in data:
        network.judge(network.railways.place(parse(each)))
    assert any(finding.rule == "VIC-18" for finding in network.findings()) == barred


def test_renaming_the_obstructed_line_does_not_free_it():
    data = script.messages(AUTOMATIC, BIRCH_OUT + DOWN_TRAIN.replace("down-main", "down-fast"))
    before_the_train = Railways(AUTOMATIC).place(parse(data[-2])).at + 1
    network = Network(Railways(AUTOMATIC, [(before_the_train, variant(('id = "down-main"', 'id = "down-fast"')))]))
    for each in data:
        network.judge(network.railways.place(parse(each)))
    assert network.findings()[-1].rule == "VIC-18"
