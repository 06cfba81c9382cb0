import pytest

from domain.rulebooks.arc.checklist import checklist
from tests.domain.rules.arc import scripts
from tests.domain.rules.arc.scripts import DIVIDED, ON_PAPER, PAPER, READY, SAMPLE, WORKING, issue, sent
from tests.support import script


def looked_at(data, toml=SAMPLE):
    network = script.judged(scripts.layout(toml), data)
    section = network.sections["dune-fern"]
    before = section.state.to_bytes()
    found = checklist(section, lambda request: section.conditions(request, section.state.clock))
    assert section.state.to_bytes() == before
    return found, network


def goals(steps, toml=SAMPLE):
    found, _ = looked_at(scripts.messages(steps, toml), toml)
    return {goal.title: sorted({rule for rule, _ in goal.unmet}) for goal in found.goals}


def test_there_is_none_without_a_working():
    assert looked_at(scripts.messages(READY))[0] is None


@pytest.mark.parametrize(("steps", "toml", "ending"), [(WORKING, SAMPLE, ["ARC-17"]), (ON_PAPER, PAPER, [])])
def test_either_end_may_send_the_first_train(steps, toml, ending):
    assert goals(steps, toml) == {
        "The next train enters from DUNE": [],
        "The next train enters from FERN": [],
        "Normal working resumes": ending,
    }


def test_an_authority_waits_to_be_read_back_and_holds_the_far_end():
    found, _ = looked_at(scripts.messages(WORKING + issue()))
    assert goals(WORKING + issue())["Train 2201 enters from DUNE"] == ["ARC-10"]
    assert goals(WORKING + issue())["The next train enters from FERN"] == ["ARC-8"]
    assert "not yet read back" in found.authorities[0]
    assert any("route was set" in condition.text for _, condition in found.duties)


def test_a_train_sent_to_a_noncrossing_location_is_held_there():
    assert goals(DIVIDED + sent(limit="ELM"))["Train 2201 passes ELM"] == ["ARC-10"]


def test_pressing_the_steps_takes_a_working_to_its_end_with_no_refusal():
    data = scripts.messages(DIVIDED + sent(limit="ELM"))
    [blanks] = scripts.messages(issue("M2"))
    for number in range(40):
        found, network = looked_at(data)
        if found is None:
            break
        step = next(s for s in found.steps if not any(word in s.title for word in ("next train", "Cancel", "Clear")))
        filled = blanks | step.fields if step.fields["type"] == "authority.issued" else step.fields
        data.append(filled | {"id": f"s{number}", "time": data[-1]["time"], "request": True})
    assert found is None
    assert [finding.explanation for finding in network.findings() if finding.verdict != "unproven"] == []
