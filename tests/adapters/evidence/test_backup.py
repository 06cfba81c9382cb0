"""A ledger moves between stores with the same root, and a bad backup restores nothing."""

import gzip
from pathlib import Path

import pytest

from adapters.evidence.checkpoints import checkpoints_after
from adapters.ledger.ledger import Ledger
from tests.support.evidence import run, tamper


def contents(db):
    with Ledger.open(str(db)) as ledger:
        answers = list(ledger.read.findings(withdrawn=True)), list(ledger.read.timeline())
        return [stored.state for stored in ledger.stored()], list(checkpoints_after(ledger)), answers


def test_sqlite_to_postgres_and_back_keeps_every_byte_and_checkpoint(sqlite_copy, postgres_db, tmp_path):
    stores, before = [sqlite_copy, postgres_db, tmp_path / "back.db"], contents(sqlite_copy)
    for number in (0, 1):
        file = tmp_path / f"{number}.backup"
        root = run("backup", file, "--db", stores[number]).splitlines()[-1]
        assert root in run("restore", file, "--db", stores[number + 1])
        assert root in run("verify", "--db", stores[number + 1])
    assert [contents(db) for db in stores] == [before] * 3
    assert (tmp_path / "0.backup").read_bytes() == (tmp_path / "1.backup").read_bytes()
    assert "holds a ledger already" in run("restore", file, "--db", postgres_db, status=2)
    assert "exists already" in run("backup", sqlite_copy, "--db", sqlite_copy, status=2)


def test_a_bad_backup_is_refused_and_leaves_the_store_empty(sqlite_copy, db, tmp_path):
    run("backup", good := tmp_path / "good", "--db", sqlite_copy)
    packed = good.read_bytes()
    text = gzip.decompress(packed)
    lines = text.splitlines(keepends=True)
    cases = [
        (packed[: len(packed) // 2], "cut short"),
        (packed[:-3], "cut short"),
        (b"position,id\n", "not a safeworking backup"),
        (gzip.compress(b"[" * 100_000 + b"\n"), "not a safeworking backup"),
        (gzip.compress(text.replace(b'"version": 1', b'"version": 2', 1)), "newer"),
        (gzip.compress(text.replace(b"afterwards", b"beforehand")), "not those that it signed"),
        (gzip.compress(b"".join(lines[:9] + lines[10:])), "entry 9 is missing"),
        (gzip.compress(b"".join(lines[:-1])), "cut short"),
        (gzip.compress(text + b"more\n"), "damaged"),
    ]
    for data, said in cases:
        (tmp_path / "bad").write_bytes(data)
        assert said in run("restore", tmp_path / "bad", "--db", db, status=2)
        assert not Path(db).exists()
    run("restore", good, "--db", db)


@pytest.mark.parametrize("change", ["UPDATE stored_events SET state = leaf", "DELETE FROM stored_events"])
def test_a_damaged_ledger_is_not_passed_off_as_backed_up(sqlite_copy, tmp_path, change):
    tamper(sqlite_copy, lambda sql: sql(f"{change} WHERE notification_id = 30"))
    assert "damaged" in run("backup", tmp_path / "backup", "--db", sqlite_copy, status=2)
    assert not (tmp_path / "backup").exists()
