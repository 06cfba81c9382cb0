import pytest

from domain.errors import BadInput
from domain.messages.codec import canonical, parse, parse_json
from domain.rulebooks.arc.messages import DETAILS
from tests.domain.rules.arc.scripts import (
    INSTITUTE,
    READY,
    UP_TRAIN_IN,
    WORKING,
    authorised,
    check,
    issue,
    messages,
    out,
    sent,
)

PLANNED = f"{READY}assurance.given what=[advertised] by=nc-1\n{INSTITUTE} planned=true\n"
SECOND = issue("M2", "2203")
CANCEL = "authority.cancelled authority=M1"
FULFIL = "authority.fulfilled authority=M1"

CASES = {
    "ARC-1 a number is used twice": f"{WORKING}{sent()}{out()}{issue(train='2203')} => ARC-1",
    "ARC-1 an authority is written out afresh": f"{WORKING}{authorised()}{sent()}{out()}{FULFIL}\n{UP_TRAIN_IN}",
    "ARC-7 a one-way crossing is open": f"{PLANNED}{issue()} => ARC-7",
    "ARC-7 it is attended": f"{PLANNED}crossing.protected crossing=LX1 how=attended\n{issue()}",
    "ARC-7 it is closed": f"{PLANNED}crossing.protected crossing=LX1 how=closed\n{issue()}",
    "ARC-7 it was restored": f"""{PLANNED}crossing.protected crossing=LX1 how=closed
        crossing.restored crossing=LX1
        {issue()} => ARC-7""",
    "ARC-7 the working is not planned": WORKING + issue(),
    "ARC-7 the movement is in the right direction": PLANNED + issue(start="FERN", limit="DUNE"),
    "ARC-8 another authority is live": f"{WORKING}{authorised()}{SECOND} => ARC-8",
    "ARC-8 it was cancelled": f"{WORKING}{authorised()}{CANCEL}\n{SECOND}",
    "ARC-8 its train has left, though it is not fulfilled": f"{WORKING}{sent()}{out()}{SECOND}",
    "ARC-8 its train left its tail": f"""{WORKING}{sent()}train.arrived location=FERN train=2201 complete=false
        {SECOND} => ARC-8""",
    "ARC-8 its train still shows on a track": f"""{WORKING}{sent()}track.occupied track=U1
        track.occupied track=U2
        track.cleared track=U1
        {out()}{SECOND} => ARC-8""",
    "ARC-8 an undivided line is one block": f"""{WORKING}{sent()}train.passed location=ELM train=2201 complete=true
        {SECOND} => ARC-8""",
    "ARC-8 a right-direction train is in the section": f"{WORKING}{UP_TRAIN_IN}{issue()} => ARC-8",
    "ARC-8 that train has left": f"{WORKING}{UP_TRAIN_IN}{out('2202', 'DUNE')}{issue()}",
    "ARC-8 the far signal shows proceed": f"{WORKING}signal.cleared signal=FE6\n{issue()} => ARC-8",
    "ARC-8 a train may pass the far signal": f"{WORKING}passing.authorised signal=FE6 train=2202\n{issue()} => ARC-8",
    "ARC-8 another may pass the near one": f"{WORKING}passing.authorised signal=DU4 train=2203\n{issue()} => ARC-8",
    "ARC-8 its own train may, and does": f"""{WORKING}passing.authorised signal=DU4 train=2201
        {sent()}{out()}{SECOND}""",
    "ARC-8 an occupation is unexplained": f"{WORKING}track.occupied track=U2\n{issue()} => ARC-8",
    "ARC-8 the feed is lost": f"{WORKING}feed.lost\n{issue()} => unproven ARC-8",
    "ARC-8 it ends where no block does": f"{WORKING}{issue(limit='ELM')} => ARC-8",
    "ARC-8 a track vehicle holds the line": f"{WORKING}{authorised('M1', 'TV1', 'FERN', 'DUNE')}{SECOND} => ARC-8",
    "ARC-9 every detail says none": WORKING + issue(more=" ".join(f"{detail}=null" for detail in DETAILS)),
    "ARC-9 every detail is an empty list": WORKING + issue(more=" ".join(f"{detail}=[]" for detail in DETAILS)),
    "ARC-15 before the train starts": f"{WORKING}{authorised()}{CANCEL}",
    "ARC-15 after it has entered": f"{WORKING}{sent()}{CANCEL} => ARC-15",
    "ARC-15 after detection shows it entering": f"{WORKING}{authorised()}track.occupied track=U1\n{CANCEL} => ARC-15",
    "ARC-15 a track fails at the far end": f"{WORKING}{authorised()}track.occupied track=U2\n{CANCEL}",
    "ARC-15 after it has left": f"{WORKING}{sent()}{out()}{CANCEL} => ARC-15",
    "ARC-15 it was never issued": f"{WORKING}{CANCEL} => ARC-15",
    "ARC-16 the train has not started": f"{WORKING}{authorised()}{FULFIL} => ARC-16",
    "ARC-16 it is short of its limit": f"""{WORKING}{sent()}train.passed location=ELM train=2201 complete=true
        {FULFIL} => ARC-16""",
    "ARC-16 it is incomplete": f"""{WORKING}{sent()}train.arrived location=FERN train=2201 complete=false
        {FULFIL} => ARC-16""",
    "ARC-16 its tail has come in": f"""{WORKING}{sent()}train.arrived location=FERN train=2201 complete=false
        {out()}{FULFIL}""",
    "ARC-16 it ran straight on": f"""{WORKING}{sent()}exit.authorised train=2201 by=nc-1
        train.passed location=FERN train=2201 complete=true
        {FULFIL}""",
    "ARC-16 its entry went unrecorded": f"{WORKING}{authorised()}{out()}{FULFIL}",
    "ARC-16 it came back to where it started": f"{WORKING}{sent()}{out(at='DUNE')}{FULFIL} => ARC-16",
    "ARC-16 it was cancelled": f"{WORKING}{authorised()}{CANCEL}\n{FULFIL} => ARC-16",
}


@pytest.mark.parametrize("case", CASES)
def test_authorities(case):
    check(CASES[case])


@pytest.mark.parametrize("detail", DETAILS)
def test_arc_9_a_detail_is_left_out(detail):
    check(WORKING + " ".join(word for word in issue().split() if not word.startswith(f"{detail}=")) + " => ARC-9")


@pytest.mark.parametrize("detail", DETAILS)
def test_saying_none_and_saying_nothing_stay_apart_in_the_ledger(detail):
    [data] = messages(issue(more=f"{detail}=null"))
    assert parse_json(canonical(parse(data))).states(detail)
    del data[detail]
    assert not parse_json(canonical(parse(data))).states(detail)


def test_an_authority_that_goes_nowhere_is_bad_input():
    with pytest.raises(BadInput, match="limit"):
        parse(messages(issue(limit="DUNE"))[0])
