"""A store whose tables were emptied or dropped, or whose names were taken before `init`."""

from contextlib import closing

import pytest

from adapters.ledger.connecting import connect, is_postgres
from tests.support.evidence import run, tamper
from tests.support.script import LAYOUTS

LAYOUT = LAYOUTS / "single-line.toml"


def sql(db, *statements):
    with closing(connect(db, create=True)) as store:
        return [store.rows(statement) for statement in statements][-1]


def drop(db, table):
    sql(db, f"DROP TABLE {table}{' CASCADE' if is_postgres(db) else ''}")


@pytest.mark.parametrize("table", ["store_version", "stored_events", "tree_nodes", "checkpoints"])
def test_a_dropped_table_is_damage_and_init_does_not_start_again_over_it(copy, table):
    drop(copy, table)
    assert f"the table {table} is missing" in run("verify", "--db", copy, status=1)
    run("init", LAYOUT, "--db", copy, status=2)


def test_a_ledger_that_has_lost_its_version_is_not_taken_for_an_empty_store(copy):
    sql(copy, "DELETE FROM store_version")
    assert "DAMAGED" in run("verify", "--db", copy, status=1)
    assert "is damaged" in run("events", "--db", copy, status=2)


def test_an_emptied_list_of_findings_is_not_a_clean_bill(copy):
    before = run("findings", "--format", "jsonl", "--db", copy)
    sql(copy, "DELETE FROM findings")
    assert "safeworking rebuild" in run("findings", "--db", copy, status=2)
    run("rebuild", "--db", copy)
    assert run("findings", "--format", "jsonl", "--db", copy) == before != ""


def test_rebuild_makes_again_a_projection_that_was_dropped_or_altered(copy):
    def answers():
        return [run(command, "--format", "jsonl", "--db", copy) for command in ("findings", "events", "state")]

    before = answers()
    sql(copy, "ALTER TABLE snapshots DROP COLUMN state", "ALTER TABLE heard ADD COLUMN extra integer")
    drop(copy, "findings")
    assert "lost its table findings. Run `safeworking rebuild`" in run("findings", "--db", copy, status=2)
    run("rebuild", "--db", copy)
    assert answers() == before
    run("verify", "--db", copy)


@pytest.mark.parametrize("which", ["level > 0", "level = 6 AND number = 1"])
def test_rebuild_puts_back_the_trees_stored_hashes(copy, which):
    tamper(copy, lambda rows: rows(f"DELETE FROM tree_nodes WHERE {which}"))
    run("verify", "--db", copy, status=1)
    run("rebuild", "--db", copy)
    run("verify", "--db", copy)


def test_rebuilding_the_tree_does_not_hide_an_edited_entry(copy):
    def change(rows):
        rows("DELETE FROM tree_nodes")
        ((state,),) = rows("SELECT state FROM stored_events WHERE notification_id = 9")
        rows("UPDATE stored_events SET state = ? WHERE notification_id = 9", [state + b" "])

    tamper(copy, change)
    run("rebuild", "--db", copy)
    assert "entry 9" in run("verify", "--db", copy, status=1)


@pytest.mark.parametrize("kind, name", [("TABLE", "snapshots"), ("TABLE", "findings"), ("VIEW", "audit_entries")])
def test_init_takes_over_nobody_elses_table(db, kind, name):
    sql(db, f"CREATE {kind} {name} AS SELECT 7 AS theirs")
    assert f"names that a ledger needs: {name}." in run("init", LAYOUT, "--db", db, status=2)
    assert sql(db, f"SELECT * FROM {name}") == [(7,)]
    assert "no ledger" in run("verify", "--db", db, status=2)


def test_a_schema_of_its_own_keeps_a_ledger_apart_from_other_tables(postgres_db):
    own = f"{postgres_db}?options=-csearch_path%3Drail"
    assert "CREATE SCHEMA" in run("init", LAYOUT, "--db", own, status=2)
    sql(postgres_db, "CREATE TABLE findings (theirs integer)", "CREATE SCHEMA rail")
    run("init", LAYOUT, "--db", own)
    run("verify", "--db", own)
