"""XCK-5 on a correction that the live service takes in long after, or before, the time that it claims."""

from datetime import datetime

import pytest

from adapters.evidence.keys import create_ledger
from adapters.evidence.verify import verify
from adapters.ledger.rebuild import rebuild, rejudge
from domain.times import HOUR, MINUTE, SECOND, micros, moment
from safeworking.answers import Submission
from safeworking.recording.drawn import drawn_by
from safeworking.recording.writer import Writer
from tests.support.evidence import RAILWAY, SECTION, run
from tests.support.ledgers import record, standing
from tests.support.script import messages

NOW = micros(datetime.fromisoformat("2026-03-02T09:00:00+11:00"))
BEFORE = "track.cleared track=T1\nduty.started by=sig-cedar role=signaller location=CEDAR\nheartbeat"


@pytest.fixture
def ledger(db):
    with create_ledger(db, RAILWAY, lambda: NOW) as ledger:
        record(ledger, messages(RAILWAY, BEFORE))
        yield ledger


def correction(delay, strikes="m1", live=True):
    data = {"id": "c1", "type": "entry.struck", "time": moment(NOW - delay), "by": "sig", "reason": "typo"}
    return Submission(data | {"strikes": strikes}, live=live)


def bundled(db, tmp_path, section=SECTION, status=0):
    run("bundle", "make", tmp_path / "out.zip", "--section", section, "--from", "2026-03-02 07:00", "--db", db)
    return run("bundle", "verify", tmp_path / "out.zip", "--key", run("key", "show", "--db", db).strip(), status=status)


@pytest.mark.parametrize(
    ("delay", "said"),
    [
        (15 * MINUTE + SECOND, "15 min after"),
        (15 * MINUTE, None),
        (-5 * SECOND, None),
        (-6 * SECOND, "6 s before"),
    ],
)
def test_it_is_judged_as_any_persons_entry_is(ledger, delay, said):
    foreseen = drawn_by(ledger, ledger.submit(correction(delay), dry_run=True))
    assert drawn_by(ledger, ledger.submit(correction(delay))) == standing(ledger) == foreseen
    found = [(each.rule, each.section, each.message.id, said in each.explanation) for each in foreseen]
    assert found == ([("XCK-5", SECTION, "c1", True)] if said else [])


def test_one_from_a_file_draws_nothing(ledger):
    ledger.submit(correction(HOUR, live=False))
    assert (standing(ledger), rejudge(ledger)) == ([], (0, 0))


@pytest.mark.parametrize(
    ("strikes", "sections"), [("m1", [SECTION]), ("m2", ["alder-cedar", "cedar-dunn"]), ("m3", [])]
)
def test_it_stands_in_the_struck_entrys_sections_whatever_is_folded_again(ledger, db, strikes, sections):
    ledger.submit(correction(HOUR, strikes))
    record(ledger, messages(RAILWAY, BEFORE, datetime(2026, 3, 2, 5), "late"))
    rebuild(ledger)
    assert rejudge(ledger) == (0, 0)
    assert [(each.section, each.evidence[0].id) for each in standing(ledger)] == [(name, strikes) for name in sections]
    assert verify(db, rejudge=True).damage == []


@pytest.mark.parametrize(("strikes", "section"), [("m1", SECTION), ("m2", "cedar-dunn")])
def test_a_bundle_bears_it_out_and_it_can_be_explained(ledger, db, tmp_path, strikes, section):
    record(ledger, messages(RAILWAY, BEFORE, datetime(2026, 3, 2, 7, 30), "next"))
    ledger.submit(correction(HOUR, strikes))
    said = bundled(db, tmp_path, section)
    assert "1 finding" in said
    assert "give the same findings" in said
    assert "Caution" not in said
    for name in (standing(ledger)[0].id, "c1"):
        assert "after the time that it claims" in " ".join(run("explain", name, "--db", db).split())


def test_one_that_was_left_out_is_damage_and_can_be_mended(ledger, db, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Writer, "raise_all", lambda *_: None)
        ledger.submit(correction(HOUR))
    assert "the rules give XCK-5 (discrepancy) on message 'c1'" in run("verify", "--rejudge", "--db", db, status=1)
    assert "the rules give XCK-5" in bundled(db, tmp_path, status=1)
    assert rejudge(ledger) == (1, 0)
    assert verify(db, rejudge=True).damage == []
