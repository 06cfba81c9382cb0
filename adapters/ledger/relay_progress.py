"""The store's part in relaying: one lock for each topic, the entries to send, and how far each relay has got."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from adapters.ledger.sqlite import SQLiteStore
from adapters.ledger.store import Session, Store, StoreError
from adapters.ledger.tree import Query

# An entry's position, stream, kind, stored bytes, time of recording, its message's time if any, and its leaf hash.
Outgoing = tuple[int, str, str, bytes, int, int | None, bytes]


@contextmanager
def topic_lock(store: Store, topic: str) -> Iterator[Session | None]:
    """A connection of the holder's own, or None if another has the lock. The lock goes with the process."""
    with ExitStack() as stack:
        session = store.get_connection()
        stack.callback(store.put_connection, session)
        stack.callback(session.close)
        if isinstance(store, SQLiteStore):
            session.rows("PRAGMA busy_timeout = 100")  # noting progress must not wait behind a long import
            held = _lock_a_file(store, topic, stack)
        else:
            held = _lock_in_postgres(session, topic)
        yield session if held else None


def _lock_a_file(store: SQLiteStore, topic: str, stack: ExitStack) -> bool:
    try:
        lock = sqlite3.connect(f"{store.path}-relay-{topic}", timeout=0, isolation_level=None)
        stack.enter_context(closing(lock)).execute("BEGIN IMMEDIATE")
    except sqlite3.Error as error:
        if error.sqlite_errorname != "SQLITE_BUSY":
            raise StoreError(f"{store.name}: the relay cannot keep its lock file beside it ({error}).") from None
        return False
    return True


def _lock_in_postgres(session: Session, topic: str) -> bool:
    # So that Postgres frees the lock within half a minute when its holder's machine vanishes.
    session.rows("SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3")
    sql = "SELECT pg_try_advisory_lock(hashtext('safeworking relay'), hashtext(current_schema() || ?))"
    return bool(session.rows(sql, [topic])[0][0])


def outgoing(session: Session, first: int, limit: int) -> list[Outgoing]:
    """The entries from a position on."""
    sql = (
        "SELECT notification_id, originator_id, topic, state, recorded_us, at_us, leaf FROM stored_events "
        "WHERE notification_id >= ? ORDER BY notification_id LIMIT ?"
    )
    return session.rows(sql, [first, limit])


def enrol(session: Session, topic: str) -> None:
    """Lists a topic as having had nothing, unless it is listed already."""
    session.rows("INSERT INTO relay_progress VALUES (?, 0, 0) ON CONFLICT DO NOTHING", [topic])


def note(session: Session, topic: str, position: int, now: int) -> None:
    sql = (
        "INSERT INTO relay_progress VALUES (?, ?, ?) "
        "ON CONFLICT (topic) DO UPDATE SET position = excluded.position, seen_us = excluded.seen_us"
    )
    session.rows(sql, [topic, position, now])


def of_every_topic(query: Query) -> list[tuple[str, int, int]]:
    """Each topic, the position that its relay has reached, and when that was last noted."""
    return query("SELECT topic, position, seen_us FROM relay_progress", [])
