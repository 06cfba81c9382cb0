import pytest

from adapters.ledger import bulk
from adapters.ledger.connecting import connect
from adapters.ledger.incoming import Incoming
from adapters.ledger.ledger import Ledger
from adapters.ledger.store import StoreError
from domain.events.imports import FileImported
from domain.messages.codec import parse
from tests.support import script


@pytest.fixture
def store(db):
    store = connect(db, create=True)
    store.rows("CREATE TABLE numbers (number bigint PRIMARY KEY)")
    yield store
    store.close()


def test_a_read_sees_every_insert_that_was_started_before_it(store):
    with store.session() as session, session.overlapping():
        session.lock("SELECT 1")
        for first in range(0, 100_000, 50_000):
            session.soon(session.insert, "numbers", [(number,) for number in range(first, first + 40_001)])
        assert session.rows("SELECT count(*) FROM numbers") == [(80_002,)]


def test_after_a_failed_insert_nothing_more_is_written(store):
    with pytest.raises(StoreError), store.session() as session:
        session.lock("SELECT 1")
        with session.overlapping():
            for number in (1, 1, 2):
                session.soon(session.insert, "numbers", [(number,)])
        session.commit()
    assert store.rows("SELECT * FROM numbers") == []


@pytest.mark.parametrize("apart", [1, 4, 7, 20])
def test_a_repeat_is_known_however_many_batches_back_its_original_is(db, monkeypatch, apart):
    monkeypatch.setattr(bulk, "BATCH", 4)
    beats = [{"id": str(number), "type": "heartbeat", "time": "2026-03-02T06:00:00Z"} for number in range(apart + 1)]
    given = [*beats, beats[1] | {"source": "other"}, beats[1], *beats[:1]]
    with Ledger.create(db, script.layout("single-line")) as ledger:
        incoming = [Incoming(ledger.railways.place(parse(each)), 0, line) for line, each in enumerate(given, 1)]
        done = ledger.ingest([FileImported(name="a", sha256="0" * 64, size=0, format="JSON")], incoming)
    assert (done.recorded, done.repeats) == (len(beats) + 1, 2)
