"""An audit says when it could not tell whether trains were kept apart."""

import json

import pytest
import tomli_w

import safeworking
from tests.support.branch_line import DOWN, LINE, OUT, PAPER, TO_T3, arrives
from tests.support.lines import STATION
from tests.support.script import messages


def summary(tmp_path, railway, steps):
    (tmp_path / "layout.toml").write_text(tomli_w.dumps(railway.model_dump(mode="json", exclude_defaults=True)))
    (tmp_path / "day.jsonl").write_text("".join(json.dumps(each) + "\n" for each in messages(railway, steps)))
    return list(safeworking.audit(tmp_path / "layout.toml", [tmp_path / "day.jsonl"]).summary())


@pytest.mark.parametrize(("railway", "steps"), [(LINE, f"{TO_T3}\n{OUT}"), (PAPER, f"{DOWN}1\n{arrives(1)}")])
def test_a_record_that_shows_its_trains_ends_on_its_verdict(tmp_path, railway, steps):
    assert summary(tmp_path, railway, steps)[-1] == "Found no breach and no refusal."


@pytest.mark.parametrize(
    ("railway", "steps", "why"),
    [
        (LINE, "signal.cleared signal=A1\nsignal.replaced signal=A1", "no train register and no track circuit"),
        (LINE, "normal", "no signal, authority or entry"),
        (LINE, f"{TO_T3}\nfeed.lost", "the feed was lost"),
        (PAPER, f"{DOWN}1\n{arrives(2, 'ASH')}", "nothing shows the entry of 1 train"),
        (STATION, "normal\nsignal.cleared signal=S1", "station area"),
    ],
)
def test_one_that_does_not_ends_by_saying_so(tmp_path, railway, steps, why):
    last = summary(tmp_path, railway, steps)[-1]
    assert last.startswith("Whether trains were kept apart could not be checked in ") and why in last


@pytest.mark.parametrize(("steps", "checked"), [("normal", False), (f"{TO_T3}\n{OUT}", True)])
def test_faults_of_detection_count_as_checked_once_a_track_has_cleared(tmp_path, steps, checked):
    assert any("XCK-6, XCK-7" in line for line in summary(tmp_path, LINE, steps)) != checked
