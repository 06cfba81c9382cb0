import pytest
from openpyxl import load_workbook

from tests.support.importing import IMPORTS, layout_file, read, refusal, rows, run, taken, workbook, write

HEAD = "Date,Train,Line,From,Departed,Arrived,Pilot,P.A/P.D\n"


def told(text, **reading):
    return [(m["type"][6:], m["train"], m["location"], m["time"][8:16]) for m in read(text, **reading)]


def test_times_run_past_midnight_and_ditto_marks_repeat():
    text = HEAD + '2/3/2026,0466,up-main,alder,2352,0007,pilot-1,P.D\n",9141,",",0020,12:35 am,do,p.a.\n'
    assert told(text) == [
        ("entered", "0466", "ALDER", "02T23:52"),
        ("arrived", "0466", "CEDAR", "03T00:07"),
        ("entered", "9141", "ALDER", "03T00:20"),
        ("arrived", "9141", "CEDAR", "03T00:35"),
    ]
    assert [(m["pilot"], m.get("accompanied", False)) for m in read(text)[::2]] == [
        ("pilot-1", False),
        ("pilot-1", True),
    ]


@pytest.mark.parametrize("mark", ["-do-", "- Do -", "DO.", "\u2019\u2019"])
def test_a_ditto_mark_is_never_taken_for_a_name(mark):
    text = f"{HEAD}2/3/2026,1,up-main,ALDER,2340,,pilot-1,P.D\n,2,up-main,ALDER,2350,,{mark},P.A\n"
    assert [m["pilot"] for m in read(text)] == ["pilot-1"] * 2


def test_merged_cells_give_their_value_to_each_row_that_they_span():
    body = [
        ["2/3/2026", "1", "up-main", "ALDER", "2340", None, "pilot-1", "P.D"],
        [None, "2", "up-main", "ALDER", "0005"],
        [None, "3", "up-main", "ALDER", "0020"],
    ]
    book = load_workbook(workbook([["Register"], [], HEAD.strip().split(","), *body]))
    for cells in ("A1:H2", "A4:A6", "G4:G5", "H4:H5"):
        book.active.merge_cells(cells)
    book.save("merged.xlsx")
    said = [(m["time"][8:16], m.get("pilot")) for m in taken("merged.xlsx")[0]]
    assert said == [("02T23:40", "pilot-1"), ("03T00:05", "pilot-1"), ("03T00:20", None)]


def test_a_train_written_late_stays_before_midnight():
    text = HEAD + "2/3/2026,1,up-main,ALDER,2340\n,2,up-main,ALDER,0005\n,3,up-main,ALDER,2358\n,4,up-main,ALDER,0020\n"
    assert [(train, day) for _, train, _, day in told(text)] == [
        *[("1", "02T23:40"), ("3", "02T23:58"), ("2", "03T00:05"), ("4", "03T00:20")]
    ]


def test_the_first_date_may_come_from_the_title_or_the_command():
    body = "Train,Line,From,Dep\n1,up-main,CEDAR,0615\n"
    assert told("ALDER train register for 2/3/2026\n" + body) == told(body, date="2/3/2026")
    assert "--date" in refusal(write(body))


def test_an_arrival_in_the_repeated_hour_follows_its_departure():
    text = HEAD + "5/4/2026,1,up-main,ALDER,0250+11:00,0205\n"
    assert read(text)[1]["time"] == "2026-04-05T02:05:00+10:00"
    assert "ambiguous" in refusal(write(HEAD + "5/4/2026,1,up-main,ALDER,0150,0205\n"))


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (",2,up-main,ALDER,1800", "a late entry, or the next day?"),
        ("2/3/2026,2,up-main,ALDER,0010", "the date is still 2026-03-02"),
        (",2,up-main,ALDER,2350,2340", "field arrived"),
        (",2,,ALDER,2350", "field line"),
        (",2,up-main,ALDR,2350", "Did you mean 'ALDER'?"),
        (",2,up-main,ALDER,2350,,pilot-1", "P.A or P.D"),
        (",2,up-main,ALDER,2350,,pilot-1,P.X", "P.A or P.D"),
        (',2,up-main,ALDER,2350,,",P.A', "no value above it"),
    ],
)
def test_a_doubtful_row_is_refused(row, said):
    text = refusal(write(f"{HEAD}2/3/2026,1,up-main,ALDER,2340,,,\n{row}\n"))
    assert text.startswith("in.txt, line 3")
    assert said in text


def test_the_example_shows_a_train_following_too_closely():
    files = (layout_file("pilot-working"), IMPORTS / "paperwork.csv", IMPORTS / "register.csv")
    breaches = [(row["rule"], row["time"]) for row in rows("audit", *files, status=1) if row["verdict"] == "breach"]
    assert breaches == [("VIC-12", "2026-03-03T00:03:00+11:00")]


def test_the_shipped_template_keeps_cells_as_text_and_imports_when_filled():
    run("template", "register")
    book, shipped = load_workbook("register.xlsx"), load_workbook(IMPORTS / "register-template.xlsx")
    assert [list(sheet.values) for sheet in book] == [list(sheet.values) for sheet in shipped]
    assert book.active.column_dimensions["B"].number_format == "@"
    book.active.append(["2/3/2026", "0466", None, "up-main", "ALDER", None, None, "0615", "0630", "no"])
    book.save("register.xlsx")
    assert [(m["train"], m.get("complete")) for m in taken("register.xlsx")[0]] == [("0466", None), ("0466", False)]


def test_the_template_for_messages_imports_when_filled():
    run("template", "messages")
    book = load_workbook("messages.xlsx")
    book.active.append(["1", "2/3/2026 0615", "heartbeat"])
    book.save("messages.xlsx")
    assert [message["type"] for message in taken("messages.xlsx")[0]] == ["heartbeat"]
