"""A time is as exact as it was written, in every format."""

import csv
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest

import safeworking
from safeworking.file_account import TO_THE_MINUTE
from tests.support.importing import layout_file, read, refusal, rows, run, taken, workbook, write

REGISTER = "Date,Train,Line,From,Permitted,Departed,Arrived,Signaller,Remarks\n"
MAPPING = """
[columns]
time = "Time"
name = "Relay"
state = "State"
[names]
"D1 TR" = { track = "D1", up = "clear" }
"""


def precisions(*files, **reading):
    return [message.get("precision", "second") for message in taken(*files, **reading)[0]]


@pytest.mark.parametrize(
    ("written", "precision"),
    [
        *(
            (f"2/3/2026 {clock}", "minute")
            for clock in ("0610", "610", "6:10", "6.10", "06h10", "6:10 am", "6 am", "0610 hrs", "06:10 +11:00", "2400")
        ),
        *((f"2/3/2026 {clock}", "second") for clock in ("06:10:00", "061000", "6:10:00 am", "06:10:00.0", "6.10.00")),
        ("2026-03-02T06:10", "minute"),
        ("2026-03-02T06:10+11:00", "minute"),
        ("2026-03-02 06:10Z", "minute"),
        ("2026-03-02T06:10:00+11:00", "second"),
        ("1772392200", "second"),
    ],
)
def test_a_table_json_and_a_logger_agree(written, precision):
    table = write(f"time,type\n{written},heartbeat\n", "table")
    lines = write([{"id": "1", "type": "heartbeat", "time": written}], "lines")
    logger = write(f"Time,Relay,State\n{written},D1 TR,UP\n", "logger")
    messages, accounts = taken(table, lines, logger, mappings=(write(MAPPING, "mapping"),))
    assert [message.get("precision", "second") for message in messages] == [precision] * 3
    assert [TO_THE_MINUTE in account.notes for account in accounts] == [precision == "minute"] * 3


def test_a_time_in_several_columns_is_judged_whole():
    text = "date,time,am/pm,ms,type\n" + "".join(
        f"2/3/2026,{cells},heartbeat\n" for cells in ("6,am,", "6:10,am,", "6:11:00,am,", "6:12,am,0")
    )
    assert precisions(write(text)) == ["minute", "minute", "second", "second"]


def test_a_stated_precision_wins():
    table = "time,type,Precision\n2/3/2026 0610,heartbeat,Second\n2/3/2026 06:11:30,heartbeat,minute\n"
    assert precisions(write(table + "2/3/2026 0612,heartbeat,\n")) == ["second", "minute", "minute"]
    for written in ("2026-03-02T06:10", "2/3/2026 0610"):
        assert precisions(write([{"id": "1", "type": "heartbeat", "time": written, "precision": "second"}])) == [
            "second"
        ]
    register = "Date,Train,Line,From,Dep,Arr,Precision\n2/3/2026,1,up-main,ALDER,06:10:00,06:16:00,"
    assert precisions(write(register + "Minute\n")) == ["minute", "minute"]
    assert "line 2, field precision: 'hour' is not allowed here. Use" in refusal(write(register + "hour\n"))


def test_a_heading_that_only_looks_like_precision_is_passed_over():
    _, (account,) = taken(write("time,type,Decision\n2/3/2026 0610,heartbeat,none\n"))
    assert "The column 'Decision' was not read." in account.notes


def test_each_of_a_registers_times_has_its_own():
    found = read(REGISTER + "2/3/2026,1,up-main,ALDER,06:09:00,0610,06:16:50,sig-alder,Fog\n")
    assert [(message["type"], message.get("precision")) for message in found] == [
        ("entry.permitted", None),
        ("train.entered", "minute"),
        ("register.noted", "minute"),
        ("train.arrived", None),
    ]


def test_a_registers_times_need_only_fit_within_the_minute():
    row = REGISTER + "2/3/2026,1,up-main,ALDER,06:10:20,{},,sig-alder\n"
    assert [message["time"][11:19] for message in read(row.format("0610"))] == ["06:10:00", "06:10:20"]
    assert "field permitted" in refusal(write(row.format("06:10:00")))
    assert "field permitted" in refusal(write(row.format("0609")))


@pytest.mark.parametrize(
    ("value", "style", "precision"),
    [
        (time(6, 10), "h:mm", "minute"),
        (time(6, 10), "[$-en-US]h:mm AM/PM;@", "minute"),
        (time(6, 10), 'hhmm "hrs"', "minute"),
        (time(6, 10), "h:mm:ss", "second"),
        (time(6, 10, 37), "h:mm", "second"),
        (timedelta(hours=6, minutes=10), "[h]:mm", "minute"),
        (timedelta(hours=6, minutes=10), "[h]:mm:ss", "second"),
        (datetime(2026, 3, 2, 6, 10), "d/mm/yyyy h:mm", "minute"),
        (datetime(2026, 3, 2, 6, 10), "d/mm/yyyy", "minute"),
        (datetime(2026, 3, 2, 6, 10), "yyyy-mm-dd hh:mm:ss", "second"),
        (610, "General", "minute"),
        (610, "0000", "minute"),
    ],
)
def test_a_workbooks_cell_is_as_exact_as_its_format(value, style, precision):
    book = workbook([["date", "time", "type"], [date(2026, 3, 2), value, "heartbeat"]], formats={"B2": style})
    ((message,), _) = taken(book)
    assert (message["time"][:16], message.get("precision", "second")) == ("2026-03-02T06:10", precision)


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [([0, 12, 47, 0, 5], ["second"] * 5), ([0, 0, 47, 0, 0], ["minute", "minute", "second", "minute", "minute"])],
)
def test_a_column_that_hides_its_seconds_is_exact_unless_they_are_strays(seconds, expected):
    body = [[datetime(2026, 3, 2, 6, minute, second), "heartbeat"] for minute, second in enumerate(seconds)]
    book = workbook([["time", "type"], *body], formats={f"A{n}": "d/mm/yyyy h:mm" for n in range(2, 7)})
    assert precisions(book) == expected


def test_a_rejected_row_of_a_workbook_stays_to_the_minute():
    body = [["time", "type", "signal"], [datetime(2026, 3, 2, 6, 10), "signal.blocked", "A55"]]
    run("audit", layout_file("pilot-working"), workbook(body, formats={"A2": "d/mm/yyyy h:mm"}), "--skip-bad")
    assert precisions(write(Path("in.rejects.csv").read_bytes().replace(b",A55,", b",A5,"))) == ["minute"]


def test_what_is_shown_or_exported_is_no_more_exact_than_what_was_written():
    run("init", layout_file("pilot-working"))
    run("ingest", write(REGISTER + "2/3/2026,1,up-main,ALDER,,0610,06:16:00\n"))
    entered, arrived = rows("events")
    assert (entered["precision"], "precision" in arrived) == ("minute", False)
    assert [row["precision"] for row in csv.DictReader(run("events", "--format", "csv").stdout.splitlines())] == [
        "minute",
        "second",
    ]
    for command in (["events"], ["replay"]):
        assert run(*command).stdout.count("(timed to the minute)") == 1
    assert "(timed to the minute)" in run("explain", entered["id"]).stdout.splitlines()[0]
    assert "2026-03-02 06:16:00 1 down 06:10 06:16:00" in " ".join(run("register", "CEDAR").stdout.split())
    assert [row["to_the_minute"] for row in rows("register", "ALDER")] == [["time", "departed"]]


def test_an_export_is_read_back_as_it_was():
    run("init", layout_file("pilot-working"))
    run("ingest", write("time,type\n2/3/2026 0610,heartbeat\n2/3/2026 06:11:00,heartbeat\n"))
    for name in ("out.csv", "out.xlsx"):
        run("events", "--output", name)
        assert precisions(name) == ["minute", "second"]


def test_a_typed_time_is_as_exact_as_it_was_typed():
    run("init", layout_file("pilot-working"))
    for typed in ("2/3/2026 0610", "2026-03-02 06:11:00"):
        run("report", "heartbeat", "--time", typed)
    run("report", "heartbeat")
    assert [row.get("precision") for row in rows("events")] == ["minute", None, None]


def test_a_live_report_keeps_its_precision_and_a_live_request_is_exact():
    run("init", layout_file("pilot-working"))
    block = {"type": "signal.blocked", "signal": "A5"}
    with safeworking.open_ledger("safeworking.db") as ledger:
        ledger.submit(block | {"id": "1", "time": "2026-03-02 06:10"})
        ledger.submit(block | {"id": "2", "time": "2026-03-02 06:10", "request": True})
        ledger.submit(block | {"id": "3", "precision": "minute", "request": True})
    assert [row.get("precision") for row in rows("events")] == ["minute", None, None]


# What the first release recorded from the files below: each time as exact, and these ids.
ENTERED = "r692e1dbd6b5e4ba64944"
TRAIN = {"section": "alder-cedar", "train": "0466"}
AT_ALDER = {"by": "sig-alder", "location": "ALDER", **TRAIN}
RELEASED = [
    ("r6d8fc817de86206e2e9e", "06:09:00", "entry.permitted", AT_ALDER),
    (ENTERED, "06:10:00", "train.entered", AT_ALDER | {"line": "up-main"}),
    ("rcdfe92f8cd6d6a155158", "06:10:00", "register.noted", AT_ALDER | {"text": "Fog"}),
    ("rb2c543d5e043f17a01ad", "06:16:50", "train.arrived", TRAIN | {"location": "CEDAR", "complete": True}),
    ("ra4627bb3bc8fecae4f34", "06:15:00", "signal.blocked", {"signal": "A5"}),
    ("ra4627bb3bc8fecae4f34-2", "06:15:00", "signal.blocked", {"signal": "A5"}),
    ("rde3781278de951d970b5", "06:08:30", "track.occupied", {"track": "D1"}),
    ("j", "06:20:00", "heartbeat", {}),
]


def test_files_that_the_first_release_recorded_are_repeats_and_keep_their_ids():
    stored = [{"id": id, "time": f"2026-03-02T{at}+11:00", "type": tag} | more for id, at, tag, more in RELEASED]
    files = [
        write(REGISTER + "2/3/2026,0466,up-main,ALDER,0609,0610,06:16:50,sig-alder,Fog\n", "register"),
        write("time,type,signal\n2/3/2026 0615,signal.blocked,A5\n2/3/2026 06:15:00,signal.blocked,A5\n", "table"),
        write([{"id": "j", "type": "heartbeat", "time": "2026-03-02T06:20+11:00"}], "lines"),
        write("Time,Relay,State\n2/3/2026 06:10,D1 TR,DN\n", "logger"),
        *("--mapping", write("clock_offset_s = -90" + MAPPING, "mapping")),
    ]
    run("init", layout_file("pilot-working"))
    run("ingest", write(stored, "stored"))
    assert "Recorded 0 messages; 8 had been recorded before." in run("ingest", *files).stdout

    strike = write(f"time,type,by,strikes,reason\n2/3/2026 0700,entry.struck,sig-alder,{ENTERED},Wrong\n", "strike")
    run("init", layout_file("pilot-working"), "--db", "new.db")
    run("ingest", *files, strike, "--db", "new.db")
    assert [row["id"] for row in rows("events", "--db", "new.db") if row["struck_by"]] == [ENTERED]
