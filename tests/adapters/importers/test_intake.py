import gzip
import hashlib
import json
import random
import zipfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from adapters.importers.pipeline import identity, ordering
from adapters.importers.sources import source
from adapters.ledger.ledger import Ledger
from domain.events.imports import FileImported
from safeworking import sorter as spill
from tests.support import script
from tests.support.importing import layout_file, read, refusal, rows, run, taken, write

SINGLE = layout_file("single-line")
BREACH = script.messages(script.layout("single-line"), "normal\ntrack.occupied track=T1\nsignal.cleared signal=WG15")


def beat(number, second=0, **more):
    time = datetime(2026, 3, 2, tzinfo=UTC) + timedelta(seconds=second)
    return {"id": str(number), "type": "heartbeat", "time": time.isoformat(), **more}


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(source, "BLOCK", 600)
    monkeypatch.setattr(ordering, "WINDOW_BLOCKS", 4)
    monkeypatch.setattr(identity, "RUN_HASHES", 50)
    for name, value in {"RUN_BYTES": 5000, "MAX_RUNS": 4, "BATCH": 5, "MAX_HELD": 20}.items():
        monkeypatch.setattr(spill, name, value)


@pytest.mark.parametrize("disorder", [0, 2, 1000])
@pytest.mark.parametrize("files", [1, 3, 15])
def test_files_merge_by_time_with_ties_in_order_of_arrival(little_memory, files, disorder):
    chance = random.Random(files + disorder)
    given = [
        [beat(f"{f}-{n}", n // 3 + chance.randint(0, disorder)) for n in range(600 // files)] for f in range(files)
    ]
    messages, _ = taken(*(write(each, f"{n}.jsonl") for n, each in enumerate(given)))
    expected = sorted((message for each in given for message in each), key=lambda message: message["time"])
    assert [message["id"] for message in messages] == [message["id"] for message in expected]


def test_the_same_message_again_changes_nothing(little_memory):
    given = [beat(n, n) for n in range(300)]
    again = [given[7] | {"time": "2026-03-02T11:00:07+11:00"}, *given[100:], beat(7, 1, source="other")]
    messages, accounts = taken(write(given, "a"), write(again, "b"))
    assert len(messages) == 301
    assert accounts[1].skipped == {"repeats": 201}


@pytest.mark.parametrize("second", [3, 5000])
def test_an_identity_with_other_content_names_both_places(little_memory, second):
    said = refusal(write([beat(n, n) for n in range(300)], "a"), write([beat(3, second, by="sig-alder")], "b"))
    assert said.startswith("b, line 1, field id: the id '3' was used at line 4 of a for another message")


def test_identical_rows_far_apart_in_a_long_file_stay_two(little_memory):
    lines = [f"heartbeat,2026-03-02 06:{n // 60:02}:{n % 60:02}\n" for n in range(100)]
    assert len({message["id"] for message in read("type,time\n" + "".join(lines * 2))}) == 200


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('{"id":"x","type":"heartbeet","time":"2026-03-02T06:00"}', "field type: there is no message type"),
        ('{"id":"x","type":"signal.cleared","signal":"A6","time":"2026-03-02T06:00"}', "Did you mean 'A5'?"),
        ('{"id":"x","type":"heartbeat","time":"2026-03-02T06:00","colour":"red"}', "field colour"),
        ('{"id":"x","type":"heartbeat","time":"2026-04-05T02:30:00"}', "field time: 2026-04-05 02:30:00 is ambiguous"),
        ('{"id":"x","type":"heartbeat","time":"2026-10-04T02:30:00"}', "never happened"),
        ('{"id":"x","type":"heartbeat","time":"2026-03-02T06:00","time":"2026-03-02T07:00"}', "given twice"),
        ('{"id":"x","type":"heartbeat","time":1772400000}', "field time"),
        ('{"id":"x","type":"heart', "cut off"),
        ('{"id":"x\0"}', "NUL"),
        ('{"id":' + "[" * 5000, "nests too deeply"),
        ('{"id":"' + "x" * 70_000 + '"}', "over 64 KiB"),
        ("42", "a JSON object"),
    ],
    ids=range(12),
)
def test_a_bad_line_is_named(line, said):
    text = refusal(write(f"{json.dumps(beat(1))}\n\n{line}\n"))
    assert text.startswith("in.txt, line 3")
    assert said in text


def test_json_is_read_as_people_type_it():
    typed = {"ID": "1", "Type": "Signal.Cleared ", "time": "2/3/2026 6:15:00 am", "signal": "a5", "request": "YES"}
    clean = {"id": "1", "type": "signal.cleared", "time": "2026-03-02T06:15:00+11:00", "signal": "A5", "request": True}
    assert read([typed]) == read(json.dumps([clean], indent=2).encode("utf-16")) == [clean]


def test_a_long_array_streams_and_a_cut_one_is_refused():
    text = json.dumps([beat(n, n) for n in range(3000)])
    assert len(read(text)) == 3000
    assert "cut off" in refusal(write(text[:-1]))
    assert "cut off" in refusal(write(text[:-20]))


def test_errors_are_listed_together_up_to_a_limit():
    assert len(refusal(write('{"a"\n' * 3, "a"), write([{}], "b")).splitlines()) == 4
    lines = refusal(write([{"id": "1"}] * 500)).splitlines()
    assert len(lines) == 51
    assert "--skip-bad" in lines[-1]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (gzip.compress(b"\n" * 20_000_000), "expands"),
        (gzip.compress(b"{}\n" * 1000)[:-12], "cut off or damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), ".xls"),
        (b"PK\x03\x04 no more", "damaged"),
        ("type,time\n\u0416\u0443\u0440\u043d\u0430\u043b".encode("cp1251"), "--encoding"),
        ("caf\xe9\n".encode() + "caf\xe9\n".encode("cp1252"), "mix"),
        (b"Date,Time,Relay,State\n2/3/2026,0615,T1 TR,UP\n", "safeworking inspect"),
    ],
    ids=range(7),
)
def test_a_file_that_cannot_be_read_says_why(content, said):
    assert said in refusal(write(content))


def test_a_workbook_that_expands_without_reason_is_refused():
    with zipfile.ZipFile("in.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 20_000_000)
    assert "expands" in refusal("in.xlsx")


def test_audit_reads_gzip_from_standard_input_and_prints_only_findings():
    packed = gzip.compress(Path(write(BREACH)).read_bytes())
    result = run("audit", SINGLE, "-", "--format", "jsonl", status=1, stdin=packed)
    assert {json.loads(line)["message"] for line in result.stdout.splitlines()} >= {BREACH[-1]["id"]}
    assert f"Read {len(BREACH)} messages from standard input" in result.stderr
    assert "Not checked" in result.stderr


def test_ingest_records_each_files_name_and_hash_and_each_messages_line(db):
    run("init", SINGLE, "--db", db)
    run("ingest", write(BREACH, "a.jsonl"), "--db", db)
    with Ledger.open(db) as ledger:
        ((entry, note),) = ledger.notes(FileImported)
        origins = [each.event.origin for each in ledger.entries(kinds=["message"])]
        size = ledger.size()
    assert (note.name, note.sha256) == ("a.jsonl", hashlib.sha256(Path("a.jsonl").read_bytes()).hexdigest())
    assert [(origin.file, origin.line) for origin in origins] == [(entry.position, n + 1) for n in range(len(BREACH))]
    assert "Recorded 0 messages" in run("ingest", "a.jsonl", "--db", db).output
    with Ledger.open(db) as ledger:
        assert ledger.size() == size
    run("verify", "--db", db)


def test_ingest_records_nothing_from_a_bad_file_and_all_of_a_disordered_one(db, little_memory, monkeypatch):
    monkeypatch.setattr("adapters.ledger.bulk.BATCH", 20)
    run("init", SINGLE, "--db", db)
    good = [beat(n, n) for n in range(200)]
    assert "line 201" in run("ingest", write([*good, {"id": "x"}]), "--db", db, status=2).stderr
    assert "at line 6 of" in run("ingest", write([*good, beat(5, 900)]), "--db", db, status=2).stderr
    assert rows("events", "--db", db) == []
    assert "Recorded 201 messages" in run("ingest", write([*good, beat("late", 1)]), "--db", db).output
    said = run("ingest", write([beat("new", 1), beat(5, 900), beat(6, 901)]), "--db", db, status=2).stderr
    assert "line 2, field id" in said
    assert len(rows("events", "--db", db)) == 201


def test_audit_and_ingest_agree_about_a_correction(sqlite_db):
    wrong = BREACH[-2]["id"]
    struck = beat("c", 9999) | {"type": "entry.struck", "by": "sig-alder", "strikes": wrong, "reason": "A test"}
    other = BREACH[-1] | {"id": "opposing", "signal": "TA32"}
    write([*BREACH, other, struck])
    found = rows("audit", SINGLE, "in.txt", status=1)
    assert "opposing" in {row["message"] for row in found}
    assert not any(wrong in (row["message"], *row["evidence"]) for row in found)
    run("init", SINGLE, "--db", sqlite_db)
    run("ingest", "in.txt", "--db", sqlite_db)
    assert [{key: row[key] for key in found[0]} for row in rows("findings", "--db", sqlite_db)] == found


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("in.csv", 'type;time;signal\nsignal.blocked;2/3/2026 0615;WG15\n";2/3/2026 0616;WG99\n'),
        ("in.jsonl", [beat(1), beat(2) | {"type": "signal.blocked", "signal": "WG99"}]),
    ],
)
def test_skipped_rows_can_be_mended_and_imported(sqlite_db, name, content):
    run("init", SINGLE, "--db", sqlite_db)
    assert "Rejected 1 bad row" in run("ingest", write(content, name), "--skip-bad", "--db", sqlite_db).output
    rejects = Path(name.replace(".", ".rejects."))
    assert "there is no signal 'WG99'" in rejects.read_text(encoding="utf-8")
    rejects.write_bytes(rejects.read_bytes().replace(b"WG99", b"WG17"))
    assert "Recorded 1 message" in run("ingest", rejects, "--db", sqlite_db).output
    assert rows("events", "--db", sqlite_db)[-1]["type"] == "signal.blocked"
    assert ".rejects-2." in run("ingest", name, "--skip-bad", "--db", sqlite_db).output


def test_a_rejected_cell_cannot_run_as_a_formula():
    run("audit", SINGLE, write("type,time,signal\nsignal.blocked,2/3/2026 0615,=1+1\n"), "--skip-bad")
    assert ",'=1+1," in Path("in.rejects.csv").read_text(encoding="utf-8")
