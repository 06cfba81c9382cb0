import csv
import json

from openpyxl import load_workbook

from adapters.ledger.ledger import Ledger


def test_an_export_names_its_checkpoint_is_recorded_and_keeps_text_as_text(pilot, tmp_path):
    pilot.record([{"id": "=1+1", "type": "heartbeat", "time": "2026-03-02T07:00:00"}])
    for ending in ("csv", "jsonl", "xlsx"):
        done = pilot.run("events", "--type", "heartbeat", "--output", str(tmp_path / f"out.{ending}"))
        assert done.exit_code == 0, done.output
    (row,) = csv.DictReader((tmp_path / "out.csv").open(encoding="utf-8-sig"))
    assert row["id"] == "'=1+1"
    assert json.loads((tmp_path / "out.jsonl").read_text())["id"] == "=1+1"
    book = load_workbook(tmp_path / "out.xlsx")
    assert (book["Rows"]["A2"].value, book["Rows"]["A2"].data_type) == ("=1+1", "s")
    with Ledger.open(pilot.db) as ledger:
        notes = [note for (note,) in ledger.store.rows("SELECT note FROM checkpoints")]
        assert [entry.event.kind for entry in ledger.entries()].count("export") == 3
    assert row["checkpoint"].split() in [note.splitlines()[1:3] for note in notes]
    assert dict(book["About"].values)["Signed checkpoint"] in notes


def test_a_failed_export_leaves_no_file_and_cannot_overwrite_a_database(pilot, tmp_path):
    (tmp_path / "out").mkdir()
    assert pilot.run("events", "--train", "0000", "--output", str(tmp_path / "out" / "x.csv")).exit_code == 2
    assert list((tmp_path / "out").iterdir()) == []
    (tmp_path / "other.db").write_bytes(b"SQLite format 3\0")
    assert pilot.run("events", "--format", "csv", "--output", str(tmp_path / "other.db")).exit_code == 2


def test_pseudonyms_are_stable_and_reach_into_sentences(pilot):
    for command in (["events"], ["findings"], ["reports", "workings"], ["reports", "open"]):
        text = json.dumps(pilot.rows(*command, "--pseudonyms"))
        assert not any(person in text for person in ("sig-alder", "sig-cedar", "pilot-1"))
    on_duty = pilot.column("by", "events", "--type", "duty", "--pseudonyms")
    (note,) = pilot.rows("events", "--type", "register.noted", "--pseudonyms")
    assert (note["by"], note["text"]) == (on_duty[0], f"=SUM(A1) said {on_duty[1]}")
    assert on_duty[0] != on_duty[1]
