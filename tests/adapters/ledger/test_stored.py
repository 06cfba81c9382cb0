"""A ledger made by any release opens whole, on either store, and can be added to."""

import json
import lzma

import pytest

from adapters.ledger.ledger import Ledger
from adapters.ledger.schema import MIGRATIONS
from tests.adapters.ledger.make_stored import STORED, answers, run


@pytest.mark.parametrize("version", range(1, len(MIGRATIONS) + 1))
def test_a_stored_ledger_gives_the_answers_that_it_gave(version, db, tmp_path):
    old = tmp_path / "old.db"
    old.write_bytes(lzma.decompress((STORED / f"version-{version}.db.xz").read_bytes()))
    run(old, "backup", tmp_path / "backup")
    run(db, "restore", tmp_path / "backup")
    for store in (old, db):
        assert answers(store) == json.loads((STORED / f"version-{version}.json").read_text())
        run(store, "verify")
        run(store, "report", "track.cleared", "--track", "U1", "--time", "2026-03-09 14:00")
        run(store, "rebuild")
        run(store, "verify")


def test_entries_are_written_today_as_they_were_in_their_version(tmp_path):
    old = tmp_path / "old.db"
    old.write_bytes(lzma.decompress((STORED / f"version-{len(MIGRATIONS)}.db.xz").read_bytes()))
    with Ledger.open(str(old)) as ledger:
        for stored, entry in zip(ledger.stored(), ledger.entries(), strict=True):
            assert ledger.mapper.to_stored_event(entry).state == stored.state
