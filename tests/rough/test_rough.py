import pytest

from adapters.simulation.rough.recorder import Recorder
from adapters.simulation.rough.roughness import KINDS
from tests.rough.__main__ import main
from tests.rough.survey import jobs_for, survey


@pytest.mark.parametrize("kind", KINDS)
def test_no_danger_is_missed_no_lawful_movement_blamed_and_no_empty_line_held(kind):
    result = survey(jobs_for([kind], 100, run=25))
    assert result.by_kind[kind]["shown"] >= 5
    assert not result.failures, "\n".join(result.examples.values())


def test_dangers_are_missed_without_the_rules_that_keep_trains_apart(capsys):
    without = ["--switch-off", "SEP-1", "--switch-off", "SEP-2"]
    assert main(["--only", "paper", "--run", "0", "--workers", "1", "--show", "1", *without]) == 1
    assert capsys.readouterr().out.startswith("== missed: ")


def without_messages(monkeypatch, kind):
    """Spoils the record in a way that the answer key knows nothing of."""
    record = Recorder.record

    def spoilt(self, *episode):
        whole = record(self, *episode)
        return whole._replace(entries=[entry for entry in whole.entries if entry.data["type"] != kind])

    monkeypatch.setattr(Recorder, "record", spoilt)


def test_a_line_is_held_if_arrivals_go_unrecorded(monkeypatch):
    without_messages(monkeypatch, "train.arrived")
    assert survey([("paper", 0, 40)]).by_kind["paper"]["held"] >= 10


def test_lawful_trains_are_blamed_if_their_signals_go_unrecorded(monkeypatch):
    without_messages(monkeypatch, "signal.cleared")
    counts = survey([("clean", 0, 60)]).by_kind["clean"]
    assert counts["breached"] >= 10
    assert counts["refused"] >= 1
