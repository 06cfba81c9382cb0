"""The database itself refuses to change an entry: by trigger for anyone, and by rights for the service's role."""

import secrets
from contextlib import closing

import pytest

from adapters.evidence.keys import create_ledger
from adapters.ledger.connecting import connect
from adapters.ledger.guards import APPEND_ONLY
from adapters.ledger.ledger import Ledger
from adapters.ledger.store import StoreError
from tests.support.evidence import SECTION, WEST, eventful, run

COLUMN = {"stored_events": "topic", "tree_nodes": "level", "checkpoints": "note"}


def changes(dialect):
    for table in APPEND_ONLY:
        yield f"UPDATE {table} SET {COLUMN[table]} = {COLUMN[table]}"
        yield f"DELETE FROM {table}"
        yield f"TRUNCATE {table}" if dialect == "postgres" else f"REPLACE INTO {table} SELECT * FROM {table}"


@pytest.fixture
def role(postgres, postgres_db):
    """A new role, and the ledger's URL for it."""
    name, password = f"service-{secrets.token_hex(4)}", secrets.token_hex(8)
    with closing(connect(postgres_db)) as store:
        store.rows(f"CREATE ROLE \"{name}\" LOGIN PASSWORD '{password}'")
    return name, postgres_db.replace(f"postgres:{postgres.password}", f"{name}:{password}")


def test_triggers_refuse_every_change_even_from_the_owner(db):
    with eventful(db, count=48) as ledger:
        for statement in changes(ledger.store.dialect):
            with pytest.raises(StoreError, match="append-only"):
                ledger.store.rows(statement)


def test_the_runtime_role_can_do_all_the_work_and_undo_none(postgres_db, role, tmp_path, monkeypatch):
    name, url = role

    def granted(db, layout):
        create_ledger(postgres_db, layout).close()
        run("grant", name, "--db", postgres_db)
        return Ledger.open(db)

    monkeypatch.setattr("tests.support.evidence.create_ledger", granted)
    monkeypatch.setattr("domain.folding.SNAPSHOT_EVERY", 7)
    with eventful(url, count=48) as ledger:
        ledger.store.rows("INSERT INTO relay_progress VALUES ('t', 1, 1)")
        ledger.store.rows("UPDATE relay_progress SET position = 2")
        undoing = ["ALTER TABLE stored_events DISABLE TRIGGER ALL", "DROP TABLE checkpoints", "DROP VIEW audit_entries"]
        for statement in (*changes("postgres"), *undoing):
            with pytest.raises(StoreError, match=r"permission denied|must be owner"):
                ledger.store.rows(statement)
    (file := tmp_path / "day.jsonl").write_text(
        "".join(f'{{"id": "b{n}", "type": "heartbeat", "time": "2026-03-03T06:00:0{n}"}}\n' for n in range(9))
    )
    run("ingest", file, "--db", url)
    run("token", "add", "logger", "--role", "admin", "--db", url)
    run("bundle", "make", tmp_path / "bundle", "--section", SECTION, "--db", url)
    run("rebuild", "--rejudge", "--db", url)
    run("verify", "--rejudge", "--db", url)
    assert "owner" in run("grant", name, "--db", url, status=2)


def test_a_read_only_role_can_verify_and_back_up_but_not_add(postgres_db, role, tmp_path):
    name, url = role
    create_ledger(postgres_db, WEST).close()
    assert "permission denied" in run("verify", "--db", url, status=2)
    run("grant", name, "--read-only", "--db", postgres_db)
    run("verify", "--db", url)
    run("backup", tmp_path / "backup", "--db", url)
    with closing(connect(url)) as store, pytest.raises(StoreError, match="permission denied"):
        store.rows("INSERT INTO tree_nodes VALUES (9, 9, '')")


def test_grant_refuses_a_role_that_it_could_not_restrain(postgres_db, sqlite_db, role):
    create_ledger(sqlite_db, WEST).close()
    assert "no roles" in run("grant", "anyone", "--db", sqlite_db, status=2)
    with create_ledger(postgres_db, WEST) as ledger:
        assert "no role" in run("grant", "nobody", "--db", postgres_db, status=2)
        assert "superuser" in run("grant", "postgres", "--db", postgres_db, status=2)
        ledger.store.rows("GRANT DELETE ON checkpoints TO PUBLIC")
        assert "could still change checkpoints" in run("grant", role[0], "--db", postgres_db, status=2)
