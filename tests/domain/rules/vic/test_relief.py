import pytest

from tests.domain.rules.vic.scripts import (
    ACKNOWLEDGE,
    AT_CEDAR,
    BLOCK,
    CANCEL,
    END,
    SET_UP,
    arrives,
    check,
    enters,
    section_after,
    under,
    without,
)

DECLARE = "\ntrain.disabled train=9141 by=driver-1 place='km 42.3' length_metres=650"
WITH_PILOT = SET_UP + enters(9141, "ALDER") + DECLARE
NO_PILOT = SET_UP + enters(9141, "ALDER", aboard=False) + DECLARE
INSTRUCT = """
relief.instructed train=R1 disabled=9141 by=controller-1
relief.signed train=R1 document=written_instruction by=driver-2"""
READY = """
relief.coupled train=R1
relief.tested train=R1 passed=true
relief.permitted train=R1 by=controller-1"""


def authorised(start="ALDER", to="CEDAR"):
    return f"""
        train.protected train=9141 towards={start}
        relief.authorised train=R1 disabled=9141 location={start} destination={to} by=controller-1
        relief.repeated train=R1 by=sig-{start.lower()}
        relief.signed train=R1 document=train_authority by=driver-2"""


def up_to(text, word):
    """The script as far as the first step that has this word."""
    return text[: (text + "\n").index("\n", text.index(word))]


def relief(start="ALDER", to="CEDAR"):
    return WITH_PILOT + authorised(start, to) + enters("R1", start, pilot=None)


@pytest.mark.parametrize("start", ["ALDER", "CEDAR"])
@pytest.mark.parametrize("to", ["ALDER", "CEDAR"])
@pytest.mark.parametrize("reported", ["R1", "9141"])
def test_a_relief_from_either_end_takes_both_trains_and_the_pilot_to_the_end_named(start, to, reported):
    cleared = relief(start, to) + READY + f"\nrelief.departed train=R1 towards={to}" + arrives(reported, to)
    check(cleared + enters(7, to), under("VIC", "RVD"), books=("VIC", "RVD"))
    state = section_after(cleared).state
    assert (state.trains, state.books["pilot"].working.disabled) == ({}, {})


@pytest.mark.parametrize("left_out", [" place='km 42.3'", " length_metres=650"])
def test_vic_26_the_relief_authority_gives_the_place_and_the_length(left_out):
    check(WITH_PILOT.replace(left_out, "") + " => VIC-26" + up_to(authorised(), "relief.authorised") + " => VIC-26")


def test_vic_26_only_a_train_in_the_section_is_declared_disabled():
    check(SET_UP + DECLARE + " => VIC-26")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("towards=ALDER", "towards=CEDAR"),
        (" destination=CEDAR", ""),
        ("by=controller-1", "by=sig-alder"),
        ("disabled=9141", "disabled=9199"),
        ("train=R1", "train=9141"),
    ],
)
def test_vic_26_the_controller_issues_the_authority_for_a_protected_train_and_names_the_end(old, new):
    check(WITH_PILOT + up_to(authorised(), "relief.authorised").replace(old, new) + " => VIC-26")


def test_vic_26_one_train_authority_is_cancelled_before_another_is_issued():
    second = up_to(authorised("CEDAR"), "relief.authorised").replace("R1", "R2")
    check(WITH_PILOT + authorised() + second + " => VIC-26")
    check(WITH_PILOT + authorised() + "\nrelief.cancelled train=R1 by=sig-alder" + second)


def test_vic_26_the_train_stays_still_with_its_pilot():
    issue = up_to(authorised(), "relief.authorised") + " => VIC-26"
    check(WITH_PILOT + "\n!train.passed location=BIRCH train=9141 complete=true => VIC-26" + issue)
    check(WITH_PILOT + "\n!pilot.moved location=ALDER => VIC-26" + issue)
    check(WITH_PILOT + "\npilot.relieved pilot=pilot-2 by=oic-cedar => VIC-26")
    check(WITH_PILOT + arrives(9141, "CEDAR") + " => VIC-26")


def test_vic_26_a_train_that_recovers_goes_on_only_if_no_relief_is_coming():
    recovers = "\ndisablement.cancelled train=9141 by=driver-1"
    check(WITH_PILOT + recovers + arrives(9141, "CEDAR"))
    check(WITH_PILOT + authorised() + recovers + " => VIC-26")


def test_vic_27_the_relief_enters_only_on_an_authority_repeated_back_and_signed():
    papers, entry = WITH_PILOT + authorised(), enters("R1", "ALDER", pilot=None)
    check(papers + entry)
    check(without(papers, "relief.signed") + entry + " => VIC-27")
    check(without(papers, "relief.repeated") + " => VIC-27" + entry + " => VIC-27")
    check(up_to(papers, "relief.repeated").replace("R1 by=sig-alder", "R1 by=sig-cedar") + " => VIC-27")
    check(papers + enters("R1", "CEDAR", pilot=None) + " => VIC-27")
    check(papers + enters("R1", "ALDER", pilot=None, permitted=False) + " => VIC-8")


def test_vic_27_no_other_train_is_excused():
    check(WITH_PILOT + authorised() + enters("R2", "ALDER", pilot=None) + " => VIC-5 VIC-12 VIC-27")
    check(WITH_PILOT + enters("R1", "CEDAR", pilot=None) + " => VIC-5 VIC-11 VIC-27")


def test_vic_27_a_train_with_no_pilot_is_relieved_on_a_signed_instruction_with_the_pilot_aboard():
    papers = NO_PILOT + authorised()
    check(papers + INSTRUCT + enters("R1", "ALDER"))
    check(papers + enters("R1", "ALDER") + " => VIC-27")
    check(papers + without(INSTRUCT, "relief.signed") + enters("R1", "ALDER") + " => VIC-27")
    check(papers + INSTRUCT + enters("R1", "ALDER", aboard=False) + " => VIC-27")
    check(papers + "\n" + without(INSTRUCT, "relief.instructed") + " => VIC-27")


def test_vic_27_the_pilot_is_brought_round_for_a_relief_from_the_advance():
    papers, round_by_road = NO_PILOT + authorised("CEDAR") + INSTRUCT, "\npilot.moved location=CEDAR"
    check(papers + round_by_road + enters("R1", "CEDAR"))
    check(papers + enters("R1", "CEDAR") + " => VIC-27")
    check(NO_PILOT + authorised("ALDER") + round_by_road + " => VIC-6")


def test_vic_27_a_relief_is_not_sent_at_another_train():
    ahead = enters(9139, "ALDER", aboard=False) + "\ntrain.passed location=BIRCH train=9139 complete=true"
    two = SET_UP + ahead + enters(9141, "ALDER") + DECLARE
    check(two + authorised("CEDAR") + enters("R1", "CEDAR", pilot=None) + " => VIC-27")
    check(two + authorised("ALDER") + enters("R1", "ALDER", pilot=None))


@pytest.mark.parametrize("move", ["\nrelief.departed train=R1 towards=CEDAR", arrives("R1", "CEDAR")])
def test_vic_28_the_coupled_trains_move_after_a_test_and_permission_to_the_end_named(move):
    check(relief() + READY + move)
    check(relief() + without(READY, "relief.tested") + move + " => VIC-28")
    check(relief() + READY.replace("passed=true", "passed=false") + move + " => VIC-28")
    check(relief() + READY.replace("controller-1", "sig-alder") + " => VIC-28" + move + " => VIC-28")
    check(relief() + READY + move.replace("CEDAR", "ALDER") + " => VIC-28")


def test_vic_28_each_step_waits_for_the_one_before():
    check(WITH_PILOT + authorised() + "\nrelief.coupled train=R1 => VIC-28")
    check(relief() + "\nrelief.tested train=R1 passed=true => VIC-28")
    check(AT_CEDAR + "\nrelief.departed train=R1 towards=CEDAR => VIC-28")


@pytest.mark.parametrize(("metres", "speed", "mark"), [(2000, 15, ""), (1999, 15, "VIC-29!"), (2000, 15.1, "VIC-29!")])
def test_vic_29_the_relief_stops_2_km_short_and_goes_on_at_15_kmh(metres, speed, mark):
    check(f"{relief()}\nrelief.approached train=R1 metres={metres} speed_kmh={speed} => {mark}")


def recorded_in_full(to, bell):
    return f"""{relief("ALDER", to)}
        bell.sent location=ALDER train=R1 bell=train_departure
        relief.approached train=R1 metres=2000 speed_kmh=15{READY}
        disablement.cancelled train=9141 by=driver-2{arrives("R1", to)}
        relief.cancelled train=R1 by=sig-{to.lower()}
        bell.sent location={to} train=R1 bell={bell}"""


@pytest.mark.parametrize(
    "left_out", ["train_departure", "relief.approached", "disablement.cancelled", "relief.cancelled", "train_arrival"]
)
def test_vic_29_a_duty_with_no_record_is_unproven_when_the_working_ends(left_out):
    script = without(recorded_in_full("CEDAR", "train_arrival"), left_out) + CANCEL + ACKNOWLEDGE + END
    check(script + " => VIC-29.", BLOCK, duties=["VIC-29"])


def test_vic_29_the_bell_signal_fits_the_end_and_the_authority_lasts_until_arrival():
    check(recorded_in_full("ALDER", "cancelling") + CANCEL + ACKNOWLEDGE + END, BLOCK, duties=["VIC-29"])
    check(recorded_in_full("ALDER", "train_arrival") + " => VIC-29!", BLOCK)
    check(relief() + "\nrelief.cancelled train=R1 by=sig-alder => VIC-29!")
