"""`ingest` and `rebuild` wait their turn, however long another writer takes."""

from contextlib import closing

import pytest

from adapters.ledger import patient_lock as waiting
from adapters.ledger.connecting import connect
from tests.support.evidence import run
from tests.support.script import LAYOUTS

MESSAGES = LAYOUTS.parent / "investigation" / "on-the-day.jsonl"


@pytest.mark.parametrize("words", [("ingest", MESSAGES), ("rebuild",)])
def test_a_long_job_outwaits_the_limit_on_a_lock(db, monkeypatch, words):
    run("init", LAYOUTS / "single-line.toml", "--db", db)
    for dialect in ("sqlite", "postgres"):
        monkeypatch.setattr(f"adapters.ledger.{dialect}.LOCK_WAIT_S", 0.05)
    notices = []
    with closing(connect(db)) as store, store.session() as other:

        def let_go_after_two(text):
            notices.append(text)
            if len(notices) == 2:
                other.rollback()

        monkeypatch.setattr(waiting.logging.getLogger(waiting.__name__), "warning", let_go_after_two)
        other.lock("SELECT 1")
        assert "another writer" in run("checkpoint", "--db", db, status=2)
        run(*words, "--db", db)
    assert len(notices) == 2
    run("verify", "--db", db)
