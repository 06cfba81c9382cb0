import pytest

from tests.domain.rules.arc.scripts import (
    ON_DUTY,
    ON_PAPER,
    PAPER,
    UP_TRAIN_IN,
    WITH_EXIT,
    WITH_RVD,
    WORKING,
    authorised,
    check,
    issue,
    out,
    sent,
)

CLEAR = "signal.cleared signal=FE6"
PASS = "passing.authorised signal=FE6 train=2202"
PASS_NEXT = "passing.authorised signal=FE6 train=2204"
DOWN = "train.entered line=up-main location=DUNE train=2201"
UP = "train.entered line=up-main location=FERN train=2202"
ARRIVE = "train.arrived location=FERN train=2201 complete=true"
FULFIL = "authority.fulfilled authority=M1\n"
ON_U2 = f"{UP_TRAIN_IN}track.occupied track=U2\n"
ON_U1 = f"{ON_U2}track.occupied track=U1\ntrack.cleared track=U2\n"
VEHICLE = authorised("M1", "2202", "FERN", "DUNE")

CASES = {
    "ARC-8 clearing against an authority": f"{WORKING}{authorised()}{CLEAR} => ARC-8",
    "ARC-8 clearing before it is fulfilled": f"{WORKING}{sent()}{out()}{CLEAR} => ARC-8",
    "ARC-8 clearing once it is": f"{WORKING}{sent()}{out()}{FULFIL}{CLEAR}",
    "ARC-8 clearing over an authority to pass": f"{WORKING}{PASS}\n{CLEAR} => ARC-8",
    "ARC-8 clearing into an occupied block": f"{WORKING}{ON_U2}{CLEAR} => ARC-8",
    "ARC-8 clearing behind a train past the block": f"{WORKING}{ON_U1}{CLEAR}",
    "ARC-8 clearing towards an unexplained occupation": f"{WORKING}track.occupied track=U1\n{CLEAR} => ARC-8",
    "ARC-8 clearing with the feed lost": f"{WORKING}feed.lost\n{CLEAR} => unproven ARC-8",
    "ARC-8 clearing in normal working": f"{ON_DUTY}track.occupied track=U2\n{CLEAR}",
    "ARC-8 passing against an authority": f"{WORKING}{authorised()}{PASS} => ARC-8",
    "ARC-8 passing over a failed track circuit": f"{WORKING}track.occupied track=U2\n{PASS}\n{UP}",
    "ARC-8 passing with the feed lost": f"{WORKING}feed.lost\n{PASS}\n{UP}",
    "ARC-8 passing for two trains": f"{WORKING}{PASS}\n{PASS_NEXT} => ARC-8",
    "ARC-8 passing said twice": f"{WORKING}{PASS}\n{PASS}",
    "ARC-8 passing into a train's block": f"{WORKING}{ON_U2}{PASS_NEXT} => ARC-8",
    "ARC-8 passing behind a train past the block": f"{WORKING}{ON_U1}{PASS_NEXT}",
    "ARC-8 passing behind a train that nothing places": f"{WORKING}feed.lost\n{PASS}\n{UP}\n{PASS_NEXT} => ARC-8",
    "ARC-8 passing once it is reported on": f"""{WORKING}feed.lost\n{PASS}\n{UP}
        train.passed location=ELM train=2202 complete=true
        {PASS_NEXT}""",
    "ARC-8 passing a signal that will let another in": f"{WORKING}{CLEAR}\n{PASS} => ARC-8",
    "ARC-8 an authority is slipped in as the signal goes back": f"""{WORKING}{CLEAR}
        signal.replaced signal=FE6
        +1 {issue()}
        +1 {UP} => ARC-8""",
    "ARC-10 no authority": f"{WORKING}{DOWN} => ARC-10",
    "ARC-10 no working": f"{ON_DUTY}{DOWN} => ARC-10",
    "ARC-10 not read back": f"{WORKING}{issue()}\n{DOWN} => ARC-10",
    "ARC-10 read back before it was issued": f"{WORKING}authority.read_back authority=M1\n{issue()}\n{DOWN} => ARC-10",
    "ARC-10 another train's": f"{WORKING}{authorised(train='2203')}{DOWN} => ARC-10",
    "ARC-10 cancelled": f"{WORKING}{authorised()}authority.cancelled authority=M1\n{DOWN} => ARC-10",
    "ARC-10 used already": f"{WORKING}{sent()}{out()}{DOWN} => ARC-10",
    "ARC-10 detection sees it first": f"{WORKING}{authorised()}track.occupied track=U1\n{DOWN}",
    "ARC-10 a signal at stop": f"{WORKING}{UP} => ARC-10",
    "ARC-10 a signal that is unknown": f"{WORKING}feed.lost\n{UP} => unproven ARC-10",
    "ARC-10 within the reaction time": f"{WORKING}{CLEAR}\nsignal.replaced signal=FE6\n+5 {UP}",
    "ARC-10 after the reaction time": f"{WORKING}{CLEAR}\nsignal.replaced signal=FE6\n+5.1 {UP} => ARC-10",
    "ARC-10 recorded after it was detected": f"""{WORKING}{CLEAR}
        track.occupied track=U2
        +1 signal.replaced signal=FE6
        {UP}""",
    "ARC-10 detected on its authority to pass": f"{WORKING}{PASS}\ntrack.occupied track=U2\n{UP}",
    "ARC-10 another train's authority to pass": f"{WORKING}{PASS_NEXT}\n{UP} => ARC-10",
    "ARC-10 detected on another train's": f"{WORKING}{PASS_NEXT}\ntrack.occupied track=U2\n{UP} => ARC-10",
    "ARC-10 an authority to pass serves once": f"{WORKING}{PASS}\n{UP}\n{out('2202', 'DUNE')}{UP} => ARC-10",
    "ARC-10 a track vehicle on its authority": f"""{WORKING}{VEHICLE}{UP} track_vehicle=true
        {out("2202", "DUNE")}{FULFIL}""",
    "ARC-10 a track vehicle on the signal": f"{WORKING}{CLEAR}\n{UP} track_vehicle=true => ARC-10",
    "ARC-10 its authority shows that it is a track vehicle": f"{WORKING}{VEHICLE}track.occupied track=U2\n{UP}",
    "ARC-10 a track vehicle that has not read back": f"{WORKING}{issue('M1', '2202', 'FERN', 'DUNE')}\n{UP} => ARC-10",
    "ARC-10 a train on a track vehicle's authority": f"""{WORKING}{VEHICLE}track.occupied track=U2
        {UP.replace("2202", "2204")} => ARC-10""",
    "ARC-10 a track vehicle's authority serves once": f"{WORKING}{VEHICLE}{UP}\n{out('2202', 'DUNE')}{UP} => ARC-10",
    "ARC-10 a train enters the unavailable line": f"{WORKING}{DOWN.replace('up-main', 'down-main')} => ARC-10",
    "ARC-10 from its far end": f"{WORKING}{UP.replace('up-main', 'down-main')} => ARC-10",
    "ARC-10 a signal clears onto it": f"{WORKING}signal.cleared signal=DU4 => ARC-10",
    "ARC-11 no authority to leave": f"{WORKING}{sent()}{ARRIVE} => ARC-11",
    "ARC-11 running straight on": f"{WORKING}{sent()}{ARRIVE.replace('arrived', 'passed')} => ARC-11",
    "ARC-11 in the right direction": f"""{WORKING}{UP_TRAIN_IN}
        train.arrived location=DUNE train=2202 complete=true => ARC-11""",
    "ARC-11 from someone else": f"{WORKING}{sent()}exit.authorised train=2201 by=nc-2\n{ARRIVE} => ARC-11",
    "ARC-11 for another train": f"{WORKING}{sent()}exit.authorised train=2203 by=nc-1\n{ARRIVE} => ARC-11",
    "ARC-11 it serves once": f"{WORKING}{sent()}{out()}{FULFIL}{sent()}{ARRIVE} => ARC-11",
    "ARC-11 the road is not clear": f"{WORKING}{sent()}exit.authorised train=2201 by=nc-1 road_clear=false => ARC-11",
    "ARC-11 the route is not set": f"{WORKING}{sent()}exit.authorised train=2201 by=nc-1 route_set=false => ARC-11",
}


@pytest.mark.parametrize("case", CASES)
def test_movements(case):
    check(CASES[case])


def test_arc_8_with_no_signal_a_train_still_does_not_enter_against_an_authority():
    check(f"{ON_PAPER}{authorised()}{UP} => ARC-8", PAPER)


@pytest.mark.parametrize(("lie", "mark"), [("normal", ""), ("none", "=> ARC-11")])
def test_arc_11_the_exit_signals_points_must_be_set(lie, mark):
    steps = f"{WORKING}{UP_TRAIN_IN}points.detected points=DU11 lie={lie}\nexit.authorised train=2202 by=nc-1 {mark}"
    check(steps, WITH_EXIT)


@pytest.mark.parametrize("entry", [f"{DOWN}\ntrack.occupied track=U1", f"track.occupied track=U1\n{DOWN}"])
def test_a_movement_authority_satisfies_rvd_4(entry):
    check(f"{WORKING}{authorised()}{entry}", WITH_RVD)
