import pytest

from tests.domain.rules.arc.scripts import (
    DIVIDED,
    DUTIES,
    UNBLOCKED,
    UP_TRAIN_IN,
    WORKING,
    authorised,
    findings,
    messages,
    out,
    sent,
)

BY_THE_BOOK = f"""{DIVIDED}
    worker.advised location=ELM what=directions
    crew.advised train=2201 what=[working]
    crew.advised train=2201 what=[protecting_signal]
    crew.advised train=2201 what=[crossings]
    crew.reported train=2201 what=at_signal
    route.set train=2201
    points.secured points=DU11
    {authorised(limit="ELM", more="points=[DU11] crossings=null")}
    infield.placed location=ELM by=first
    train.entered line=up-main location=DUNE train=2201
    crew.reported train=2201 what=entered
    train.arrived location=ELM train=2201 complete=true
    authority.fulfilled authority=M1
    worker.advised location=ELM what=fulfilled authority=M1
    {authorised("M2", start="ELM", more="reports=[ELM]")}
    infield.lifted location=ELM by=first
    train.passed location=ELM train=2201 complete=true
    infield.placed location=ELM by=second
    crew.reported train=2201 what=passed location=ELM
    worker.advised location=ELM what=directions by=second
    {out()}
    crew.reported train=2201 what=exited
    authority.fulfilled authority=M2
    worker.advised location=ELM what=fulfilled authority=M2
    {authorised("M3", "2203")}
    authority.cancelled authority=M3
    worker.advised location=ELM what=cancelled authority=M3
    worker.advised location=ELM what=removal
    noncrossing.removed location=ELM
    infield.lifted location=ELM by=second
    points.released points=DU11
    {UNBLOCKED}slw.ended by=nc-1
"""


def duties(steps):
    types = {each["id"]: each["type"] for each in messages(steps)}
    return [(f.rule, f.verdict, types[f.message.id], f.explanation) for f in findings(steps) if f.rule in DUTIES]


def without(text):
    assert text in BY_THE_BOOK
    return "\n".join(line for line in BY_THE_BOOK.splitlines() if text not in line)


def test_a_working_done_by_the_book_draws_nothing():
    assert findings(BY_THE_BOOK) == []


@pytest.mark.parametrize(
    ("left_out", "on", "words"),
    [
        ("route.set", "train.entered", "route was set"),
        ("what=[working]", "train.entered", "told of the working"),
        ("what=[protecting_signal]", "train.entered", "told of the protecting signal"),
        ("what=[crossings]", "train.entered", "treat LX1 and LX2 as faulty"),
        ("what=at_signal", "train.entered", "reported at the protecting signal"),
        ("points.secured", "train.entered", "DU11 were secured"),
        ("what=entered", "slw.ended", "reported entering"),
        ("what=passed", "slw.ended", "reported passing ELM"),
        ("what=exited", "slw.ended", "reported leaving"),
        ("what=directions", "slw.ended", "running direction"),
        ("what=fulfilled authority=M1", "slw.ended", "M1 is fulfilled"),
        ("what=cancelled", "slw.ended", "M3 is cancelled"),
        ("what=removal", "slw.ended", "given up"),
        ("infield.placed", "slw.ended", "to stop train 2201"),
        ("infield.placed location=ELM by=second", "slw.ended", "behind train 2201"),
        ("infield.lifted location=ELM by=second", "slw.ended", "at ELM was lifted"),
    ],
)
def test_arc_18_a_duty_with_no_record_is_unproven_once(left_out, on, words):
    [(*found, explanation)] = duties(without(left_out))
    assert found == ["ARC-18", "unproven", on]
    assert words in explanation


def test_arc_18_with_no_duty_recorded_there_is_one_finding_a_train_and_one_for_the_working():
    steps = f"{WORKING}{sent()}{out()}authority.fulfilled authority=M1\n{UP_TRAIN_IN}{out('2202', 'DUNE')}"
    found = duties(f"{steps}{UNBLOCKED}slw.ended by=nc-1")
    assert [on for _, _, on, _ in found] == ["train.entered", "train.entered", "slw.ended"]


def test_arc_18_crews_need_no_warning_of_crossings_that_the_controller_vouches_for():
    vouched = "assurance.given what=[crossings] by=nc-1"
    assert findings(BY_THE_BOOK.replace("crew.advised train=2201 what=[crossings]", vouched)) == []


@pytest.mark.parametrize(
    ("steps", "on"),
    [
        (f"{WORKING}{authorised()}route.set train=2201", "route.set"),
        (without("infield.lifted location=ELM by=first"), "train.passed"),
        (f"{DIVIDED}{sent(limit='ELM')}infield.lifted location=ELM", "infield.lifted"),
        (BY_THE_BOOK.replace("crew.reported train=2201 what=passed", "infield.lifted"), "infield.lifted"),
    ],
    ids=["route set late", "protection run over", "lifted before an authority", "lifted behind a train"],
)
def test_arc_18_a_record_of_the_contrary_is_a_breach(steps, on):
    assert [found[:3] for found in duties(steps) if found[1] == "breach"] == [("ARC-18", "breach", on)]


@pytest.mark.parametrize(
    ("steps", "on"),
    [
        (f"{WORKING}{authorised()}{out()}", "train.arrived"),
        (f"{WORKING}{sent()}slw.ended by=nc-1", "slw.ended"),
        (f"{WORKING}{UP_TRAIN_IN}{UP_TRAIN_IN}", "train.entered"),
    ],
    ids=["no departure", "no arrival", "no arrival between two trips"],
)
def test_arc_19_a_time_is_missing(steps, on):
    assert [found[:3] for found in duties(steps) if found[0] == "ARC-19"] == [("ARC-19", "unproven", on)]
