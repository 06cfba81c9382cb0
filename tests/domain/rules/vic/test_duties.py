import pytest

from tests.domain.rules.vic.scripts import (
    ACKNOWLEDGE,
    BLOCK,
    CANCEL,
    CANCELLED,
    DOWN_TRAIN,
    DUTIES,
    END,
    INSTITUTE,
    INSTITUTED,
    ON_DUTY,
    PREPARE,
    SET_UP,
    arrives,
    check,
    enters,
    form,
    without,
)

WRONG = enters(9141, "ALDER")
ARRIVAL = arrives(9141, "CEDAR")
WITHDRAW = "".join(
    f"\nform.withdrawn location={box} held_by=sig-{box.lower()} by=pilot-1" for box in ("ALDER", "BIRCH", "CEDAR")
)
OWN_COPY = "\nform.withdrawn held_by=pilot-1 by=pilot-1"
# Under the double line block system, which has every duty. The pilot takes the forms by road.
IN_FULL = f"""{INSTITUTED}
forms.counted location=ALDER stock_2414=12 stock_2415=12
forms.counted location=CEDAR stock_2414=12 stock_2415=12
pilot.signed by=pilot-1
pilot.identified wearing=red_flag
employees.advised of=start{form(2414, "CEDAR")}{form(2414, "BIRCH")}
pilot.moved location=ALDER{form(2414, "ALDER")}{PREPARE}
indicator.released location=CEDAR procedure=pilots_message
handsignaller.posted location=CEDAR person=hs-1
driver.warned train=9141
bell.sent location=ALDER train=9141 bell=accepted_under_warning
driver.briefed train=9141 form_shown=true{WRONG}
speed.recorded train=9141 points=A7 speed_kmh=15
crossing.operated crossing=LX1 train=9141
speed.recorded train=9141 crossing=LX1 speed_kmh=15
intermediate.signalled location=BIRCH train=9141 how=authority
running.observed train=9141 reduced_speed=true visibility=night red_lights=true
speed.recorded train=9141 points=C8 speed_kmh=15{ARRIVAL}{CANCEL}{ACKNOWLEDGE}{WITHDRAW}{OWN_COPY}
employees.advised of=end{END}
forms.forwarded
+172800 heartbeat"""


def test_a_working_that_is_recorded_in_full_draws_no_finding_at_all():
    check(IN_FULL, BLOCK, duties=DUTIES)


@pytest.mark.parametrize(
    ("left_out", "step", "rule"),
    [
        ("held_by=pilot-1", END, "VIC-20"),
        ("forms.forwarded", END, "VIC-20"),
        ("pilot.signed", END, "VIC-21"),
        ("pilot.identified", END, "VIC-21"),
        ("of=start", END, "VIC-21"),
        ("of=end", END, "VIC-21"),
        ("driver.warned", ARRIVAL, "VIC-21"),
        ("driver.briefed", ARRIVAL, "VIC-21"),
        ("bell.sent", ARRIVAL, "VIC-21"),
        ("indicator.released", END, "VIC-22"),
        ("handsignaller.posted", END, "VIC-22"),
        ("intermediate.signalled", ARRIVAL, "VIC-22"),
        ("running.observed", ARRIVAL, "VIC-23"),
        ("points=C8 speed", ARRIVAL, "VIC-23"),
        ("crossing=LX1 speed", ARRIVAL, "VIC-23"),
        ("crossing.operated", ARRIVAL, "VIC-23"),
        ("forms.counted location=CEDAR", END, "VIC-24"),
    ],
)
def test_a_duty_with_no_record_is_unproven_once(left_out, step, rule):
    check(without(IN_FULL, left_out).replace(step, f"{step} => {rule}."), BLOCK, duties=DUTIES)


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("held_by=sig-alder by=pilot-1", "held_by=sig-alder by=pilot-1 marked=false", "VIC-20"),
        ("held_by=sig-alder by=pilot-1", "held_by=sig-alder by=sig-alder", "VIC-20"),
        ("wearing=red_flag", "wearing=neither", "VIC-21"),
        ("form_shown=true", "form_shown=false", "VIC-21"),
        ("bell=accepted_under_warning", "bell=accepted_line_clear", "VIC-21"),
        ("procedure=pilots_message", "procedure=train_arrival", "VIC-22"),
        ("location=CEDAR procedure=pilots_message", "location=ALDER procedure=pilots_message", "VIC-22"),
        ("how=authority", "how=neither", "VIC-22"),
        (ARRIVAL, "\nhandsignaller.withdrawn location=CEDAR" + ARRIVAL, "VIC-22"),
        ("points=A7 speed_kmh=15", "points=A7 speed_kmh=15.5", "VIC-23"),
        ("crossing=LX1 speed_kmh=15", "crossing=LX1 speed_kmh=16", "VIC-23"),
        ("crossing=LX1 train=9141", "crossing=LX1 train=9141 in_time=false", "VIC-23"),
        ("red_lights=true", "red_lights=false", "VIC-23"),
        ("reduced_speed=true visibility=night red_lights=true", "reduced_speed=false visibility=day", "VIC-23"),
        ("ALDER stock_2414=12 stock_2415=12", "ALDER stock_2414=12 stock_2415=11", "VIC-24"),
        (ARRIVAL, ARRIVAL + " pilot_aboard=false", "VIC-25"),
    ],
)
def test_a_record_of_the_contrary_is_a_breach_and_refuses_nothing(old, new, rule):
    assert IN_FULL.count(old) == 1
    check(IN_FULL.replace(old, f"{new} => {rule}!"), BLOCK, duties=DUTIES)


def test_vic_21_only_the_current_pilot_signs_as_pilot():
    another = IN_FULL.replace("pilot.signed by=pilot-1", "pilot.signed by=pilot-2 => VIC-21!")
    check(another.replace(END, f"{END} => VIC-21."), BLOCK, duties=DUTIES)
    check("pilot.signed by=pilot-1 => VIC-21.", duties=DUTIES)


def test_with_no_duty_on_record_each_rule_is_unproven_once_for_a_train_and_once_for_the_working():
    script = SET_UP.replace(arrives(8302, "ALDER"), arrives(8302, "ALDER") + " => VIC-21. VIC-23.")
    script += WRONG + ARRIVAL + " => VIC-21. VIC-23." + CANCEL + ACKNOWLEDGE
    check(
        script + END + " => VIC-20. VIC-21. VIC-22. VIC-24." + END + DOWN_TRAIN + "\n+172800 heartbeat", duties=DUTIES
    )


def test_vic_20_a_form_is_withdrawn_when_it_is_spent_and_the_pilots_copy_last():
    changed = SET_UP + "\npilot.relieved pilot=pilot-2 by=oic-cedar" + form(2414, "ALDER", by="pilot-2")
    check(SET_UP + WITHDRAW.split("\nform.withdrawn location=BIRCH")[0] + " => VIC-20!")
    check(CANCELLED + OWN_COPY + " => VIC-20!")
    check(changed + (WITHDRAW + OWN_COPY).replace(" by=pilot-1", " by=pilot-2"))
    check(changed + OWN_COPY.replace(" by=pilot-1", " by=oic-cedar") + " => VIC-20!")


def test_vic_21_an_officer_in_charge_signs_too():
    officer = IN_FULL.replace(
        INSTITUTE, "\nduty.started by=oic-alder role=officer_in_charge location=ALDER" + INSTITUTE
    )
    check(officer.replace(END, END + " => VIC-21."), BLOCK, duties=["VIC-21"])
    signs = officer.replace(CANCEL, form(2414, "ALDER", to="oic-alder") + CANCEL + form(2415, "ALDER", to="oic-alder"))
    withdrawn = "\nform.withdrawn location=ALDER held_by=oic-alder by=pilot-1"
    check(signs.replace(OWN_COPY, withdrawn + OWN_COPY), BLOCK, duties=DUTIES)


def test_vic_21_an_officer_who_acts_as_pilot_leaves_an_endorsed_copy():
    acting = IN_FULL.replace("pilot-1", "oic-cedar")
    check(acting.replace(END, END + " => VIC-21."), BLOCK, duties=DUTIES)
    check(acting.replace("2414 location=CEDAR to=", "2414 endorsed=true location=CEDAR to="), BLOCK, duties=DUTIES)


def test_vic_22_the_procedure_depends_on_who_instituted_the_working_and_how_the_pilot_went():
    release = "\nindicator.released location=CEDAR procedure="
    in_rear = ON_DUTY + INSTITUTE.replace("CEDAR", "ALDER").replace("oic-cedar", "sig-alder")
    signed = "".join(form(2414, box) for box in ("ALDER", "BIRCH", "CEDAR"))
    check(SET_UP + release + "train_arrival", BLOCK)
    check(SET_UP + release + "officers_request => VIC-22!", BLOCK)
    check(in_rear + signed + release + "officers_request", BLOCK)
    check(in_rear + release + "officers_request => VIC-22!", BLOCK)


def test_vic_23_the_limit_at_points_and_crossings_binds_wrong_direction_trains_only():
    check(SET_UP + "\nspeed.recorded train=8302 crossing=LX1 speed_kmh=60")
    check(SET_UP + WRONG + ARRIVAL + "\nspeed.recorded train=9141 crossing=LX1 speed_kmh=60 => VIC-23!")


def test_vic_24_binds_a_box_between_the_ends_only_if_it_has_a_crossover():
    count = "forms.counted location=BIRCH stock_2414=11 stock_2415=12"
    check(count)
    check(count + " crossover=true => VIC-24!")


def test_vic_25_the_register_needs_the_end_of_the_working_and_each_trains_mark():
    second = DOWN_TRAIN.replace("9143", "9145")
    check(CANCELLED + END + DOWN_TRAIN, duties=["VIC-25"])
    check(CANCELLED + DOWN_TRAIN + " => VIC-25." + second, duties=["VIC-25"])
    check(CANCELLED + INSTITUTE + " => VIC-20. VIC-25.", duties=["VIC-20", "VIC-25"])
    check(SET_UP + enters(9141, "ALDER", pilot=None) + " => VIC-5 VIC-25.", duties=["VIC-25"], requested=False)
