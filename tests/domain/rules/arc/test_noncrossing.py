import pytest

from tests.domain.rules.arc.scripts import (
    DIVIDED,
    ESTABLISH,
    READY,
    TWO_PLACES,
    UP_TRAIN_IN,
    WORKING,
    authorised,
    check,
    issue,
    out,
    sent,
)

REMOVE = "noncrossing.removed location=ELM"
PAST_ELM = "train.passed location=ELM train=2201 complete=true"
AT_ELM = "train.arrived location=ELM train=2201 complete=true\n"
WAITING = f"{DIVIDED}{sent(limit='ELM')}{AT_ELM}"
FOLLOWER = f"noncrossing.advised train=2203\n{issue('M2', '2203', limit='ELM')}"
ON_U2 = "track.occupied track=U1\ntrack.occupied track=U2\ntrack.cleared track=U1\n"

CASES = {
    "ARC-8 the first train is past": f"{DIVIDED}{sent()}{PAST_ELM}\n{FOLLOWER}",
    "ARC-8 detection shows it further on": f"{DIVIDED}{sent()}{ON_U2}{PAST_ELM}\n{FOLLOWER}",
    "ARC-8 something is behind it": f"{DIVIDED}{sent()}{ON_U2}{PAST_ELM}\ntrack.occupied track=U1\n{FOLLOWER} => ARC-8",
    "ARC-8 it passed incomplete": f"{DIVIDED}{sent()}{PAST_ELM.replace('true', 'false')}\n{FOLLOWER} => ARC-8",
    "ARC-8 it has only arrived": f"{WAITING}authority.fulfilled authority=M1\n{FOLLOWER} => ARC-8",
    "ARC-8 it is let on while the block beyond is held": f"""{DIVIDED}{sent()}{PAST_ELM}
        {sent("M2", "2203", "ELM")}noncrossing.advised train=2203
        {issue("M3", "2203", "ELM")} => ARC-8""",
    "ARC-8 the division is for the wrong direction only": f"{DIVIDED}{issue(start='FERN', limit='ELM')} => ARC-8",
    "ARC-10 passing on an authority that ends there": f"{WAITING}{PAST_ELM} => ARC-10",
    "ARC-10 passing on one not read back": f"""{WAITING}noncrossing.advised train=2201
        {issue("M2", start="ELM")}
        {PAST_ELM} => ARC-10""",
    "ARC-10 passing on one read back": f"{WAITING}{authorised('M2', start='ELM')}{PAST_ELM}",
    "ARC-10 turning up at the far end": f"{WAITING}{out().strip()} => ARC-10",
    "ARC-10 entering on an authority for the second block": f"""{DIVIDED}{authorised(start="ELM")}
        train.entered line=up-main location=DUNE train=2201 => ARC-10""",
    "ARC-10 a right-direction train needs none": f"{DIVIDED}{UP_TRAIN_IN}{PAST_ELM.replace('2201', '2202')}",
    "ARC-12 no approval": f"{WORKING}noncrossing.established location=ELM worker=cw-elm => ARC-12",
    "ARC-12 no worker": f"{WORKING}noncrossing.established location=ELM approved_by=delegate-1 => ARC-12",
    "ARC-12 at an end": f"{WORKING}{ESTABLISH.replace('ELM', 'FERN')} => ARC-12",
    "ARC-12 no working": f"{READY}{ESTABLISH} => ARC-12",
    "ARC-12 a train is on the line": f"{WORKING}{UP_TRAIN_IN}{ESTABLISH} => ARC-12",
    "ARC-12 an authority is live": f"{WORKING}{authorised()}{ESTABLISH} => ARC-12",
    "ARC-12 an authority to pass": f"{WORKING}passing.authorised signal=FE6 train=1\n{ESTABLISH} => ARC-12",
    "ARC-12 the line is clear again": f"{WORKING}{sent()}{out()}authority.fulfilled authority=M1\n{ESTABLISH}",
    "ARC-13 to it": f"{DIVIDED}{issue(limit='ELM')} => ARC-13",
    "ARC-13 through it": f"{DIVIDED}{issue()} => ARC-13",
    "ARC-13 from it": f"{WAITING}{issue('M2', start='ELM')} => ARC-13",
    "ARC-13 of another train": f"{DIVIDED}noncrossing.advised train=2203\n{issue()} => ARC-13",
    "ARC-13 before there was a worker": f"{WORKING}noncrossing.advised train=2201\n{ESTABLISH}\n{issue()} => ARC-13",
    "ARC-13 it has been removed": f"{DIVIDED}{REMOVE}\n{issue()}",
    "ARC-14 an authority is live": f"{DIVIDED}{authorised()}{REMOVE} => ARC-14",
    "ARC-14 a train waits there": f"{WAITING}authority.fulfilled authority=M1\n{REMOVE} => ARC-14",
    "ARC-14 an authority to pass": f"{DIVIDED}passing.authorised signal=FE6 train=1\n{REMOVE} => ARC-14",
    "ARC-14 the line is clear": f"{DIVIDED}{sent()}{out()}authority.fulfilled authority=M1\n{REMOVE}",
    "ARC-15 the train has not gone on": f"{WAITING}{authorised('M2', start='ELM')}authority.cancelled authority=M2",
    "ARC-15 it has": f"{WAITING}{authorised('M2', start='ELM')}{PAST_ELM}\nauthority.cancelled authority=M2 => ARC-15",
    "ARC-16 the train is beyond its limit": f"""{DIVIDED}{sent(limit="ELM")}{authorised("M2", start="ELM")}{PAST_ELM}
        authority.fulfilled authority=M1""",
}


@pytest.mark.parametrize("case", CASES)
def test_a_divided_line(case):
    check(CASES[case])


THREE_BLOCKS = f"""{DIVIDED}{ESTABLISH.replace("ELM", "FIR")}
    {sent()}train.passed location=FIR train=2201 complete=true
    {sent("M2", "2203", "FIR")}"""


def test_three_trains_fit_in_three_blocks():
    check(
        f"{THREE_BLOCKS}{AT_ELM.replace('ELM', 'FIR').replace('2201', '2203')}{sent('M3', '2205', 'ELM')}", TWO_PLACES
    )


def test_the_third_waits_until_the_second_is_past_the_first_location():
    check(f"{THREE_BLOCKS}noncrossing.advised train=2205\n{issue('M3', '2205', limit='ELM')} => ARC-8", TWO_PLACES)


@pytest.mark.parametrize(("limit", "mark"), [("ELM", ""), ("FIR", "=> ARC-13")])
def test_only_the_workers_that_an_authority_touches_need_advice(limit, mark):
    steps = f"{DIVIDED}{ESTABLISH.replace('ELM', 'FIR')}\nnoncrossing.advised train=2201 location=ELM"
    check(f"{steps}\n{issue(limit=limit)} {mark}", TWO_PLACES)
