"""Makes a ledger in an empty store from another's entries, byte for byte, so that it has the same root."""

from collections.abc import Callable, Iterable
from itertools import islice

from adapters.ledger import tables
from adapters.ledger.connecting import connect
from adapters.ledger.ledger import Ledger
from adapters.ledger.mapper import row_of
from adapters.ledger.rebuild import rebuild
from adapters.ledger.store import Session
from adapters.ledger.tree import Frontier
from domain.errors import BadInput
from domain.events.railway import LayoutRecorded
from domain.times import DAWN
from safeworking.entries import Damaged, decode

BATCH = 2000


def restore(db: str, entries: Iterable[bytes], before_commit: Callable[[Session, Frontier], None]) -> Ledger:
    """All or nothing. `before_commit` can check the root and add the checkpoints, and raises to call it off."""
    ledger = Ledger(connect(db, create=True))
    with ledger.closed_on_failure():
        with ledger.store.session() as session:
            session.lock()
            tables.make(ledger.store, session)
            before_commit(session, _copy(ledger, session, entries))
            session.commit()
        rebuild(ledger)
    return ledger


def _copy(ledger: Ledger, session: Session, entries: Iterable[bytes]) -> Frontier:
    tree, horizon, rest = Frontier(), DAWN, enumerate(entries, 1)
    versions: dict[str, int] = {}
    while batch := list(islice(rest, BATCH)):
        rows = []
        for position, state in batch:
            try:
                entry = decode(state, position)
            except Damaged as error:
                raise BadInput(f"{error.what}. Nothing was restored.") from None
            version = versions[entry.originator_id] = versions.get(entry.originator_id, 0) + 1
            first_is_layout = position > 1 or isinstance(entry.event, LayoutRecorded)
            if (entry.position, entry.originator_version) != (position, version) or not first_is_layout:
                raise BadInput(f"entry {position} is missing or out of order. Nothing was restored.")
            rows.append(row_of(entry, state, horizon))
            horizon = rows[-1].horizon_us
        ledger.recorder.insert_events(rows, session=session, tree=tree)
    if not tree.size:
        raise BadInput("there are no entries to restore.")
    return tree
