import csv
import io
import json
from datetime import datetime

import pytest

from adapters.documents import register_pdf
from adapters.evidence.keys import create_ledger
from domain.events.evidence import ExportMade
from safeworking.paperwork.registers import register_rows
from safeworking.queries.question import ask
from tests.support import two_sections
from tests.support.investigations import report, rows, run, strike
from tests.support.ledgers import record
from tests.support.paperwork import AWKWARD, CONTROLLED, SIGNED, pages
from tests.support.script import layout, messages

WORKED = f"""{SIGNED}
    train.entered line=up-main location=CEDAR train=8302 pilot=pilot-1
    track.occupied track=U3
    train.arrived location=ALDER train=8302 complete=true
    train.entered line=up-main location=CEDAR train=8304 pilot=pilot-1 accompanied=true
    train.arrived id=arrival location=ALDER train=8304 complete=true
    ?train.entered line=down-main location=ALDER train=9141
    slw.ended id=ended by=sig-cedar
    duty.started by=sig-relief role=signaller location=ALDER
    duty.ended by=sig-relief role=signaller location=ALDER
"""


def book(ledger, box=None, **asked):
    return list(register_rows(ask(ledger, location=box, **asked)))


def trains(lines):
    def clock(time):
        return time and time[11:19]

    moves = (row for row in lines if row["kind"] == "train")
    return [
        (row["train"], row["direction"], clock(row["departed"]), clock(row["arrived"]), row["pilot"]) for row in moves
    ]


def test_each_box_marks_its_own_trains_accompanied_or_despatched(recorded, db):
    ledger = recorded(WORKED, db=db)
    assert trains(book(ledger, "CEDAR")) == [
        ("8302", "up", "06:03:00", None, "P.D"),
        ("8304", "up", "06:04:00", None, "P.A"),
    ]
    assert trains(book(ledger, "ALDER")) == [
        ("8302", "up", "06:03:00", "06:03:40", "P.D"),
        ("8304", "up", "06:04:00", "06:04:20", "P.A"),
    ]
    assert not any("U3" in row["entry"] for row in book(ledger))


def test_every_box_is_ruled_off_and_headed_when_a_working_starts_and_ends(recorded):
    ledger = recorded(WORKED)
    for box in ("ALDER", "BIRCH", "CEDAR"):
        headings = [row["heading"] for row in book(ledger, box) if row["heading"]]
        assert headings == ["Single line working instituted", "Double line working restored"]


def test_a_refused_or_struck_ending_rules_nothing_off(recorded):
    ledger = recorded(f"{WORKED}\n?slw.ended by=sig-cedar")
    strike(ledger, "ended")
    endings = [(row["status"], row["heading"]) for row in book(ledger, "ALDER") if "restored" in row["entry"]]
    assert endings == [("struck through", None), ("refused", None)]


def test_a_period_that_opens_during_a_working_brings_it_forward(recorded):
    ledger = recorded(WORKED)
    during = book(ledger, "ALDER", start="2026-03-02 06:03:30", end="2026-03-02 06:03:50")
    assert [row["heading"] or row["pilot"] for row in during] == ["Single line working, brought forward", "P.D"]
    assert not any(row["heading"] for row in book(ledger, "ALDER", start="2026-03-02 06:05:10"))


def test_signallers_sign_on_and_off_in_their_own_box(recorded):
    assert [row["entry"] for row in book(recorded(WORKED), "ALDER") if row["kind"] == "duty"] == [
        "sig-alder signed on as signaller at ALDER.",
        "tc-1 signed on as train controller.",
        "sig-relief signed on as signaller at ALDER, relieving sig-alder.",
        "sig-relief signed off as signaller at ALDER.",
    ]


def test_a_refused_train_is_entered_with_its_rule_and_no_times(recorded):
    (row,) = [row for row in book(recorded(WORKED), "ALDER") if row["train"] == "9141"]
    assert (row["status"], row["departed"], row["findings"]) == ("refused", None, ["refused VIC-18"])


def test_a_correction_leaves_the_entry_legible_with_who_and_why(recorded, sqlite_db, tmp_path):
    ledger = recorded(WORKED)
    before = ledger.size()
    strike(ledger, "arrival")
    said = "STRUCK THROUGH by sig-1 at 07:00:00: wrong train"
    assert f"[{said}] Train 8304 arrived at ALDER complete." in run(sqlite_db, "register", "ALDER")
    assert "STRUCK" not in run(sqlite_db, "register", "ALDER", "--known-entry", str(before))
    run(sqlite_db, "register", "ALDER", "-o", str(tmp_path / "book.pdf"))
    assert f"Train 8304 arrived at ALDER complete. {said}" in pages(tmp_path / "book.pdf")[0]


def test_a_late_entry_is_written_where_it_belongs_even_days_from_the_next(recorded):
    ledger = recorded(f"{SIGNED}\n+200000 train.arrived location=ALDER train=8302 complete=true")
    entry = {"section": "alder-cedar", "line": "up-main", "location": "CEDAR", "train": "8302", "pilot": "pilot-1"}
    report(ledger, "late", "09:00", "train.entered", **entry)
    assert trains(book(ledger, "ALDER")) == [("8302", "up", "09:00:00", "13:36:00", "P.D")]


def test_the_permanent_record_has_each_trains_departure_and_arrival(recorded):
    script = f"""{CONTROLLED}
        train.entered line=up-main location=DUNE train=2201
        +600 train.arrived location=FERN train=2201 complete=true
        authority.fulfilled authority=M1
        slw.ended by=nc-1
    """
    ledger = recorded(script, "controller-working")
    assert trains(book(ledger))[-1] == ("2201", "down", "06:01:20", "06:11:20", None)
    assert book(ledger)[-1]["heading"] == "Normal working restored"
    for box, hears in (("DUNE", True), ("ELM", False), ("FERN", True)):
        assert any(row["entry"] == "Authority M1 was fulfilled." for row in book(ledger, box)) == hears


def test_a_box_between_two_sections_keeps_one_book(sqlite_db):
    script = """
        duty.started by=sig-birch role=signaller location=BIRCH
        signal.blocked signal=WEST-1
        signal.blocked signal=EAST-1
        train.arrived section=east location=BIRCH train=1 complete=true
        train.entered section=west line=main location=BIRCH train=1
    """
    with create_ledger(sqlite_db, two_sections.LAYOUT) as ledger:
        record(ledger, messages(two_sections.LAYOUT, script))
        assert [row["id"] for row in book(ledger, "BIRCH")] == ["m1", "m2", "m4", "m5"]
        assert [row["id"] for row in book(ledger, "BIRCH", within={"east"})] == ["m1", "m4"]
    assert "Name a section, or a box: ALDER, BIRCH, WILLOW" in run(sqlite_db, "register", status=2)
    assert "WILLOW is not in east" in run(sqlite_db, "register", "WILLOW", "--section", "east", status=2)


def test_free_text_stays_text_in_every_format(recorded, sqlite_db, tmp_path):
    typed = f"={AWKWARD}\nsecond line"
    report(recorded(SIGNED), "note", "07:00", "register.noted", by="sig-birch", location="BIRCH", text=typed)
    assert rows(sqlite_db, "register", "BIRCH")[-1]["entry"] == typed
    as_csv = list(csv.DictReader(io.StringIO(run(sqlite_db, "register", "BIRCH", "--format", "csv"))))
    assert as_csv[-1]["entry"] == f"'{typed}"
    assert f"={AWKWARD}\\nsecond line" in run(sqlite_db, "register", "BIRCH")
    run(sqlite_db, "register", "BIRCH", "-o", str(tmp_path / "book.pdf"))
    assert f"={AWKWARD} second line" in pages(tmp_path / "book.pdf")[0]


def test_a_long_book_loses_nothing_and_marks_the_change_of_clocks(sqlite_db, tmp_path):
    railway = layout("pilot-working")
    script = "\n".join(
        f'+60 register.noted by=s location=ALDER text="note-{n}; {"word " * (n % 150 == 0) * 790}"' for n in range(320)
    )
    with create_ledger(sqlite_db, railway) as ledger:
        record(ledger, messages(railway, script, datetime.fromisoformat("2026-04-04T14:00+00:00")))
    run(sqlite_db, "register", "ALDER", "-o", str(tmp_path / "book.pdf"))
    printed = " ".join(pages(tmp_path / "book.pdf"))
    assert all(printed.count(f"note-{n};") == 1 for n in range(320)) and printed.count("word") == 3 * 790
    assert "Sunday 5 April 2026 (UTC+11:00)" in printed and "Sunday 5 April 2026 (UTC+10:00)" in printed


def test_only_a_file_is_recorded_as_an_export(recorded, sqlite_db, tmp_path):
    ledger = recorded(WORKED)
    run(sqlite_db, "register", "ALDER")
    run(sqlite_db, "register", "ALDER", "-o", str(tmp_path / "book.jsonl"))
    ((_, note),) = ledger.notes(ExportMade)
    assert (note.what, note.details["location"]) == ("train register", "ALDER")
    assert all(json.loads(line)["checkpoint"] for line in (tmp_path / "book.jsonl").read_text().splitlines())


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["ALDR"], "Did you mean 'ALDER'?"),
        (["ALDER", "--format", "pdf"], "Add --output FILE.pdf"),
        (["ALDER", "-o", "book.doc"], "name the file .pdf"),
        (["ALDER", "--from", "2031-01-01", "-o", "book.pdf"], "after the record ends"),
        (["ALDER", "-o", "book.pdf"], "Shorten the period"),
    ],
)
def test_a_bad_question_is_refused_and_nothing_is_written(recorded, sqlite_db, tmp_path, monkeypatch, words, said):
    ledger = recorded(SIGNED)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(register_pdf, "MOST_ENTRIES", 2)
    assert said in run(sqlite_db, "register", *words, status=2)
    assert not list(tmp_path.glob("*book*")) and not list(ledger.notes(ExportMade))
