"""The relay's post at a ledger. One relay holds it for a topic; any other stands by, and takes over when it falls."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from adapters.ledger import relay_progress
from adapters.ledger.store import Session, Store, StoreError


@contextmanager
def holding(store: Store, topic: str) -> Iterator[Session | None]:
    """A connection to read by, or None if another relay has the post. The lock goes with the process."""
    with relay_progress.topic_lock(store, topic) as session:
        if session:
            with suppress(StoreError):  # a busy or read-only store can be relayed all the same
                relay_progress.enrol(session, topic)
        yield session


def note_progress(session: Session, topic: str, position: int, now: int) -> None:
    """For the server's metrics alone. The relay never resumes from it."""
    with suppress(StoreError):
        relay_progress.note(session, topic, position, now)
