"""Between a stream's versions and the ledger's positions."""

from datetime import datetime

import pytest

from adapters.ledger.ledger import Ledger
from adapters.ledger.reader import Reader
from domain.events.railway import LayoutRecorded
from domain.events.reviews import PseudonymsKeyed
from tests.support.ledgers import record
from tests.support.script import layout, messages

RAILWAY = layout("single-line")


@pytest.fixture
def ledger(db):
    with Ledger.create(db, RAILWAY) as made:
        for each in messages(RAILWAY, "normal", datetime(2026, 3, 2, 5))[:9]:
            record(made, [each])
            made.note(PseudonymsKeyed(secret="0" * 64))
        yield made


def test_versions_and_positions_agree_with_counting(ledger):
    entries, read = list(ledger.entries()), ledger.read
    assert list(read.streams()) == sorted({entry.originator_id for entry in entries})
    for stream in [*read.streams(), "no such stream"]:
        positions = [entry.position for entry in entries if entry.originator_id == stream]
        assert [read.position_of(stream, version) for version in range(len(positions) + 2)] == [None, *positions, None]
        for position in range(len(entries) + 2):
            assert read.version_at(stream, position) == sum(each <= position for each in positions)
            assert read.next_position(stream, position) == next((each for each in positions if each > position), None)


def test_the_version_of_a_stream_that_has_not_grown_since_takes_one_query(ledger):
    asked = []
    read = Reader(lambda sql, params: asked.append(sql) or ledger.store.rows(sql, params))
    assert read.version_at(LayoutRecorded.stream, ledger.size()) == 1
    assert len(asked) == 1
