from datetime import date, datetime, time

import pytest

from tests.support import script
from tests.support.importing import layout_file, read, refusal, rows, run, taken, workbook, write

ENTERED = ["type", "time", "section", "line", "location", "train"]
ADELAIDE = layout_file("pilot-working").read_text(encoding="utf-8").replace("Melbourne", "Adelaide")


def entered(train, when="2/3/2026 0615"):
    return ["train.entered", when, "alder-cedar", "down-main", "ALDER", train]


def csv(*lines):
    return "".join(",".join(line) + "\n" for line in lines)


def beats(*times):
    return "type,time\n" + "".join(f'heartbeat,"{each}"\n' for each in times)


def times(content, **reading):
    return [message["time"] for message in read(content, **reading)]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2/3/2026 0615", "2026-03-02T06:15:00+11:00"),
        ("2/3/26 6:15 pm", "2026-03-02T18:15:00+11:00"),
        ("02.03.2026 12:05 A.M.", "2026-03-02T00:05:00+11:00"),
        ("Mon, 2 March 2026 12:05:09pm", "2026-03-02T12:05:09+11:00"),
        ("2-Mar-26 06:15:20,5", "2026-03-02T06:15:20.500000+11:00"),
        ("2/3/2026 2400", "2026-03-03T00:00:00+11:00"),
        ("20260302T061520Z", "2026-03-02T06:15:20Z"),
        ("2026/03/02 06:15 ACDT", "2026-03-02T06:15:00+10:30"),
        ("2026-03-02 06:15:20 -0330", "2026-03-02T06:15:20-03:30"),
    ],
)
def test_times_are_read_as_people_write_them(typed, meant):
    assert times(beats(typed)) == [meant]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("2/3/2026", "no time of day"),
        ("0615", "no date"),
        ("30/2/2026 0615", "not a real date"),
        ("2/3/2026 0675", "not a real time"),
        ("2/3/2026 18:15 am", "24-hour"),
        ("2/3/2026 06:15 EST", "could be several"),
        ("46083.26", "serial number"),
        ("0.25", "serial number"),
        ("15:20.5", "minutes and seconds"),
    ],
)
def test_a_doubtful_time_is_refused(typed, said):
    assert said in refusal(write(beats(typed)))


def test_a_file_that_contradicts_its_date_order_is_refused_whole():
    american = write(beats("3/2/2026 0615", "3/14/2026 0615"))
    assert "--date-order mdy" in refusal(american, skip_bad=True)
    assert taken(american, date_order="mdy")[0][0]["time"].startswith("2026-03-02")
    assert "successive days" in refusal(write(beats("3/2/2026 2350", "3/3/2026 0010")))
    assert "--date-order dmy" in refusal(write(beats("14/3/2026 0615")), date_order="mdy")


def test_the_order_of_rows_settles_the_repeated_hour_in_adelaide():
    given = beats(*(f"5/4/2026 {each}" for each in ("0150", "0210", "0250", "0205", "0240", "0310")))
    assert [each[11:] for each in times(given, layout=ADELAIDE)] == [
        *("01:50:00+10:30", "02:10:00+10:30", "02:50:00+10:30"),
        *("02:05:00+09:30", "02:40:00+09:30", "03:10:00+09:30"),
    ]


@pytest.mark.parametrize(
    "clock",
    [
        "0150 0210 0250 0310",
        "0250 0205 0240 0210",
        "0310 0240 0205 0150",
        "0250 0205 0400 0330",
        "0150 02:30:40 02:30:00 0310",
    ],
)
def test_the_repeated_hour_is_refused_where_order_cannot_settle_it(clock):
    assert "ambiguous" in refusal(write(beats(*(f"5/4/2026 {each}" for each in clock.split()))))


def test_a_settled_time_is_the_same_message_when_imported_again(sqlite_db):
    write("id,type,time\n1,heartbeat,5/4/2026 0250\n2,heartbeat,5/4/2026 0205\n")
    run("init", layout_file("pilot-working"), "--db", sqlite_db)
    run("ingest", "in.txt", "--db", sqlite_db)
    assert "2 had been recorded before" in run("ingest", "in.txt", "--db", sqlite_db).output


def test_a_zone_in_a_heading_a_column_or_a_title_is_never_passed_over():
    assert times("type,Time (UTC)\nheartbeat,2/3/2026 0615\n") == ["2026-03-02T06:15:00Z"]
    assert times("type,time,zone\nheartbeat,2/3/2026 0615,+09:30\n") == ["2026-03-02T06:15:00+09:30"]
    assert "--timezone" in refusal(write("All times are UTC\n" + beats("2/3/2026 0615")))
    assert taken("in.txt", timezone="utc")[0][0]["time"] == "2026-03-02T06:15:00Z"


def test_an_empty_date_is_the_one_above_unless_midnight_may_have_passed():
    start = "date,time,type\n2/3/2026,2340,heartbeat\n"
    assert times(start + ",2350,heartbeat\n")[1] == "2026-03-02T23:50:00+11:00"
    assert "date may have changed" in refusal(write(start + '",0010,heartbeat\n'))
    # Nor may the rows beneath it fall back to the day before.
    assert len(read(start + '",0010,heartbeat\n",0020,heartbeat\n,0030,heartbeat\n', skip_bad=True)) == 1
    assert len(read(start + "3/3/20x6,2345,heartbeat\n,2350,heartbeat\n", skip_bad=True)) == 1


def test_overlapping_exports_import_once_and_identical_rows_stay_two():
    first, twin, last = entered("1", "2/3/2026 0610"), entered("2"), entered("3", "2/3/2026 0620")
    other_form = csv(ENTERED[::-1], *(row[::-1] for row in (twin, twin, last))).replace(
        "2/3/2026 0615", "2026-03-02 6:15"
    )
    messages, _ = taken(write(csv(ENTERED, first, twin, twin), "a"), write(other_form, "b"))
    assert [message["train"] for message in messages] == ["1", "2", "2", "3"]


def test_the_id_made_for_a_row_never_changes():
    assert read(csv(ENTERED, entered("9141")))[0]["id"] == "r257d74a9c6c856e58cc5"


@pytest.mark.parametrize("train", ["05/11", "0466", "1E03"])
def test_ids_stay_text(train):
    assert read(csv(ENTERED, entered(train)))[0]["train"] == train
    assert read(csv(ENTERED, entered(f'="{train}"')))[0]["train"] == train
    assert taken(workbook([ENTERED, entered(train)]))[0][0]["train"] == train


@pytest.mark.parametrize("cell", [datetime(2026, 11, 5), 466, 1000.0, 4.5, "5-Nov", "1.00E+03", "05/11/2026"])
def test_an_id_that_a_spreadsheet_has_converted_is_named_as_the_cause(cell):
    assert "line 2, field train: a spreadsheet has turned" in refusal(workbook([ENTERED, entered(cell)]))


def test_a_train_with_and_without_its_zero_is_not_taken_for_two():
    assert "0466 and 466 both appear" in refusal(write(csv(ENTERED, entered("0466"), entered("466"))))


def test_a_workbooks_cells_are_read_as_they_are_shown():
    given = [
        ["Date", *ENTERED],
        [date(2026, 3, 2), *entered(466, time(6, 15))],
        [date(2026, 3, 2), *entered(9141, 620)],
    ]
    messages, _ = taken(workbook(given, formats={"G2": "0000"}))
    assert [(m["train"], m["time"][:16]) for m in messages] == [
        ("0466", "2026-03-02T06:15"),
        ("9141", "2026-03-02T06:20"),
    ]


def test_every_sheet_is_read_or_named():
    book = workbook([ENTERED, entered("1")], Tuesday=[ENTERED, entered("2")], Notes=[["Transcribed from the book"]])
    messages, accounts = taken(book)
    assert [message["train"] for message in messages] == ["1", "2"]
    assert "'Notes' has no header" in " ".join(accounts[0].notes.values())


def test_a_formula_with_no_saved_value_is_not_an_empty_cell():
    assert "formula's value was not saved" in refusal(workbook([[*ENTERED, "request"], [*entered("1"), "=TRUE()"]]))


def test_an_empty_detail_is_not_stated_and_none_is_stated():
    head = "type,time,section,authority,train,location,limit,by,points,speed_kmh,crossings\n"
    section = script.layout("controller-working").sections[0]
    row = f"authority.issued,2/3/2026 0615,{section.id},05/11,1,{','.join(section.ends)},nc-1,"
    empty, none = read(f"{head}{row},,\n{row}None,40 km/h,nil\n", layout="controller-working")
    assert not {"points", "speed_kmh", "crossings"} & empty.keys()
    assert (none["points"], none["speed_kmh"], none["crossings"]) == ([], 40, None)
    assert "a dash could mean" in refusal(write(f"{head}{row}-,,\n"), layout="controller-working")


@pytest.mark.parametrize("typed", ["A5, C2", "a5;c2", "A5 C2", "A5 and C2", "[A5,C2]", '[""A5"", ""C2""]', "A5\nC2"])
def test_a_list_is_typed_in_one_cell(typed):
    head = "type,time,section,blocked_line,by,signals\nslw.instituted,2/3/2026 0615,alder-cedar,down-main,sig-1,"
    assert read(f'{head}"{typed}"\n')[0]["signals"] == ["A5", "C2"]


def test_a_number_that_could_be_read_two_ways_is_refused():
    head = "type;time;section;location;metres\nprotection.placed;2/3/2026 0615;alder-cedar;ALDER;"
    assert read(head + "400,5")[0]["metres"] == 400.5
    assert read(head.replace(";", ",") + '"1,200"')[0]["metres"] == 1200
    assert "thousands" in refusal(write(head + "1.200"))


def test_a_strange_column_is_listed_and_a_misspelt_one_refused():
    _, (account,) = taken(write(csv([*ENTERED, "Weather"], [*entered("1"), "fog"])))
    assert "The column 'Weather' was not read." in account.notes
    assert "Did you mean 'request'?" in refusal(write(csv([*ENTERED, "reqest"], [*entered("1"), "yes"])))
    assert len(taken("in.txt", ignore_columns=("reqest",))[0]) == 1


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (csv(ENTERED, entered("1"), [*entered("2"), "3"]), "line 3: the row has more cells"),
        (csv([*ENTERED, "by"], [*entered("1"), "sig-1"], entered("9141"))[:-3], "line 3: the last line is cut off"),
        (csv([*ENTERED, "x"], [*entered("1"), '"a'], [*entered("2"), ""], [*entered("3"), 'b"']), "line 2: a quote"),
        (csv(entered("1"), ENTERED, entered("2")), "line 1: this looks like a row"),
        (csv([*ENTERED, "Train"], [*entered("1"), "2"]), "both give it"),
        (csv([*ENTERED, "signal"], [*entered("1"), "A5"]), "train.entered has no signal"),
    ],
    ids=range(6),
)
def test_a_table_out_of_shape_is_refused(text, said):
    assert said in refusal(write(text))


def test_a_second_header_may_order_its_columns_anew():
    text = csv(ENTERED, entered("1"), ENTERED[::-1], entered("2")[::-1], ["Total", "2"])
    assert [message["train"] for message in read(text)] == ["1", "2"]


def test_an_audits_table_leads_back_to_the_row():
    write("Title\ntype,time,track,signal\ntrack.occupied,2/3/2026 0615,T1,\nsignal.cleared,2/3/2026 0616,,WG15\n")
    assert "in.txt:4" in run("audit", layout_file("single-line"), "in.txt", status=1).stdout
    assert "row" not in rows("audit", layout_file("single-line"), "in.txt", status=1)[0]
