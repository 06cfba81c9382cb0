import pytest

from tests.domain.rules.arc.scripts import (
    ASSURED,
    BLOCKED,
    DIVIDED,
    INSTITUTE,
    ON_DUTY,
    ON_PAPER,
    PAPER,
    READY,
    UNBLOCKED,
    UP_TRAIN_IN,
    WITH_VIC,
    WORKING,
    authorised,
    check,
    findings,
    issue,
    out,
    sent,
)

END = "slw.ended by=nc-1"
RELIEVED = "duty.started by=nc-2 role=network_controller\n"
GANG = "work.started work=W1 line=up-main officer=po-1 signals=[FE6]\n"
STRANDED = "train.entered line=down-main location=DUNE train=2299\n"

CASES = {
    "ARC-1 the controller institutes and ends it": WORKING + UNBLOCKED + END,
    "ARC-1 someone else institutes it": READY + "slw.instituted blocked_line=down-main by=nc-2 => ARC-1",
    "ARC-1 the controller has signed off": f"{READY}duty.ended by=nc-1 role=network_controller\n{INSTITUTE} => ARC-1",
    "ARC-1 a second working": f"{WORKING}{INSTITUTE} => ARC-1",
    "ARC-1 a relieved controller ends it": f"{WORKING}{UNBLOCKED}{RELIEVED}{END} => ARC-1",
    "ARC-1 the relief ends it": f"{WORKING}{UNBLOCKED}{RELIEVED}slw.ended by=nc-2",
    "ARC-1 there is none to end": f"{ON_DUTY}{END} => ARC-1",
    "ARC-1 a relieved controller issues an authority": f"{WORKING}{RELIEVED}{issue()} => ARC-1",
    "ARC-1 an authority with no working": f"{READY}{issue()} => ARC-1",
    "ARC-2 a track is occupied": f"{READY}track.occupied track=U2\n{INSTITUTE} => ARC-2",
    "ARC-2 a recorded train is on the line": f"{READY}{UP_TRAIN_IN}{INSTITUTE} => ARC-2",
    "ARC-2 that train has arrived": f"{READY}{UP_TRAIN_IN}{out('2202', 'DUNE')}{INSTITUTE}",
    "ARC-2 a train is stranded on the other line": f"{READY}{STRANDED}track.occupied track=D1\n{INSTITUTE}",
    "ARC-2 an unused authority to pass": f"{READY}passing.authorised signal=FE6 train=1\n{INSTITUTE} => ARC-2",
    "ARC-2 that authority is cancelled": f"""{READY}passing.authorised signal=FE6 train=1
        passing.cancelled signal=FE6 train=1
        {INSTITUTE}""",
    "ARC-2 the feed is lost": f"{READY}feed.lost\n{INSTITUTE} => unproven ARC-2 ARC-4",
    "ARC-3 a gang is on the single line": f"{READY}{GANG}{INSTITUTE} => ARC-3",
    "ARC-3 its work is suspended": f"{READY}{GANG}work.suspended work=W1\n{INSTITUTE}",
    "ARC-3 its work has started again": f"{READY}{GANG}work.suspended work=W1\n{GANG}{INSTITUTE} => ARC-3",
    "ARC-3 a gang is on the unavailable line": f"{READY}{GANG.replace('up-main', 'down-main')}{INSTITUTE}",
    "ARC-3 an authority runs through a gang": f"{WORKING}{GANG}{issue()} => ARC-3",
    "ARC-4 a signal is not blocked": f"{READY}signal.unblocked signal=DU4\n{INSTITUTE} => ARC-4",
    "ARC-4 a signal shows proceed": f"{READY}signal.cleared signal=FE6\n{INSTITUTE} => ARC-4",
    "ARC-5 one assurance is missing": f"{READY.replace('controllers,', '')}{INSTITUTE} => ARC-5",
    "ARC-5 they came from someone else": f"{ON_DUTY}{BLOCKED}{ASSURED.replace('nc-1', 'nc-2')}{INSTITUTE} => ARC-5",
    "ARC-5 a planned working is not advertised": f"{READY}{INSTITUTE} planned=true => ARC-5",
    "ARC-5 they served the last working": f"{WORKING}{ASSURED}{UNBLOCKED}{END}\n{BLOCKED}{INSTITUTE} => ARC-5",
    "ARC-5 they are given afresh": f"{WORKING}{UNBLOCKED}{END}\n{BLOCKED}{ASSURED}{INSTITUTE}",
    "ARC-6 119.9 m": WORKING + "sign.placed location=FERN metres=119.9 => ARC-6",
    "ARC-6 120 m": WORKING + "sign.placed location=FERN metres=120",
    "ARC-17 an authority is live": f"{WORKING}{UNBLOCKED}{authorised()}{END} => ARC-17",
    "ARC-17 it is run but not fulfilled": f"{WORKING}{UNBLOCKED}{sent()}{out()}{END} => ARC-17",
    "ARC-17 it is fulfilled": f"{WORKING}{UNBLOCKED}{sent()}{out()}authority.fulfilled authority=M1\n{END}",
    "ARC-17 an authority to pass": f"{WORKING}{UNBLOCKED}passing.authorised signal=FE6 train=1\n{END} => ARC-17",
    "ARC-17 a right-direction train": f"{WORKING}{UNBLOCKED}{UP_TRAIN_IN}{END} => ARC-17",
    "ARC-17 a train on the unavailable line": f"{READY}{STRANDED}{INSTITUTE}\n{UNBLOCKED}{END} => ARC-17",
    "ARC-17 a track is occupied": f"{WORKING}{UNBLOCKED}track.occupied track=U1\n{END} => ARC-17",
    "ARC-17 a sign is up": f"{WORKING}{UNBLOCKED}sign.placed location=DUNE metres=120\n{END} => ARC-17",
    "ARC-17 points are secured": f"{WORKING}{UNBLOCKED}points.secured points=DU11\n{END} => ARC-17",
    "ARC-17 a crossing is closed": f"{WORKING}{UNBLOCKED}crossing.protected crossing=LX1 how=closed\n{END} => ARC-17",
    "ARC-17 a crossing is attended": f"{WORKING}{UNBLOCKED}crossing.protected crossing=LX1 how=attended\n{END}",
    "ARC-17 a signal is blocked": f"{WORKING}signal.unblocked signal=DU4\n{END} => ARC-17",
    "ARC-17 the next working is not divided": f"{DIVIDED}{UNBLOCKED}{END}\n{BLOCKED}{ASSURED}{INSTITUTE}\n{issue()}",
}


@pytest.mark.parametrize("case", CASES)
def test_starting_and_ending(case):
    check(CASES[case])


def test_a_railway_with_only_paper_runs_a_train_each_way():
    steps = f"""{ON_PAPER}{sent()}{out()}
        authority.fulfilled authority=M1
        train.entered line=up-main location=FERN train=2202
        {out("2202", "DUNE")}{END}"""
    check(steps, PAPER)


def test_the_other_line_can_be_the_blocked_one():
    check(f"""{READY}slw.instituted blocked_line=up-main by=nc-1
        {authorised(start="FERN", limit="DUNE")}
        train.entered line=down-main location=FERN train=2201
        {out(at="DUNE")}authority.fulfilled authority=M1
        signal.cleared signal=DU4
        signal.cleared signal=FE6 => ARC-10""")


def test_a_working_ended_too_soon_still_guards_its_train():
    found = findings(f"{WORKING}{UNBLOCKED}{sent()}{END}\nsignal.cleared signal=FE6\n{INSTITUTE}")
    assert {"ARC-17", "ARC-8", "ARC-2"} <= {finding.rule for finding in found if finding.verdict == "breach"}


def test_under_both_rulebooks_a_working_with_no_pilot_is_the_controllers():
    check(f"{WORKING}{sent()}{out()}authority.fulfilled authority=M1\n{UNBLOCKED}{END}", WITH_VIC)


def test_under_both_rulebooks_a_pilots_working_is_left_to_vic():
    piloted = """normal
        duty.started by=sig-dune role=signaller location=DUNE
        slw.instituted blocked_line=down-main location=DUNE pilot=pilot-1 by=sig-dune
        train.entered line=up-main location=DUNE train=2201
        slw.ended by=sig-dune"""
    assert {finding.rule[:3] for finding in findings(piloted, WITH_VIC)} == {"VIC"}
