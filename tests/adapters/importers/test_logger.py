import pytest

from adapters.ledger.ledger import Ledger
from domain.events.imports import FileImported
from tests.support.importing import IMPORTS, layout_file, refusal, rows, run, taken, write

SINGLE = layout_file("single-line")
MAPPING = (IMPORTS / "logger.toml").read_text(encoding="utf-8")
HEAD = "Date,Time,Relay,State\n"


def export(*changes):
    return write(HEAD + "".join(f"2/3/2026,{change}\n" for change in changes), "log.csv")


def through(mapping=MAPPING):
    return {"layout": "single-line", "mappings": (write(mapping, "map.toml"),)}


def test_a_mapping_gives_names_polarity_zone_and_clock_offset():
    log = export("06:16:30,t1  tr,DN", "06:16:40,WG15 HR,1", "06:16:50,FAN,UP", "06:16:55,FAN,DN")
    messages, (account,) = taken(log, **through(MAPPING.replace("Sydney", "Adelaide")))
    assert [(m["type"], m["time"], m["source"]) for m in messages] == [
        ("track.occupied", "2026-03-02T06:45:00+11:00", "wg-logger"),
        ("signal.cleared", "2026-03-02T06:45:10+11:00", "wg-logger"),
    ]
    assert account.names == {"names with no mapping": {"FAN": 2}}


def test_page_numbers_and_closing_lines_are_counted_but_other_text_is_refused():
    text = f"{HEAD}2/3/2026,0601,T1 TR,UP\nPage 1 of 2\n{HEAD}2/3/2026,0602,T1 TR,DN\n(2 rows)\n*** End of report ***\n"
    messages, (account,) = taken(write(text), **through())
    assert len(messages) == 2 and account.skipped["page numbers and closing lines"] == 3
    assert "line 8" in refusal(write(f"{text}Logger restarted\n"), **through())


def test_points_lie_as_both_their_relays_say():
    log = export(
        "0601,WG21 NWKR,UP", "0602,WG21 RWKR,DN", "0604,WG21 RWKR,UP", "0605,WG21 NWKR,UP", "0603,WG21 NWKR,DN"
    )
    assert [m["lie"] for m in taken(log, **through())[0]] == ["normal", "normal", "none", "reverse", "none"]


def test_an_export_that_runs_newest_first_must_say_so():
    log = export("0602,T1 TR,UP", "0602,T1 TR,DN", "0601,T1 TR,UP")
    assert "newest_first = true" in refusal(log, **through())
    messages, _ = taken(log, **through("newest_first = true\n" + MAPPING))
    assert [m["type"] for m in messages] == ["track.cleared", "track.occupied", "track.cleared"]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('track = "T2"', 'track = "T22"', "line 14, field names.T2 TR.track: there is no track 'T22'"),
        ('"T2", up = "clear"', '"T2", up = "proceed"', "line 14, field names.T2 TR: up and down"),
        ("version = 1", "version = 2", "newer"),
        ("Sydney", "Sidney", "line 3, field timezone"),
        ('"Relay"', '"Function"', "no row has the columns"),
        ('"T1 TR"', '"T9 TR"', "none of its names"),
        ('"T1", up = "clear"', '"T1"', "does not say what UP means"),
    ],
)
def test_a_faulty_mapping_is_named(old, new, said):
    assert said in refusal(export("0601,T1 TR,UP"), **through(MAPPING.replace(old, new)))


def test_on_and_off_are_not_guessed():
    assert "neither up nor down" in refusal(export("0601,WG15 HR,ON"), **through())
    mapping = MAPPING + '[states]\nup = ["OFF"]\ndown = ["ON"]\n'
    assert taken("log.csv", **through(mapping))[0][0]["type"] == "signal.replaced"


def test_two_loggers_each_take_their_own_mapping():
    files = export("0601,T1 TR,UP"), write(HEAD + "2/3/2026,0600,T1 TR,UP\n", "other.csv")
    write(MAPPING, "a.toml"), write(MAPPING.replace("wg-logger", "ta-logger"), "b.toml")
    assert "both fit" in refusal(*files, layout="single-line", mappings=("a.toml", "b.toml"))
    messages, _ = taken(*files, layout="single-line", mappings=("a.toml", "other.csv=b.toml"))
    assert [message["source"] for message in messages] == ["ta-logger", "wg-logger"]


@pytest.mark.parametrize(
    "text",
    [
        "Logger 7\n\nDate;Time;Relay;State\n2/3/2026;06:15:00;T1 TR;DN\n2/3/2026;06:16:00;WG15 HR;UP\n",
        "Seq,When,What,Now\n1001,2026-03-02 06:15:00,T1TR,0\n1002,2026-03-02 06:16:00,WG15_HR,1\n",
        "02/03/2026  06:15:00  T1 TR    DN\n02/03/2026  06:16:00  WG15 HR  UP\n",
        "Timestamp\tTag\tValue\n3/14/2026 6:16 AM\tWG15\tProceed\n3/14/2026 6:15 AM\tT1\tOccupied\n",
    ],
    ids=["titled", "strange headings", "printout", "words, month first, newest first"],
)
def test_inspect_drafts_a_mapping_that_finds_the_breach(text):
    write(run("inspect", write(text), "--layout", SINGLE).stdout, "map.toml")
    found = rows("audit", SINGLE, "in.txt", "--mapping", "map.toml", status=1)
    assert ("RVD-1", "breach", "06:16:00") in {(row["rule"], row["verdict"], row["time"][11:19]) for row in found}


def test_inspect_leaves_a_polarity_that_it_cannot_know_to_the_reader():
    said = run("inspect", IMPORTS / "logger.csv", "--layout", SINGLE).stdout
    assert '\n# "HPS-TA LR" = { staff = "HPS-TA"' in said
    assert "27 rows and 23 names" in said


@pytest.mark.parametrize(
    ("name", "said"),
    [("register.csv", "A train register"), ("paperwork.csv", "duty.started (2)"), ("capture.jsonl", "ZZ (6)")],
)
def test_inspect_says_what_other_files_are(name, said):
    assert said in run("inspect", IMPORTS / name).stdout


def test_the_mapping_is_recorded_and_another_offset_does_not_double_the_rows(sqlite_db):
    run("init", SINGLE, "--db", sqlite_db)
    args = ("ingest", export("0601,T1 TR,UP"), "--db", sqlite_db, "--mapping")
    run(*args, write(MAPPING, "map.toml"))
    with Ledger.open(sqlite_db) as ledger:
        ((_, note),) = ledger.notes(FileImported)
    assert note.read_with["mapping"]["clock_offset_s"] == -90
    assert note.read_with["mapping"]["names"]["T1 TR"] == {"track": "T1", "up": "clear"}
    assert "Recorded 0 messages" in run(*args, "map.toml").output
    assert "whose time is" in run(*args, write(MAPPING.replace("-90", "-30"), "map.toml"), status=2).stderr
