import json

import pytest

from domain.messages.codec import parse
from domain.times import SECOND, moment
from projections.working import working_data, working_of
from tests.domain.rules.vic.scripts import (
    CANCELLED,
    END,
    INSTITUTED,
    ON_DUTY,
    SET_UP,
    enters,
    section_after,
    without,
)
from tests.domain.rules.vic.test_relief import NO_PILOT, WITH_PILOT

# What only the person at the keyboard knows.
KNOWN = {
    "protection.placed": {"metres": 400},
    "entry.permitted": {"train": "R1"},
    "pilot.identified": {"wearing": "badge"},
    "relief.authorised": {"train": "R1", "destination": "CEDAR"},
    "relief.signed": {"by": "driver-2"},
    "relief.tested": {"passed": True},
}


def shown(text):
    section = section_after(text)
    return working_of(section, section.state.clock)


def goals(checklist):
    return {goal.title: [rule for rule, _ in goal.unmet] for goal in checklist.goals}


def test_there_is_a_checklist_from_institution_until_the_working_is_recorded_as_ended():
    assert shown(ON_DUTY) is None
    assert shown(INSTITUTED).status == "in force"
    assert shown(SET_UP + END).status == "recorded as ended too soon, and still in force"
    assert goals(shown(CANCELLED)) == {"A train runs over down-main": [], "Double line working is restored": []}
    assert shown(CANCELLED + END) is None


def test_it_says_what_each_end_still_needs():
    checklist = shown(without(SET_UP, "points.secured") + "\nentry.permitted location=ALDER train=9141 by=sig-alder")
    assert checklist.pilot_at == "at ALDER"
    assert goals(checklist)["Train 9141 enters at ALDER (wrong direction)"] == ["VIC-9"]
    assert goals(checklist)["The next train enters at CEDAR (right direction)"] == ["VIC-5", "VIC-8"]


def test_it_shows_the_trains_and_who_has_not_acknowledged():
    running = shown(SET_UP + enters(9141, "ALDER"))
    assert (running.pilot_at, running.trains) == (
        "on train 9141",
        ["train 9141 on up-main towards CEDAR (wrong direction)"],
    )
    section = section_after(without(CANCELLED, "form.signed form=2415 location=BIRCH"))
    data = json.loads(json.dumps(working_data(working_of(section, section.state.clock), section.plan.zone)))
    assert [(f["form"], f["holder"]) for f in data["forms"] if not f["signed"]] == [("2415", "signaller at BIRCH")]
    assert [each["text"] for each in data["goals"][-1]["unmet"]] == [
        "the signaller at BIRCH (sig-birch) has not acknowledged form 2415"
    ]
    assert data["steps"][0]["fields"]["by"] == "sig-birch"


@pytest.mark.parametrize("start", [INSTITUTED, WITH_PILOT, NO_PILOT], ids=["new", "disabled", "disabled, no pilot"])
def test_its_steps_alone_lead_to_normal_working_and_none_is_refused(start):
    section, taken = section_after(start), []
    section.take_findings()
    while checklist := working_of(section, at := section.state.clock + SECOND):
        step = next(step for step in checklist.steps if _wanted(step.fields, taken))
        fields = KNOWN.get(step.fields["type"], {}) | step.fields
        request = parse({"id": f"s{len(taken)}", "time": moment(at), "request": True, **fields})
        assert section.refusals(request, at) == [], step
        section.fold(request, at)
        taken.append(fields["type"])
        assert len(taken) < 60
    assert "train.arrived" in taken
    assert [f for f in section.take_findings() if f.verdict != "unproven"] == []


def _wanted(fields, taken):
    """One train is enough, and the pilot need not wander."""
    if fields["type"] in ("entry.permitted", "train.entered"):
        return "train.entered" not in taken
    return fields["type"] != "pilot.moved"
