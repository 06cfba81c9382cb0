"""A clock offset for a table or a register, and a file as the thing that `whatif` shifts."""

import json
from pathlib import Path

import pytest

import safeworking
from domain.events.imports import FileImported
from safeworking import bootstrap
from tests.support.importing import IMPORTS, layout_file, refusal, rows, run, taken, workbook, write

LAYOUT = layout_file("single-line")
HEAD = "Date,Train,From,Departed\n"


def register(departed="0610", name="register.csv"):
    Path(name).parent.mkdir(exist_ok=True)
    return write(f"{HEAD}2/3/2026,1W22,WALLERAWANG,{departed}\n", name)


def signal():
    """WG15 shows proceed for 20 s, within the minute 06:10."""
    steps = [("06:00:00", "replaced"), ("06:10:20", "cleared"), ("06:10:40", "replaced"), ("06:30:00", "replaced")]
    common = {"source": "panel", "signal": "WG15"}
    other = common | {"id": "17", "time": "2026-03-02 06:00:00", "type": "signal.replaced", "signal": "WG17"}
    wg15 = [{"id": at, "time": f"2026-03-02 {at}", "type": f"signal.{what}"} | common for at, what in steps]
    return write([other, *wg15], "wg")


def test_the_offset_decides_whether_a_train_left_on_its_signal():
    files = [signal(), register("0612")]

    def rules(**offsets):
        found = safeworking.audit(LAYOUT, files, safeworking.Reading(clock_offsets_s=offsets)).findings
        return [each.rule for each in found if each.verdict == "breach"]

    assert rules() == rules(**{"register.csv": 110}) == ["RVD-4"]
    assert rules(**{"register.csv": -110}) == []


def test_only_the_named_file_moves_and_its_times_stay_to_the_minute():
    table = workbook([["id", "time", "type"], ["a", "2/3/2026 00:00:30", "heartbeat"]], "table.xlsx")
    files = register(name="day/register.csv"), table, write("time,type\n2/3/2026 0700,heartbeat\n")
    found, accounts = taken(*files, layout="single-line", clock_offsets_s={"register.csv": 90, "*.xlsx": -60.5})
    assert [(each["time"][8:-6], each.get("precision")) for each in found] == [
        ("01T23:59:29.500000", None),
        ("02T06:11:30", "minute"),
        ("02T07:00:00", "minute"),
    ]
    assert [[note for note in account.notes if "offset" in note] for account in accounts] == [
        ["Its times were put forward 90 s, by its clock offset."],
        ["Its times were put back 60.5 s, by its clock offset."],
        [],
    ]


def test_another_offset_is_refused_and_not_doubled_until_the_file_has_a_source():
    run("init", LAYOUT)
    first = ("ingest", register(), "--clock-offset", "register.csv=-90")
    run(*first)
    assert "Recorded 0 messages; 1 had been" in run(*first).stdout
    for other in ([], ["--clock-offset", "register.csv=90"]):
        said = run("ingest", "register.csv", *other, status=2).stderr
        assert "register.csv, line 2, field id" in said
        assert "another clock offset" in said
    (wrong,) = rows("events")
    run("strike", wrong["id"], "--by", "clerk", "--reason", "Wrong offset")
    run("ingest", "register.csv", "--clock-offset", "register.csv=90", "--source", "register.csv=wg-book")
    standing = [row for row in rows("events", "--type", "train.entered") if not row["struck_by"]]
    assert [(row["source"], row["time"][11:19]) for row in standing] == [("wg-book", "06:11:30")]
    with bootstrap.open_ledger("safeworking.db") as ledger:
        kept = [note.read_with for _, note in ledger.notes(FileImported)]
    assert [(each["clock_offset_s"], each.get("source")) for each in kept] == [(-90, None), (90, "wg-book")]


def test_a_time_moved_into_the_hour_that_repeats_is_a_repeat_the_second_time():
    run("init", LAYOUT)
    again = ("ingest", write("time,type\n5/4/2026 0159,heartbeat\n"), "--clock-offset", "in.txt=120")
    run(*again)
    assert "Recorded 0 messages; 1 had been" in run(*again).stdout


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--clock-offset regster.csv=5", "there is no file 'regster.csv'. Did you mean 'register.csv'?"),
        ("--clock-offset 90", "write it as FILE=SECONDS"),
        ("--clock-offset register.csv=2min", "write it as FILE=SECONDS"),
        ("--clock-offset register.csv=nan", "Give the seconds to add"),
        ("--clock-offset register.csv=1e12", "Give the seconds to add"),
        ("--clock-offset register.csv=1 --clock-offset register.csv=2", "is given twice"),
        ("--clock-offset register.csv=1 --clock-offset reg*=2", "register.csv: --clock-offset names this file twice"),
        ("--clock-offset wg=5", "wg: --clock-offset is for a table or a train register"),
        ("--source register.csv=", "--source for 'register.csv': '' is empty"),
    ],
)
def test_a_faulty_option_is_named(options, said):
    assert said in run("audit", LAYOUT, register(), signal(), *options.split(), status=2).stderr


def test_a_loggers_offset_belongs_in_its_mapping():
    reading = {"mappings": (str(IMPORTS / "logger.toml"),), "clock_offsets_s": {"logger.csv": 5}}
    assert "Put `clock_offset_s` in its mapping" in refusal(IMPORTS / "logger.csv", layout="single-line", **reading)


def changes(*shifts, period=()):
    found = rows("whatif", *(f"--shift={each}" for each in shifts), *period)
    return [row["change"] for row in found if row["rule"] == "RVD-4"]


def test_whatif_moves_one_file_and_leaves_the_others_with_no_source():
    run("init", LAYOUT)
    other = write(json.dumps({"id": "1", "type": "heartbeat", "time": "2026-03-02 06:40:00"}), "other.jsonl")
    run("ingest", signal(), register("0612", "day/register.csv"), other)
    assert changes("register.csv=-110") == changes("day/register.csv=-110") == changes("wg=110") == ["disappears"]
    assert changes("other.jsonl=-110") == changes("register.csv=-110", "wg=-110") == []
    assert changes("wg=55", "panel=55") == ["disappears"]
    assert changes("register.csv=-110", period=["--from", "2026-03-02 06:11"]) == ["disappears"]


def test_whatif_says_what_it_could_shift():
    run("init", LAYOUT)
    run("ingest", signal(), register("0612", "a/register.csv"), register("0620", "b/register.csv"))

    def refused(*shifts):
        return run("whatif", *(f"--shift={each}" for each in shifts), status=2).stderr

    assert "'panel'? Sources: panel. Files: wg, a/register.csv, b/register.csv." in refused("pannel=5")
    assert "Say which: a/register.csv, b/register.csv." in refused("register.csv=5")
    assert "'a/register.csv' is shifted twice" in refused("a/register.csv=5", "*.csv=5")
