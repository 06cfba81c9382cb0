"""`import safeworking` gives what the commands give."""

import json
import sqlite3
from contextlib import closing
from datetime import date, datetime
from pathlib import Path

import pytest
from click.testing import CliRunner

import safeworking
from adapters.cli import cli
from tests.support.script import LAYOUTS

LAYOUT, DAY = LAYOUTS / "pilot-working.toml", LAYOUTS.parent / "demo" / "north-line.jsonl"
WRONG_WAY = {
    "id": "w",
    "type": "train.entered",
    "section": "alder-cedar",
    "line": "up-main",
    "location": "ALDER",
    "train": "7",
}


def printed(*words):
    done = CliRunner().invoke(cli, [*map(str, words), "--format", "jsonl"], catch_exceptions=False)
    return [json.loads(line) for line in done.stdout.splitlines()]


def as_rows(findings):
    return [
        {
            **{name: value for name, value in vars(each).items() if name != "id"},
            "time": each.time.isoformat(),
            "evidence": list(each.evidence),
            "finding": each.id,
        }
        for each in findings
    ]


@pytest.fixture
def ledger(db):
    with safeworking.create_ledger(db, LAYOUT) as made:
        made.ingest(DAY)
        yield made


def test_every_public_name_can_be_had():
    assert [getattr(safeworking, name).__name__ for name in safeworking.__all__] == safeworking.__all__
    assert safeworking.Answer.__module__ == safeworking.Finding.__module__ == "safeworking.api.results"
    assert Path(safeworking.__file__).with_name("py.typed").exists()


@pytest.mark.parametrize("files", [[DAY], DAY, str(DAY), DAY.parent.glob("*.jsonl")])
def test_an_audit_gives_the_commands_findings(files):
    result = safeworking.audit(LAYOUT, files)
    assert as_rows(result.findings) == printed("audit", LAYOUT, DAY) != []
    assert result.judged == result.files[0].read == len(DAY.read_text().splitlines())
    assert result.unchecked


def test_no_files_is_not_a_clean_record(tmp_path):
    with pytest.raises(safeworking.BadInput, match="no files"):
        safeworking.audit(LAYOUT, tmp_path.glob("*.csv"))


@pytest.mark.parametrize("missing", [("nowhere.toml", DAY), (LAYOUT, "nowhere.jsonl")])
def test_a_missing_file_is_named(missing):
    with pytest.raises(FileNotFoundError, match="nowhere"):
        safeworking.audit(*missing)


def test_findings_events_and_state_are_the_commands(ledger, db):
    assert as_rows(ledger.findings()) == printed("findings", "--db", db) != []
    rows, events = printed("events", "--type", "form.signed", "--db", db), list(ledger.events(type="form.signed"))
    assert (
        [(each.id, each.status, each.origin, each.fields["form"]) for each in events]
        == [(row["id"], row["status"], row["origin"], row["form"]) for row in rows]
        != []
    )
    at = events[2].time
    assert [(each.name, each.state, each.message) for each in ledger.state(at)] == [
        (row["name"], row["state"], row["message"]) for row in printed("state", "--at", at.isoformat(), "--db", db)
    ]
    assert ledger.findings(start=at.date(), end=at.date()) == ledger.findings()
    assert ledger.state(at.replace(tzinfo=None)) == ledger.state(at) != ledger.state()


@pytest.mark.parametrize(
    ("filters", "said"),
    [
        ({"verdit": "breach"}, "Did you mean 'verdict'"),
        ({"section": "alder"}, "alder-cedar"),
        ({"end": date(2001, 1, 1)}, "before the record"),
    ],
)
def test_a_slip_in_a_filter_is_not_an_empty_answer(ledger, filters, said):
    for read in (ledger.findings, ledger.events):
        with pytest.raises(safeworking.BadInput, match=said):
            read(**filters)


def test_a_request_is_refused_once_and_a_dry_run_records_nothing(ledger):
    request = WRONG_WAY | {"request": True}
    rehearsed, first, again = ledger.submit(request, dry_run=True), ledger.submit(request), ledger.submit(request)
    assert (rehearsed.accepted, rehearsed.position, first.accepted, first.repeat) == (False, None, False, False)
    assert "VIC-1" in [finding.rule for finding in first.refusals]
    assert (again.repeat, again.position, again.refusals) == (True, first.position, first.refusals)
    assert [event.status for event in ledger.events(train="7")] == ["refused"]


def test_a_report_takes_effect_and_says_what_it_broke(ledger):
    answer = ledger.submit(WRONG_WAY | {"time": datetime.now().astimezone()}, recorder="panel-1")
    assert answer.accepted and not answer.refusals
    assert ("VIC-1", "breach") in [(finding.rule, finding.verdict) for finding in answer.findings]
    assert [event.recorder for event in ledger.events(train="7")] == ["panel-1"]
    assert "7" in ledger.repository.get("alder-cedar").state.trains


@pytest.mark.parametrize(
    ("message", "field"), [(WRONG_WAY, "time"), (WRONG_WAY | {"request": True, "line": "loop"}, "line"), ("text", None)]
)
def test_a_bad_message_names_its_field_and_records_nothing(ledger, message, field):
    before = list(ledger.events())
    with pytest.raises(safeworking.BadInput) as caught:
        ledger.submit(message)
    assert caught.value.problems[0].field == field
    assert list(ledger.events()) == before


def test_rejects_that_cannot_be_saved_do_not_hide_what_was_recorded(ledger, tmp_path):
    (tmp_path / "in.jsonl").write_text(json.dumps(WRONG_WAY | {"time": "2026-04-01T06:00:00"}) + '\n{"id": "x"}\n')
    with pytest.raises(safeworking.RejectsNotSaved) as caught:
        ledger.ingest(tmp_path / "in.jsonl", safeworking.Reading(skip_bad=True, rejects=str(tmp_path / "no" / "bad")))
    assert caught.value.result.recorded == len(list(ledger.events(train="7"))) == 1


def test_a_closed_or_missing_ledger_says_so(ledger, tmp_path):
    ledger.close()
    with pytest.raises(safeworking.SafeworkingError, match="has been closed"):
        ledger.findings()
    with pytest.raises(safeworking.SafeworkingError, match="there is no ledger"):
        safeworking.open_ledger(tmp_path / "none.db")


def test_verify_tells_a_changed_ledger_from_a_sound_one(sqlite_db):
    with safeworking.create_ledger(sqlite_db, LAYOUT) as ledger:
        ledger.ingest(DAY)
    assert safeworking.verify(sqlite_db, rejudge=True).intact
    with closing(sqlite3.connect(sqlite_db)) as connection, connection:
        connection.execute("DELETE FROM findings WHERE verdict = 'breach'")
    checked = safeworking.verify(sqlite_db)
    assert not checked.intact and "findings" in checked.damage[0]
