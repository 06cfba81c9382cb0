"""Records on which a report could say more, or less, than is true."""

import json

import pytest

from adapters.ledger.ledger import Ledger
from safeworking.queries.pseudonyms import Pseudonyms
from tests.safeworking.queries.conftest import PILOT, Audited
from tests.support.script import LAYOUTS, layout, messages

AUTOMATIC = '{ id = "X", kind = "automatic", direction = "up", block = ["%s"] }, { id = "%s"'
UNDER_A_PILOT = """slw.instituted id=paper blocked_line=down-main location=CEDAR pilot=pilot-1 signals=[A5,C2,%s] by=sig
train.entered line=up-main location=CEDAR train=1 pilot=pilot-1 accompanied=true
track.occupied track=U3
track.occupied track=U2
"""
UNDER_A_CONTROLLER = """slw.instituted blocked_line=down-main planned=false by=nc
authority.issued id=paper authority=M1 train=1 location=FERN limit=DUNE signals=[FE6,%s] by=nc
authority.read_back authority=M1
train.entered line=up-main location=FERN train=1
track.occupied track=U2
track.occupied track=U1
"""


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize(
    "name, entry, track, script",
    [("pilot-working", "C2", "U2", UNDER_A_PILOT), ("controller-working", "FE6", "U1", UNDER_A_CONTROLLER)],
)
def test_an_automatic_signal_on_the_workings_papers_has_an_authority(
    sqlite_db, tmp_path, monkeypatch, name, entry, track, script, listed
):
    text = (LAYOUTS / f"{name}.toml").read_text().replace(f'{{ id = "{entry}"', AUTOMATIC % (track, entry))
    (tmp_path / f"{name}.toml").write_text(text)
    monkeypatch.setattr("tests.safeworking.queries.conftest.LAYOUTS", tmp_path)
    audited = Audited(sqlite_db, name, "normal")
    at_stop = {"id": "x", "type": "signal.replaced", "signal": "X", "time": "2026-03-02T06:00:00"}
    later = [each | {"id": f"w{each['id']}"} for each in messages(layout(name), script % ("X" if listed else ""))]
    audited.record([at_stop, *later])
    (row,) = [row for row in audited.rows("reports", "passed-at-stop") if row["signal"] == "X"]
    assert (row["evidence"], row["authority"] == "NONE ON RECORD") == (("wpaper", False) if listed else (None, True))


def test_trains_after_a_working_has_ended_are_not_its_own_though_its_forms_are_open(sqlite_db):
    script = PILOT.replace("form.signed form=2415 location=CEDAR by=sig-cedar\n", "").replace("?train", "train")
    (row,) = Audited(sqlite_db, "pilot-working", script).rows("reports", "workings")
    assert (row["train_numbers"], row["outstanding"]) == (["8302", "9143"], ["signaller at CEDAR"])


def test_silence_at_the_start_says_how_long_it_lasted(sqlite_db):
    audited = Audited(sqlite_db, "single-line", "heartbeat\nfeed.lost\ntrack.cleared track=T1")
    first, _ = audited.column("gap", "reports", "gaps")
    assert first == "No telemetry from the start of the record to 2026-03-02T06:00:40+11:00"


def test_a_table_of_findings_puts_the_unproven_last(sqlite_db):
    audited = Audited(sqlite_db, "pilot-working", PILOT.replace("?train", "train"))
    in_time = audited.rows("findings")
    apart = sorted(in_time, key=lambda row: row["verdict"] == "unproven")
    assert apart != in_time
    table = audited.run("findings").stdout
    assert sorted(in_time, key=lambda row: table.index(row["finding"])) == apart


def test_a_name_is_hidden_beside_a_number_and_in_a_files_folder(sqlite_db):
    script = "register.noted location=ALDER by=smith text=x\nregister.noted location=ALDER by=15 text=x"
    Audited(sqlite_db, "pilot-working", script)
    with Ledger.open(sqlite_db) as ledger:
        hide = Pseudonyms(ledger, ledger.size())
    row = hide({"id": "smith:12", "text": "4.smith.7 at 06:15 by 15", "origin": "/home/jo/monday.csv, line 3"})
    assert "smith" not in json.dumps(row)
    assert row["text"].endswith(f"at 06:15 by {hide.of('15')}")
    assert row["origin"] == "monday.csv, line 3"


def test_a_record_that_was_still_empty_is_not_a_clean_bill(signals):
    with Ledger.open(signals.db) as ledger:
        made = ledger.read.entry(1).timestamp.isoformat()
    assert signals.run("findings", "--known-at", made).stdout == "The ledger held no messages then.\n"
