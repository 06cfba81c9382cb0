"""The relay's post at a ledger. One relay holds it for a topic; any other stands by, and takes over when it falls."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

from adapters.ledger.sqlite import SQLiteStore
from adapters.ledger.store import Session, Store, StoreError

_PROGRESS = (
    "INSERT INTO relay_progress VALUES (?, ?, ?) "
    "ON CONFLICT (topic) DO UPDATE SET position = excluded.position, seen_us = excluded.seen_us"
)


@contextmanager
def holding(store: Store, topic: str) -> Iterator[Session | None]:
    """A connection to read by, or None if another relay has the post. The lock goes with the process."""
    with ExitStack() as stack:
        session = store.get_connection()
        stack.callback(store.put_connection, session)
        stack.callback(session.close)
        if isinstance(store, SQLiteStore):
            session.rows("PRAGMA busy_timeout = 100")  # noting progress must not wait behind a long import
            try:
                lock = sqlite3.connect(f"{store.path}-relay-{topic}", timeout=0, isolation_level=None)
                stack.enter_context(closing(lock)).execute("BEGIN IMMEDIATE")
                held = True
            except sqlite3.Error as error:
                if error.sqlite_errorname != "SQLITE_BUSY":
                    raise StoreError(
                        f"{store.name}: the relay cannot keep its lock file beside it ({error})."
                    ) from None
                held = False
        else:
            # So that Postgres frees the post within half a minute when its holder's machine vanishes.
            session.rows("SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3")
            sql = "SELECT pg_try_advisory_lock(hashtext('safeworking relay'), hashtext(current_schema() || ?))"
            held = session.rows(sql, [topic])[0][0]
        if held:
            _write(session, "INSERT INTO relay_progress VALUES (?, 0, 0) ON CONFLICT DO NOTHING", topic)
        yield session if held else None


def note_progress(session: Session, topic: str, position: int, now: int) -> None:
    """For the server's metrics alone. The relay never resumes from it."""
    _write(session, _PROGRESS, topic, position, now)


def _write(session: Session, sql: str, *params: object) -> None:
    with suppress(StoreError):  # a busy or read-only store can be relayed all the same
        session.rows(sql, params)
