"""Makes a ledger again from its topics alone."""

from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

from adapters.evidence.checkpoints import restore_checkpoints
from adapters.evidence.keys import no_empty_file_left
from adapters.kafka.settings import Settings
from adapters.kafka.spool import Spool, spooled
from adapters.ledger import schema
from adapters.ledger.connecting import connect
from adapters.ledger.restore import restore
from adapters.ledger.store import Session, StoreError
from adapters.ledger.tree import Frontier
from domain.errors import BadInput


class Restored(NamedTuple):
    size: int
    root: bytes
    # The size of the last checkpoint that the entries were checked against, or 0.
    signed: int
    # The highest position on the topic.
    last: int
    strays: int


def restore_from_topic(settings: Settings, db: str, upto: int | None = None) -> Restored:
    """All or nothing."""
    with no_empty_file_left(db):
        with closing(connect(db, create=True)) as store, store.session() as session:
            if schema.version_of(session):  # known before the topic is read, which may take long
                raise StoreError(f"{store.name} holds a ledger already. Choose an empty store.")
        with spooled(settings) as spool:
            if upto and upto > spool.last:
                raise BadInput(f"--upto: the topic ends at entry {spool.last:,}. Nothing was restored.")
            size, outcome = upto or max(spool.last, spool.signed), []

            def check(session: Session, tree: Frontier) -> None:
                notes = (note for covers, note in spool.checkpoints() if covers <= size)
                last = restore_checkpoints(session, tree.size, notes)
                outcome.append(Restored(tree.size, tree.root(), last.size if last else 0, spool.last, spool.strays))

            restore(db, _unbroken(spool, size), check).close()
            return outcome[0]


def _unbroken(spool: Spool, size: int) -> Iterator[bytes]:
    entries = spool.entries()
    for wanted in range(1, size + 1):
        position, state, disputed = next(entries, (0, b"", False))
        if position != wanted or disputed:
            fault = "is there twice, with different contents" if position == wanted else "is missing"
            again = "If the relay is running, try again. " if position != wanted and wanted > spool.signed else ""
            less = f"To restore the entries before it, give --upto {wanted - 1}." if wanted > 1 else ""
            raise BadInput(f"on {spool.topic}, entry {wanted:,} {fault}. Nothing was restored. {again}{less}".strip())
        yield state
