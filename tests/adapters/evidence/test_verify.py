"""The database's administrator tampers in each way, on both stores, and `verify` names the entry."""

import random
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from adapters.evidence.checkpoints import verifier_keys
from adapters.evidence.keyfile import KeyFile
from adapters.evidence.signing import sign_now
from adapters.evidence.verify import entries, verify
from adapters.ledger.connecting import connect
from adapters.ledger.ledger import Ledger
from adapters.ledger.restore import restore
from adapters.ledger.store import StoreError
from adapters.ledger.tree import Frontier
from domain.events.evidence import ExportMade
from domain.findings import RULES_VERSION
from safeworking.entries import entry_bytes, leaf_hash
from tests.support.evidence import RAILWAY, SECTION, eventful, run, tamper
from tests.support.ledgers import record
from tests.support.script import messages

EDIT = "UPDATE stored_events SET state = ?, leaf = ? WHERE notification_id = ?"


@pytest.fixture(autouse=True)
def several_pages(monkeypatch):
    monkeypatch.setattr(entries, "PAGE", 150)


def pick(sql, chance, where="type = 'track.occupied'", table="stored_events", column="notification_id"):
    return chance.choice(sql(f"SELECT {column} FROM {table} WHERE {where} ORDER BY 1"))[0]


def state_of(sql, position):
    return sql("SELECT state FROM stored_events WHERE notification_id = ?", [position])[0][0]


def shift(sql, start, by):
    sql("UPDATE stored_events SET notification_id = notification_id + 100000 WHERE notification_id >= ?", [start])
    sql("UPDATE stored_events SET notification_id = notification_id - ? WHERE notification_id > 100000", [100000 - by])


def edited(sql, chance):
    at = pick(sql, chance)
    sql(EDIT, [state_of(sql, at).replace(b'"track":"', b'"track":"X'), leaf_hash(state_of(sql, at)), at])
    return at


def edited_with_its_hash(sql, chance):
    at = pick(sql, chance)
    state = state_of(sql, at).replace(b"track.occupied", b"track.cleared")
    sql(EDIT, [state, leaf_hash(state), at])
    return at


def layout_edited(sql, chance):
    sql("UPDATE stored_events SET state = ? WHERE notification_id = 1", [b"\xff not JSON"])
    return 1


def removed(sql, chance):
    sql("DELETE FROM stored_events WHERE notification_id = ?", [at := pick(sql, chance)])
    return at


def removed_and_closed_up(sql, chance):
    shift(sql, (at := removed(sql, chance)), -1)
    return at


def inserted(sql, chance):
    at = pick(sql, chance)
    ((recorded, horizon),) = sql(
        "SELECT recorded_us, horizon_us FROM stored_events WHERE notification_id = ?", [at - 1]
    )
    shift(sql, at, 1)
    state = entry_bytes(at, "@exports", 1, recorded, "export", b'{"by":"nobody","what":"nothing"}')
    row = [at, "@exports", 1, "export", state, leaf_hash(state), recorded, horizon]
    sql("INSERT INTO stored_events VALUES (?, ?, ?, ?, ?, ?, ?, ?, NULL, NULL, NULL, NULL)", row)
    return at


def reordered(sql, chance):
    at = pick(sql, chance)
    for old, new in ((at, -1), (at + 5, at), (-1, at + 5)):
        sql("UPDATE stored_events SET notification_id = ? WHERE notification_id = ?", [new, old])
    return at


def tail_cut(sql, chance):
    sql("DELETE FROM stored_events WHERE notification_id >= ?", [at := pick(sql, chance, "message_id LIKE 'w%'")])
    return at


def tail_cut_neatly(sql, chance):
    """Back to a checkpoint, with no trace left in the store."""
    ((size,),) = sql("SELECT max(size) FROM checkpoints WHERE size < (SELECT max(size) FROM checkpoints)")
    for table, column in ("stored_events", "notification_id"), ("checkpoints", "size"), ("findings", "position"):
        sql(f"DELETE FROM {table} WHERE {column} > ?", [size])
    sql("DELETE FROM heard WHERE position > ?", [size])
    sql("DELETE FROM snapshots WHERE known > ?", [size])
    sql("DELETE FROM tree_nodes WHERE (number + 1) << CAST(level AS integer) > ?", [size])
    return size + 1


def projection(statement, table, where="1 = 1"):
    def change(sql, chance):
        sql(f"{statement} WHERE position = ?", [at := pick(sql, chance, where, table, "position")])
        return at

    return change


def struck_falsely(sql, chance):
    at = pick(sql, chance, "type = 'track.occupied' AND notification_id NOT IN (SELECT position FROM strikes)")
    sql("INSERT INTO strikes SELECT ?, max(struck_by) FROM strikes", [at])
    return at


def node_edited(sql, chance):
    sql("UPDATE tree_nodes SET hash = ? WHERE level = 6 AND number = 2", [bytes(32)])
    return 129


ENTRIES = [
    edited,
    edited_with_its_hash,
    layout_edited,
    removed,
    removed_and_closed_up,
    inserted,
    reordered,
    tail_cut,
    tail_cut_neatly,
    node_edited,
]
COLUMNS = [
    "originator_id = 'elsewhere'",
    "originator_version = 9999",
    "topic = 'import'",
    "recorded_us = recorded_us + 1",
    "horizon_us = horizon_us + 1",
    "type = 'track.cleared'",
    "at_us = NULL",
    "source = 'other'",
    "message_id = 'other'",
    "leaf = state",
]
PROJECTIONS = [
    projection("DELETE FROM findings", "findings"),
    projection("UPDATE findings SET verdict = 'unproven'", "findings", "verdict = 'breach'"),
    projection("UPDATE findings SET withdrawn = position + 1", "findings", "withdrawn IS NULL"),
    projection("UPDATE findings SET withdrawn = NULL", "findings", "withdrawn IS NOT NULL"),
    projection("DELETE FROM strikes", "strikes"),
    struck_falsely,
    projection("DELETE FROM heard", "heard"),
    projection("UPDATE heard SET at_us = at_us + 1", "heard"),
]


def first_damaged(db):
    return int(re.search(r"^DAMAGED\. First: entr\w+ (\d+)", run("verify", "--db", db, status=1))[1])


def test_an_untouched_ledger_is_intact_even_with_the_triggers_lifted_and_put_back(copy):
    tamper(copy, lambda sql: None)
    said = run("verify", "--rejudge", "--db", copy)
    assert "is intact" in said
    assert "findings are the same" in said
    assert "Caution" not in said


@pytest.mark.parametrize("change", ENTRIES)
def test_tampering_with_the_entries_is_caught_and_the_first_is_named(copy, change):
    position = tamper(copy, lambda sql: change(sql, random.Random(change.__name__)))
    assert first_damaged(copy) == position


def test_an_edit_to_any_lookup_column_is_caught(copy):
    for assignment in COLUMNS:

        def change(sql, assignment=assignment):
            position = pick(sql, random.Random(assignment))
            (row,) = sql("SELECT * FROM stored_events WHERE notification_id = ?", [position])
            sql(f"UPDATE stored_events SET {assignment} WHERE notification_id = ?", [position])
            return row

        def put_back(sql, row):
            sql("DELETE FROM stored_events WHERE notification_id = ?", [row[0]])
            sql(f"INSERT INTO stored_events VALUES ({','.join('?' * len(row))})", row)

        row = tamper(copy, change)
        assert first_damaged(copy) == row[0], assignment
        tamper(copy, lambda sql, row=row: put_back(sql, row))
    run("verify", "--db", copy)


def test_an_edit_to_any_projection_is_caught_and_rebuild_mends_it(copy):
    for seed, change in enumerate(PROJECTIONS):
        position = tamper(copy, lambda sql, change=change, seed=seed: change(sql, random.Random(seed)))
        assert first_damaged(copy) == position, seed
        run("rebuild", "--db", copy)
    run("verify", "--db", copy)


def test_edited_snapshots_triggers_and_views_are_caught_and_rebuild_mends_them(copy):
    with closing(connect(copy)) as store:
        snapshots = store.rows("SELECT state, at_us FROM snapshots WHERE section = ? ORDER BY at_us", [SECTION])
        (state, at), (_, later) = snapshots[1:3]
        trigger = "checkpoints_no_delete" if store.dialect == "sqlite" else "checkpoints_append_only ON checkpoints"
        changes = [
            ("snapshot", "UPDATE snapshots SET state = ? WHERE at_us = ?", [state.replace(b"clear", b"occupied"), at]),
            ("snapshot", "UPDATE snapshots SET state = ? WHERE at_us = ?", [b"{", at]),
            ("snapshot", "UPDATE snapshots SET known = 1 WHERE at_us = ?", [later]),
            ("snapshot", "UPDATE snapshots SET at_us = at_us - 1 WHERE at_us = ?", [later]),
            ("heard has rows", "INSERT INTO heard VALUES (?, 1, 3)", [SECTION]),
            ("triggers that keep checkpoints", f"DROP TRIGGER {trigger}", []),
            ("view audit_findings", "DROP VIEW audit_findings", []),
            ("view audit_findings", "CREATE VIEW audit_findings AS SELECT * FROM findings WHERE rule <> 'SLS-1'", []),
        ]
        for said, statement, params in changes:
            store.rows(statement, params)
            assert said in run("verify", "--db", copy, status=1), statement
            store.rows("DELETE FROM snapshots")
            store.rows("DELETE FROM heard WHERE at_us = 1")
            for row in snapshots[1:3]:
                store.rows(
                    "INSERT INTO snapshots SELECT ?, ?, max(size), ?, ? FROM checkpoints",
                    [SECTION, row[1], RULES_VERSION, row[0]],
                )
    run("rebuild", "--db", copy)
    run("verify", "--db", copy)


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        ("DELETE FROM checkpoints WHERE number = 2", "checkpoint 2 was removed"),
        ("DELETE FROM checkpoints", "every checkpoint was removed"),
        ("UPDATE checkpoints SET size = size + 1 WHERE number = 2", "wrong size"),
        ("UPDATE checkpoints SET recorded_us = 0 WHERE number = 2", "wrong time"),
        ("UPDATE checkpoints SET note = 'x' || note WHERE number = 2", "not signed"),
        ("UPDATE checkpoints SET note = x'00' WHERE number = 2", "cannot be read"),
    ],
)
def test_tampering_with_the_checkpoints_is_caught(sqlite_copy, statement, said):
    tamper(sqlite_copy, lambda sql: sql(statement))
    assert said in run("verify", "--db", sqlite_copy, status=1)


def rewrite(sql):
    """Changes what a message says, and makes every hash agree."""
    at = pick(sql, random.Random(1), "type = 'register.noted'")
    state = state_of(sql, at).replace(b"afterwards", b"beforehand")
    sql(EDIT, [state, leaf_hash(state), at])
    sql("DELETE FROM tree_nodes")
    tree = Frontier()
    for node in tree.extend(leaf for (leaf,) in sql("SELECT leaf FROM stored_events ORDER BY notification_id")):
        sql("INSERT INTO tree_nodes VALUES (?, ?, ?)", node)
    return at, tree


def test_only_an_outsiders_checkpoint_catches_a_history_rewritten_and_signed_again(copy, key_file, tmp_path):
    kept = tmp_path / "kept"
    kept.write_bytes(run("checkpoint", "--db", copy).replace("\n", "\r\n").encode())
    assert str(kept) in run("verify", "--db", copy, "--checkpoint", kept)
    at, tree = tamper(copy, rewrite)
    (damage,) = verify(copy).damage
    assert 100 < damage.first <= at <= damage.last
    file = KeyFile.read(key_file)
    file.last = file.keys[0].checkpoint(tree.size, tree.root())
    file.save()
    tamper(copy, lambda sql: sql("UPDATE checkpoints SET note = ? WHERE size = ?", [file.last.note, tree.size]))
    run("verify", "--db", copy)
    assert "rewritten" in run("verify", "--db", copy, "--checkpoint", kept, status=1)


def test_a_regulator_needs_no_private_key_and_is_told_what_that_leaves_open(copy, key_file, tmp_path):
    (kept := tmp_path / "kept").write_text(run("checkpoint", "--db", copy), encoding="utf-8")
    key_file.unlink()
    position = tamper(copy, lambda sql: tail_cut_neatly(sql, None))
    assert "held to itself alone" in run("verify", "--db", copy)
    assert f"First: entries {position} to" in run("verify", "--db", copy, "--checkpoint", kept, status=1)


def test_a_ledger_swapped_for_another_is_caught_by_the_key_or_a_checkpoint(sqlite_copy, tmp_path, monkeypatch):
    (kept := tmp_path / "kept").write_text(run("checkpoint", "--db", sqlite_copy), encoding="utf-8")
    first_key, other = run("key", "show", "--all", "--db", sqlite_copy).split()[0], str(tmp_path / "other.db")
    assert "agrees with the key given" in run("verify", "--db", sqlite_copy, "--key", first_key)
    with monkeypatch.context() as patch:
        patch.delenv("SAFEWORKING_KEY")
        eventful(other, count=24).close()
        assert "not the ledger" in run("verify", "--db", other, "--checkpoint", kept, status=1)
        assert "not the key given" in run("verify", "--db", other, "--key", first_key, status=1)
    assert "not the ledger" in run("verify", "--db", other, status=1)


def test_however_a_row_is_mangled_verify_exits_1(sqlite_copy, tmp_path):
    chance, sound = random.Random(7), Path(sqlite_copy).read_bytes()
    values = ["'text'", "x'ff00'", "CAST(x'ff' AS TEXT)", "1.5", "-9223372036854775807", "9223372036854775807"]
    with closing(sqlite3.connect(sqlite_copy)) as connection:
        tables = ("stored_events", "tree_nodes", "checkpoints", "findings", "strikes", "heard", "snapshots")
        columns = [(t, row[1]) for t in tables for row in connection.execute(f"PRAGMA table_info({t})")]
    for table, name in columns:
        if name == "rules_version":  # a snapshot of another version is not read
            continue
        Path(sqlite_copy).write_bytes(sound)
        value, row = chance.choice(values), f"(SELECT rowid FROM {table} LIMIT 1 OFFSET {chance.randrange(3)})"
        try:
            tamper(sqlite_copy, lambda sql, s=f"UPDATE {table} SET {name} = {value} WHERE rowid = {row}": sql(s))
        except StoreError as error:
            assert "datatype mismatch" in str(error)
        else:
            assert "DAMAGED" in run("verify", "--db", sqlite_copy, status=1), (table, name, value)
    for spoilt in (sound[: len(sound) // 2], sound[:20_000] + chance.randbytes(len(sound) - 20_000)):
        Path(sqlite_copy).write_bytes(spoilt)
        assert "DAMAGED" in run("verify", "--db", sqlite_copy, status=1)


def test_an_entry_edited_to_look_newer_is_damage_and_one_that_is_newer_asks_for_an_upgrade(sqlite_copy):
    def make_newer(sql, position):
        state = state_of(sql, position).replace(b'{"v":1', b'{"v":2')
        sql(EDIT, [state, leaf_hash(state), position])

    with Ledger.open(sqlite_copy) as ledger:
        unsigned = ledger.note(ExportMade(by="auditor", what="findings"))
    tamper(sqlite_copy, lambda sql: make_newer(sql, unsigned))
    assert "Upgrade" in run("verify", "--db", sqlite_copy, status=2)
    tamper(sqlite_copy, lambda sql: make_newer(sql, 3))
    assert first_damaged(sqlite_copy) == 3


def test_a_dropped_table_is_damage(copy):
    with closing(connect(copy)) as store:
        for table in ("snapshots", "tree_nodes"):
            store.rows(f"DROP TABLE {table}")
            assert table in run("verify", "--db", copy, status=1)


def test_verify_sees_one_moment_while_recording_goes_on(copy):
    late = iter(messages(RAILWAY, "track.occupied track=T1\n" * 20, prefix="meanwhile"))
    with Ledger.open(copy) as ledger:
        size = ledger.size()

        def meanwhile(_):
            record(ledger, [next(late)])
            sign_now(ledger)

        report = verify(copy, progress=meanwhile)
        assert (report.damage, report.size) == ([], size)
        assert ledger.size() > size + 3


def test_rejudge_catches_a_finding_that_was_never_recorded(db, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("safeworking.recording.writer.Writer.raise_all", lambda *_: None)
        with Ledger.create(db, RAILWAY) as ledger:
            record(ledger, messages(RAILWAY, "track.occupied track=T1\nsignal.cleared signal=WG15"))
    run("verify", "--db", db)
    assert "entry 3: the rules give SLS-" in run("verify", "--rejudge", "--db", db, status=1)
    run("rebuild", "--rejudge", "--db", db)
    run("verify", "--rejudge", "--db", db)


@pytest.mark.parametrize(
    ("was", "now", "said"),
    [
        (b'"verdict":"breach"', b'"verdict":"unproven"', "the rules does not give it"),
        (b'"signed":"', b'"signed":"0', "hash that it signs"),
        (b'"request":true,"signal":"WG15"},"refused"', b'"request":true,"signal":"A181"},"refused"', "do not refuse"),
    ],
)
def test_rejudge_catches_what_a_dishonest_service_recorded(sqlite_copy, key_file, tmp_path, was, now, said):
    with Ledger.open(sqlite_copy) as ledger:
        states = [stored.state.replace(was, now) for stored in ledger.stored()]
    with restore(other := str(tmp_path / "other.db"), states, lambda *_: None) as ledger:
        file = KeyFile.read(key_file)
        file.last = None
        file.save()
        assert sign_now(ledger).signer(each.key for each in verifier_keys(ledger))
    run("verify", "--db", other)
    assert said in run("verify", "--rejudge", "--db", other, status=1)
