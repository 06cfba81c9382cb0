"""Where the key lives, what it remembers, and how it is changed."""

import json
import shutil
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from adapters.evidence import keys
from adapters.evidence.checkpoints import checkpoints_after, latest_checkpoint, verifier_keys
from adapters.evidence.keyfile import CannotSign, key_path
from adapters.evidence.keys import create_ledger, rotate
from adapters.evidence.signing import Inconsistent, checkpoint_after_ingest, sign_now
from adapters.ledger.ledger import Ledger
from domain.events.evidence import ExportMade, KeyAdopted
from tests.support.evidence import WEST, run, tamper
from tests.support.script import LAYOUTS

LAYOUT = LAYOUTS / "single-line.toml"


def add(ledger, count=1):
    for _ in range(count):
        ledger.note(ExportMade(by="auditor", what="findings"))


def key_of(ledger):
    return key_path(ledger.store, verifier_keys(ledger)[0].key.name)


def test_init_makes_an_owner_only_key_outside_the_store_and_a_first_checkpoint(db):
    said = run("init", LAYOUT, "--db", db)
    with Ledger.open(db) as ledger:
        path, key = key_of(ledger), verifier_keys(ledger)[0].key
        assert [entry.event.kind for entry in ledger.entries()] == ["layout", "key"]
        assert latest_checkpoint(ledger).signer([key])
        seed = json.loads(path.read_text())["private_keys"][0].encode()
        assert not any(seed in stored.state for stored in ledger.stored())
    assert str(path) in said
    assert str(key) in said
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    before = path.read_bytes()
    assert "holds a ledger already" in run("init", LAYOUT, "--db", db, status=2)
    assert path.read_bytes() == before


def test_init_leaves_nothing_if_the_key_cannot_be_written_or_the_store_fails(db, tmp_path, monkeypatch):
    (tmp_path / "file").write_text("")
    with monkeypatch.context() as patch:
        patch.setenv("SAFEWORKING_KEY", str(tmp_path / "file" / "key"))
        assert "must be writable" in run("init", LAYOUT, "--db", db, status=2)
        patch.setenv("SAFEWORKING_KEY", str(tmp_path / "file"))
        assert "exists already" in run("init", LAYOUT, "--db", db, status=2)
        patch.setenv("SAFEWORKING_KEY", str(tmp_path / "key"))
        patch.setattr(keys, "keep", lambda session, _: session.rows("SELECT nothing"))
        run("init", LAYOUT, "--db", db, status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
    run("init", LAYOUT, "--db", db)


def test_with_no_home_to_write_to_a_postgres_key_is_kept_in_the_current_folder(postgres_db, tmp_path, monkeypatch):
    (tmp_path / "home").write_text("")  # not a folder, which stops even the superuser
    monkeypatch.delenv("XDG_CONFIG_HOME")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    said = run("init", LAYOUT, "--db", postgres_db)
    (path,) = tmp_path.glob("*.key")
    assert str(path) in said
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    run("key", "rotate", "--db", postgres_db)
    assert "agrees with the signing key" in run("verify", "--db", postgres_db)


def test_a_file_made_again_gets_a_new_key_and_the_old_ledger_keeps_its_own(sqlite_db, tmp_path):
    run("init", LAYOUT, "--db", sqlite_db)
    moved = Path(sqlite_db).rename(tmp_path / "old.db")
    assert "is kept as" in run("init", LAYOUT, "--db", sqlite_db)
    assert run("checkpoint", "--db", sqlite_db).split()[0] != run("checkpoint", "--db", moved).split()[0]
    run("verify", "--db", sqlite_db), run("verify", "--db", moved)


def test_a_copy_can_be_verified_and_added_to_but_not_signed(sqlite_db, tmp_path):
    run("init", LAYOUT, "--db", sqlite_db)
    copy, warnings = shutil.copy(sqlite_db, str(tmp_path / "copy.db")), []
    with Ledger.open(copy) as ledger:
        add(ledger)
        assert checkpoint_after_ingest(ledger, warnings.append) is None
    assert "copy.db.key" in warnings[0]
    assert "no checkpoint yet covers entry 3" in run("verify", "--db", copy)
    assert run("checkpoint", "--latest", "--db", copy) == run("checkpoint", "--db", sqlite_db)


def test_several_ledgers_can_keep_their_keys_in_one_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SAFEWORKING_KEY", f"{tmp_path}/keys/")
    for name in "ab":
        run("init", LAYOUT, "--db", tmp_path / name)
    assert run("checkpoint", "--db", tmp_path / "a") != run("checkpoint", "--db", tmp_path / "b")
    assert len(list((tmp_path / "keys").iterdir())) == 2


def test_a_key_that_others_can_read_or_that_is_damaged_or_newer_does_not_sign(sqlite_db):
    run("init", LAYOUT, "--db", sqlite_db)
    path = Path(f"{sqlite_db}.key")
    path.chmod(0o640)
    assert "chmod 600" in run("checkpoint", "--db", sqlite_db, status=2)
    path.write_text(path.read_text().replace('"version": 1', '"version": 2'))
    assert "newer" in run("checkpoint", "--db", sqlite_db, status=2)
    path.write_text("{")
    assert "damaged" in run("checkpoint", "--db", sqlite_db, status=2)


def test_after_a_restore_from_an_older_backup_it_says_so_and_refuses_until_the_break_is_recorded(
    db, tmp_path, key_file
):
    first = str(tmp_path / "first.db")
    with create_ledger(first, WEST) as ledger:
        old_key = str(verifier_keys(ledger)[0].key)
        assert "still signs" in run("key", "replace", "--reason", "whim", "--db", first, status=2)
        run("backup", tmp_path / "backup", "--db", first)
        add(ledger, 3)
        lost = sign_now(ledger)
    assert "older backup" in run("restore", tmp_path / "backup", "--db", db)
    with Ledger.open(db) as ledger:
        for _ in range(3):  # shorter than what was signed, then as long, then longer
            with pytest.raises(Inconsistent, match="older backup"):
                sign_now(ledger)
            add(ledger, 3)
        run("key", "rotate", "--db", db, status=2)
        run("verify", "--db", db, status=1)
        run("key", "replace", "--reason", "the disk failed", "--db", db)
        assert verifier_keys(ledger)[-1].event.abandoned == lost.note
        assert sign_now(ledger).size == ledger.size()
    assert "the disk failed" in run("verify", "--db", db)
    assert "nor vouched for" in run("verify", "--db", db, "--key", old_key, status=1)


def test_it_will_not_sign_over_a_rewritten_entry_whatever_the_stored_tree_says(sqlite_db):
    with create_ledger(sqlite_db, WEST) as ledger:
        add(ledger, 62)
        sign_now(ledger)
        add(ledger, 64)
        # The node that was signed is left alone, and only the one above it is changed.
        tamper(sqlite_db, lambda sql: sql("UPDATE tree_nodes SET hash = ? WHERE level = 7", [bytes(32)]))
        with pytest.raises(Inconsistent):
            sign_now(ledger)


def test_a_lost_key_can_be_replaced_and_a_ledger_without_one_can_be_given_one(sqlite_db):
    Ledger.create(sqlite_db, WEST).close()
    assert "no signing key" in run("checkpoint", "--db", sqlite_db, status=2)
    for _ in range(2):
        Path(f"{sqlite_db}.key").unlink(missing_ok=True)
        run("key", "replace", "--reason", "lost", "--db", sqlite_db)
    listed = run("key", "list", "--format", "jsonl", "--db", sqlite_db).splitlines()
    assert [json.loads(line)["how"] for line in listed] == ["first", "replaced"]
    assert "without the old one's word" in run("verify", "--db", sqlite_db)


def test_a_key_slipped_in_by_the_administrator_is_caught_and_never_signed_for(sqlite_db):
    with create_ledger(sqlite_db, WEST) as ledger:
        rogue = keys.SigningKey(verifier_keys(ledger)[0].key.name)
        ledger.note(KeyAdopted(key=str(rogue.verifier)))
        with pytest.raises(CannotSign, match="entry 3"):
            sign_now(ledger)
        assert "First: entry 3" in run("verify", "--db", sqlite_db, status=1)
        ledger.note(KeyAdopted(key=str(rogue.verifier), handover=verifier_keys(ledger)[0].event.key))
    assert "entry 4: it adopts a key" in run("verify", "--db", sqlite_db, status=1)


@pytest.mark.parametrize("recorded", [False, True])
def test_a_crash_on_either_side_of_a_rotation_leaves_a_key_that_signs(sqlite_db, monkeypatch, recorded):
    def crash(ledger, event, note=Ledger.note):
        if recorded:
            note(ledger, event)
        raise KeyboardInterrupt

    with create_ledger(sqlite_db, WEST) as ledger:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Ledger, "note", crash)
            rotate(ledger, "admin")
        assert sign_now(ledger).signer([verifier_keys(ledger)[recorded].key])
        assert len(json.loads(key_of(ledger).read_text())["private_keys"]) == 1
    run("verify", "--db", sqlite_db)


def test_several_signers_and_a_rotation_leave_one_line_of_checkpoints(db):
    def work(number):
        with Ledger.open(db) as ledger:
            for step in range(6):
                add(ledger)
                rotate(ledger, "admin") if step == number else sign_now(ledger)

    with create_ledger(db, WEST) as ledger, ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
        kept, first = list(checkpoints_after(ledger)), verifier_keys(ledger)[0].key
        assert kept[-1].checkpoint.size == ledger.size() == 2 + 24 + 4
    assert f"{len(kept)} checkpoints" in run("verify", "--db", db, "--key", first)
    assert len(run("checkpoints", "--format", "jsonl", "--db", db).splitlines()) == len(kept)
