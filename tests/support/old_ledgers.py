"""The ledger that version 1 of the rules judged. `tests/adapters/ledger/make_rules_1.py` says what is in it."""

import json
import lzma
from datetime import datetime

from adapters.evidence.verify import verify
from adapters.ledger.ledger import Ledger
from domain.times import micros
from tests.adapters.ledger.make_rules_1 import LAYOUT, STORED
from tests.support.evidence import run
from tests.support.ledgers import record
from tests.support.script import layout, messages

RAILWAY = layout(LAYOUT)
HORIZON = micros(datetime.fromisoformat("2026-03-02T11:00:40+11:00"))
AS_RECORDED = [json.loads(line) for line in (STORED / "findings.jsonl").read_text(encoding="utf-8").splitlines()]


def unpacked(folder, db):
    """As the release left it or, in Postgres, restored from a backup of that."""
    file = folder / "released.db" if "://" in db else folder / db
    file.write_bytes(lzma.decompress((STORED / "ledger.db.xz").read_bytes()))
    if "://" in db:
        run("backup", folder / "released.backup", "--db", file)
        run("restore", folder / "released.backup", "--db", db)
    return db


def report(db, script, at="2026-03-02 12:00", prefix="new"):
    with Ledger.open(db) as ledger:
        return record(ledger, messages(RAILWAY, script, datetime.fromisoformat(at), prefix))


def strike(db, id):
    return report(db, f"entry.struck strikes={id} by=sig reason=wrong", "2026-03-02 11:00", f"striking-{id}-")


def rows(db, *words):
    return [json.loads(line) for line in run(*words, "--format", "jsonl", "--db", db).splitlines() if line[0] == "{"]


def changed(db):
    """The message and rule of each finding that has been raised, and withdrawn, since the release left it."""
    now = rows(db, "findings")
    return tuple(
        [(row["message"], row["rule"]) for row in ours if row not in theirs]
        for ours, theirs in ((now, AS_RECORDED), (AS_RECORDED, now))
    )


def damage(db):
    return [str(each) for each in verify(db, rejudge=True).damage]
