"""Real train describer captures decode to the answers that came with them."""

import csv
import json
from datetime import datetime
from pathlib import Path

import pytest

from adapters.importers.formats.layout import read_layout
from tests.support.importing import rows, run, taken

REAL = Path(__file__).parents[3] / "shared" / "real"
CAPTURE, DERBY, DY = REAL / "td-2026-03-17.jsonl", REAL / "derby" / "layout.toml", REAL / "derby" / "bits.sop"
FINDINGS = [("RVD-1", "breach", "2026-03-17T21:26:15+00:00"), ("RVD-1", "breach", "2026-03-17T23:14:23+00:00")]


def brief(findings):
    return [(row["rule"], row["verdict"], row["time"]) for row in findings]


def test_derby_decodes_as_the_separate_script_did():
    messages, _ = taken(CAPTURE, layout=DERBY.read_text(), td_bits={"DY": str(DY)})
    ours = [
        (datetime.fromisoformat(m["time"]), m["type"], name, "first" if m.get("first") else "change")
        for m in messages
        if (name := m.get("track") or m.get("signal"))
    ]
    with (REAL / "derby" / "decoded.csv").open() as file:
        assert ours == [(datetime.fromisoformat(time), *rest) for time, *rest in list(csv.reader(file))[1:]]


def test_derby_gives_exactly_its_two_findings():
    found = rows("audit", DERBY, CAPTURE, "--td-bits", f"DY={DY}", status=1)
    assert brief(found) == FINDINGS
    assert "SDY581" in found[0]["explanation"]
    assert "STD5046" in found[1]["explanation"]


def test_a_longer_reaction_time_clears_the_second(tmp_path):
    (slower := tmp_path / "layout.toml").write_text(
        DERBY.read_text().replace('"STD5046",', '"STD5046", reaction_s = 10,')
    )
    assert brief(rows("audit", slower, CAPTURE, "--td-bits", f"DY={DY}", status=1)) == FINDINGS[:1]


def test_the_ledger_gives_the_same_and_records_each_change_once(db):
    run("init", DERBY, "--db", db)
    run("ingest", CAPTURE, "--td-bits", f"DY={DY}", "--db", db)
    assert "Recorded 0 messages" in run("ingest", CAPTURE, "--td-bits", f"DY={DY}", "--db", db).output
    assert brief(rows("findings", "--db", db)) == FINDINGS


@pytest.mark.parametrize("order", [1, -1])
def test_overlapping_parts_give_the_same_in_either_order(tmp_path, sqlite_db, order):
    lines = CAPTURE.read_text().splitlines(keepends=True)
    run("init", DERBY, "--db", sqlite_db)
    for part in [lines[:12_000], lines[7_000:]][::order]:
        (tmp_path / "part").write_text("".join(part))
        run("ingest", tmp_path / "part", "--td-bits", f"DY={DY}", "--db", sqlite_db)
    assert brief(rows("findings", "--db", sqlite_db)) == FINDINGS
    ids = {row["id"] for row in rows("events", "--db", sqlite_db)}
    whole = {message["id"] for message in taken(CAPTURE, layout=DERBY.read_text(), td_bits={"DY": str(DY)})[0]}
    # Imported first, the later part records first sightings that the whole has no need of.
    assert ids == whole if order == 1 else ids >= whole


def test_the_national_capture_imports_with_both_tables(tmp_path, sqlite_db):
    m1 = run("layout", "draft", REAL / "bits-M1.json").stdout
    (both := tmp_path / "both.toml").write_text(DERBY.read_text() + m1[m1.index("[[sections]]") :])
    tables = ("--td-bits", f"DY={DY}", "--td-bits", f"M1={REAL / 'bits-M1.json'}")
    run("init", both, "--db", sqlite_db)
    said = run("ingest", CAPTURE, *tables, "--db", sqlite_db).output
    assert "Read 26,330 messages" in said
    assert "areas with no bit table" in said
    assert {row["id"][:2] for row in rows("events", "--db", sqlite_db)} == {"DY", "M1"}
    assert (
        brief(rows("findings", "--db", sqlite_db))
        == brief(rows("audit", DERBY, CAPTURE, *tables, status=1))
        == FINDINGS
    )


def test_a_layout_drafted_from_derbys_tables_finds_the_same(tmp_path):
    run("layout", "draft", DY, "--routes", REAL / "derby" / "routes.csv", "-o", draft := tmp_path / "draft.toml")
    ours, theirs = (read_layout(path).sections[0].lines[0] for path in (draft, DERBY))
    assert ours.tracks == theirs.tracks
    # One row lists no track for a route of SDC5080 that other rows describe. The draft passes over that row.
    assert [a.id for a, b in zip(ours.signals, theirs.signals, strict=True) if a != b] == ["SDC5080"]
    assert brief(rows("audit", draft, CAPTURE, "--td-bits", f"DY={DY}", status=1)) == FINDINGS


def every_bit_a_track(tmp_path, capture, area):
    (bits := tmp_path / "all.sop").write_text("".join(f"{a} {b} T{a:02X}.{b}\n" for a in range(256) for b in range(8)))
    messages, (account,) = taken(capture, layout=run("layout", "draft", bits).stdout, td_bits={area: str(bits)})
    return messages, account


def changes_by_updates(capture, known):
    """Each bit that an SF message changes, worked out with no refresh but the bytes in `known`."""
    count = 0
    for sent in (sent for item in json.loads(capture.read_text()) for sent in item.values()):
        if sent["msg_type"] == "SF":
            address, value = int(sent["address"], 16), int(sent["data"], 16)
            count += (known.get(address, value) ^ value).bit_count()
            known[address] = value
    return count


def test_a_refresh_that_the_updates_reproduce_changes_nothing(tmp_path):
    capture = REAL / "refresh" / "m9.json"
    refresh = bytes.fromhex("".join(s["data"] for item in json.loads(capture.read_text())[:6] for s in item.values()))
    messages, account = every_bit_a_track(tmp_path, capture, "M9")
    assert sum(message.get("first", False) for message in messages) == len(refresh) * 8
    assert len(messages) == len(refresh) * 8 + changes_by_updates(capture, dict(enumerate(refresh)))
    assert "stale bytes of a refresh" not in account.skipped


def test_a_stale_refresh_invents_no_change(tmp_path):
    capture = REAL / "refresh" / "q1-stale.json"
    messages, account = every_bit_a_track(tmp_path, capture, "Q1")
    assert set(account.names["stale bytes of a refresh"]) == {"Q1 4A", "Q1 55", "Q1 58", "Q1 69"}
    assert len(messages) == 0x74 * 8 + changes_by_updates(capture, {})


def test_a_frame_as_the_feed_sends_it_is_read(tmp_path):
    messages, account = every_bit_a_track(tmp_path, REAL / "td-frame-2017.json", "SM")
    assert account.read == 32
    assert {"track": "T01.7", "type": "track.occupied"}.items() <= messages[7].items()
