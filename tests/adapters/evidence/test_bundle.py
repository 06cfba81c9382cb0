"""A bundle proves itself to an outsider, against a forger and as far as can be against its own exporter."""

import io
import json
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

from adapters.evidence.bundle import archive, make, readable
from adapters.evidence.bundle.archive import Archive
from adapters.evidence.bundle.check import check_bundle
from adapters.evidence.bundle.extract import Extract
from adapters.evidence.bundle.selection import Selection
from adapters.evidence.checkpoints import verifier_keys
from adapters.evidence.keys import create_ledger
from adapters.evidence.signed_notes import NotProved, SigningKey
from adapters.ledger.ledger import Ledger
from domain.errors import BadInput
from domain.events.evidence import ExportMade
from domain.times import SECOND
from safeworking.typed.times import typed_time
from tests.support.evidence import RAILWAY, SECTION, WEST, run
from tests.support.ledgers import record
from tests.support.script import messages

PERIOD = ["2026-03-02 06:05", "2026-03-02 06:10"]


def made(ledger, disclose="since", section=SECTION, period=None):
    start, end = period or (typed_time(text, ledger.zone, "") for text in PERIOD)
    make.make_bundle(ledger, out := io.BytesIO(), make.period(ledger.read, section, start, end, disclose), "auditor")
    return out


def checked(ledger, bundle):
    """With the ledger's first key, as a regulator who has heard of no rotation would."""
    return check_bundle(Archive(bundle), [verifier_keys(ledger)[0].key])


def members(bundle):
    with zipfile.ZipFile(bundle) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def zipped(files):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, data in files.items():
            bundle.writestr(name, data)
    return out


@pytest.fixture
def ledger(sqlite_copy):
    with Ledger.open(sqlite_copy) as opened:
        yield opened


def test_any_period_of_any_section_gives_the_ledgers_own_history_and_findings(copy):
    chance = random.Random(3)
    with Ledger.open(copy) as ledger:
        times = [each.at for each in ledger.read.timeline()]
        periods = [sorted(chance.sample(times, 2)) for _ in range(3)]
        periods += [[times[0] - 9, times[0] - 1], [times[99] + 1, times[99] + 2], [times[-1] + SECOND] * 2]
        found = 0
        for number, (start, end) in enumerate(periods * 2):
            section = "alder-cedar" if number % 5 == 4 else SECTION
            bundle = checked(
                ledger, made(ledger, ["period", "since", "all", "period"][number % 4], section, (start, end))
            )
            assert bundle.judged_alike
            ours = [each[:-1] for each in bundle.extract.history(start) if each.at <= end]
            assert ours == [each[:-1] for each in ledger.read.history(section, start, end)]
            findings = [each for each in bundle.extract.findings() if each.finding.message.at >= start]
            assert findings == list(ledger.read.findings(section, start, end))
            found += len(findings)
        assert found > 50
        assert [note.what for _, note in ledger.notes(ExportMade)] == ["bundle"] * 12
    run("verify", "--rejudge", "--db", copy)


def test_it_reveals_of_other_sections_only_what_it_says(ledger):
    for disclose in ("period", "since"):
        bundle = made(ledger, disclose)
        assert not re.search(rb"NORTH-1|sig-cedar|sig-alder|pilot-1", b"".join(members(bundle).values()))
        assert checked(ledger, bundle).withheld > 0
    files = members(made(ledger, "all"))
    assert b"sig-cedar" in files[archive.ENTRIES]
    assert b"NORTH-1" not in files[archive.ENTRIES]
    assert readable.EVERY_SHARED.encode() in files[archive.README]


def test_a_change_to_any_member_is_refused(ledger):
    files, chance = members(made(ledger)), random.Random(5)
    for name in set(archive.MEMBERS) - {archive.MANIFEST}:
        lines = files[name].splitlines(keepends=True)
        gone, at = chance.randrange(len(lines)), chance.randrange(len(files[name]))
        flipped = files[name][:at] + bytes([files[name][at] ^ 1]) + files[name][at + 1 :]
        for data in (b"".join(lines[:gone] + lines[gone + 1 :]), flipped, files[name] + lines[-1]):
            with pytest.raises(NotProved):
                checked(ledger, zipped(files | {name: data}))


def leaving_out(monkeypatch, unwanted):
    """The exporter holds the key, and has changed the program."""
    entries = Selection.entries
    monkeypatch.setattr(Selection, "entries", lambda self: (row for row in entries(self) if not unwanted(*row)))
    monkeypatch.setattr(Extract, "_require_next", staticmethod(lambda *_: None))


@pytest.mark.parametrize("which", ["first", "middle", "late", "correction", "finding", "withdrawal", "last", "layout"])
def test_an_exporter_who_leaves_out_one_entry_of_the_section_is_found_out(ledger, monkeypatch, which):
    entries = [json.loads(line) for line in members(made(ledger))[archive.ENTRIES].splitlines()]
    own = [entry for entry in entries if entry["stream"] == SECTION]
    told = [entry for entry in own if entry["kind"] == "message"]
    within = [entry for entry in told if "06:05" <= entry["event"]["message"]["time"][11:16] < "06:10"]
    position = {
        "first": told[0],
        "middle": within[len(within) // 2],
        "late": within[-1],
        "correction": told[-1],
        "finding": next(entry for entry in own if entry["kind"] == "finding.raised"),
        "withdrawal": next(entry for entry in own if entry["kind"] == "finding.withdrawn"),
        "last": own[-1],
        "layout": [entry for entry in entries if entry["kind"] == "layout"][-1],
    }[which]["position"]
    with monkeypatch.context() as patch:
        leaving_out(patch, lambda at, _: at == position)
        bundle = made(ledger)
    with pytest.raises(NotProved, match="incomplete"):
        checked(ledger, bundle)


def test_a_withheld_shared_entry_or_a_false_opening_needs_the_whole_ledger_or_full_disclosure(ledger, monkeypatch):
    with monkeypatch.context() as patch:
        leaving_out(patch, lambda _, state: b'"heartbeat"' in state)
        partial, full = made(ledger), made(ledger, "all")
    assert checked(ledger, partial).withheld > checked(ledger, made(ledger)).withheld
    with pytest.raises(NotProved, match="incomplete"):
        checked(ledger, full)
    with monkeypatch.context() as patch:
        opening = Selection.opening
        patch.setattr(Selection, "opening", lambda self: opening(self).replace(b"control-1", b"control-2"))
        made(ledger)
    said = run("verify", "--rejudge", "--db", ledger.store.name, status=1)
    assert said.count("whose entries are not the section's record") == 2
    assert said.count("whose opening state") == 1


def test_findings_that_the_events_do_not_give_are_refused(sqlite_db, monkeypatch, tmp_path):
    with monkeypatch.context() as patch, create_ledger(sqlite_db, WEST) as ledger:
        patch.setattr("safeworking.recording.writer.Writer.raise_all", lambda *_: None)
        record(ledger, messages(WEST, "track.occupied track=T1\nsignal.cleared signal=WG15"))
        key = verifier_keys(ledger)[0].key
    assert "will refuse it" in run("bundle", "make", tmp_path / "b", "--db", sqlite_db)
    assert "which is not on record" in run("bundle", "verify", tmp_path / "b", "--key", key, status=1)


def test_a_table_that_flatters_the_entries_is_refused(ledger, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(readable, "_findings", lambda _: iter([["none"]]))
        bundle = made(ledger)
    with pytest.raises(NotProved, match=r"findings\.csv does not say"):
        checked(ledger, bundle)


def test_what_is_recorded_during_an_export_is_left_for_the_next(ledger, monkeypatch):
    before = members(made(ledger))
    late = messages(RAILWAY, "track.occupied track=T3\n+400 track.occupied track=T4", prefix="meanwhile")
    monkeypatch.setattr(make, "Selection", lambda *given: record(ledger, late) and Selection(*given))
    bundle = made(ledger)
    assert checked(ledger, bundle).judged_alike
    assert [name for name in (archive.OPENING, archive.EVENTS) if members(bundle)[name] != before[name]] == []
    run("verify", "--rejudge", "--db", ledger.store.name)


def test_a_working_is_bundled_checked_without_its_ledger_and_unpacked(sqlite_copy, key_file, tmp_path):
    file, key = tmp_path / "working.zip", run("key", "show", "--db", sqlite_copy).strip()
    assert "no working" in run("bundle", "make", file, "--working", "w1", "--db", sqlite_copy, status=2)
    assert "--section" in run("bundle", "make", file, "--db", sqlite_copy, status=2)
    assert "Did you mean" in run("bundle", "make", file, "--section", "alder-ceder", "--db", sqlite_copy, status=2)
    run("bundle", "make", file, "--working", "w2", "--db", sqlite_copy)
    key_file.unlink()
    assert "signing key" in run("bundle", "make", tmp_path / "more", "--working", "w2", "--db", sqlite_copy, status=2)
    Path(sqlite_copy).unlink()
    said = run("bundle", "verify", file, "--key", key)
    assert "08:00:40+11:00 to 2026-03-02T08:01:40" in said
    assert "VIC-" in said
    run("bundle", "unpack", file, tmp_path / "out", "--key", key)
    assert re.findall(r'"(w\d)"', (tmp_path / "out" / "events.csv").read_text()) == ["w2", "w3", "w4", "w5"]
    assert "not an empty folder" in run("bundle", "unpack", file, tmp_path / "out", "--key", key, status=2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "working.zip"]


def test_a_foreign_or_malformed_bundle_is_refused_and_unpacks_nothing(ledger, tmp_path, monkeypatch):
    good, key = made(ledger), verifier_keys(ledger)[-1].key
    files, data, folder = members(good), good.getvalue(), tmp_path / "in"
    folder.mkdir()

    def refusal(content, status=2, key=key):
        (folder / "bundle").write_bytes(content if isinstance(content, bytes) else zipped(content).getvalue())
        said = run("bundle", "unpack", folder / "bundle", folder / "out", "--key", key, status=status)
        assert [path.name for path in folder.iterdir()] == ["bundle"]
        return said

    assert "not an evidence bundle" in refusal(b"")
    assert "cut short" in refusal(data[:-100])
    assert "not an evidence bundle" in refusal({"report.docx": b"text"})
    assert "not an evidence bundle" in refusal(files | {f"file-{number}": b"" for number in range(2000)})
    assert "more than it should: '../escaped'" in refusal(files | {"../escaped": b"text"})
    assert "lacks 'proof.txt'" in refusal({name: files[name] for name in files if name != archive.PROOF})
    assert "newer" in refusal(files | {archive.MANIFEST: b'{"format": "safeworking-bundle", "version": 2}'})
    assert "larger than" in refusal(files | {archive.STATEMENT: bytes(2 * archive.CHUNK)})
    assert "not what was exported" in refusal(files | {archive.ENTRIES: bytes(2 * archive.CHUNK)}, 1)
    assert "key given is for another" in refusal(data, 1, SigningKey("safeworking/other").verifier)
    assert "not signed by the key given" in refusal(data, 1, SigningKey(key.name).verifier)
    monkeypatch.setattr(archive, "MAX_BYTES", 1000)
    assert "would unpack to more" in refusal(data)


def test_damage_to_any_part_of_the_file_is_refused_or_harmless(sqlite_db):
    with create_ledger(sqlite_db, WEST) as ledger:
        record(ledger, messages(WEST, "+400 signal.cleared signal=WG15"))
        good, chance = made(ledger), random.Random(6)
        data, files = good.getvalue(), members(good)
        for at in [*chance.sample(range(len(data)), 150), *range(len(data) - 150, len(data))]:
            spoilt = io.BytesIO(data[:at] + bytes([data[at] ^ 1 << chance.randrange(8)]) + data[at + 1 :])
            with suppress(BadInput, NotProved):
                checked(ledger, spoilt)
                assert members(spoilt) == files


@pytest.mark.parametrize("disclose", ["period", "since", "all"])
def test_a_period_that_ends_within_a_flicker_still_holds(sqlite_db, tmp_path, disclose):
    with create_ledger(sqlite_db, RAILWAY) as ledger:
        record(ledger, messages(RAILWAY, "normal\ntrack.occupied track=T1\n+0.4 track.cleared track=T1\nheartbeat"))
    period = ["--section", SECTION, "--to", "2026-03-02 06:00:20.1", "--disclose", disclose]
    run("bundle", "make", tmp_path / "b", *period, "--db", sqlite_db)
    said = run("bundle", "verify", tmp_path / "b", "--key", run("key", "show", "--db", sqlite_db).strip())
    assert "ends while a finding is unsettled" in said
