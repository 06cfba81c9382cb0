"""A ledger's public keys and its checkpoints. Nothing here needs the private key."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from adapters.evidence.merkle import Nodes
from adapters.evidence.notes import Checkpoint, VerifierKey
from adapters.ledger.ledger import Ledger
from adapters.ledger.mapper import Damaged, decode
from adapters.ledger.store import Session
from adapters.ledger.tree import Query, stored_frontier, stored_node
from domain.errors import BadInput, SafeworkingError
from domain.events.evidence import KeyAdopted
from domain.times import NEVER, micros

PAGE = 500
_SELECT = "SELECT number, recorded_us, note FROM checkpoints"


class NoCheckpoint(SafeworkingError):
    pass


class LedgerKey(NamedTuple):
    """A key, and the entry from which it signs."""

    key: VerifierKey
    position: int
    recorded: int
    event: KeyAdopted


class Kept(NamedTuple):
    """A checkpoint in the store. Numbers have no gaps. `recorded` is when its last entry was recorded."""

    number: int
    recorded: int
    checkpoint: Checkpoint


def nodes_of(query: Query) -> Nodes:
    return partial(stored_node, query)


def keys_in(query: Query) -> list[LedgerKey]:
    sql = "SELECT state, notification_id FROM stored_events WHERE originator_id = ? ORDER BY originator_version"
    keys = []
    for state, position in query(sql, [KeyAdopted.stream]):
        entry = decode(state, position)
        try:
            if not isinstance(entry.event, KeyAdopted):
                raise BadInput
            keys.append(LedgerKey(VerifierKey.parse(entry.event.key), position, micros(entry.timestamp), entry.event))
        except BadInput:
            raise Damaged(f"entry {position} should hold a key, and does not") from None
    return keys


def verifier_keys(ledger: Ledger) -> list[LedgerKey]:
    """Every key that the ledger has had, oldest first."""
    return keys_in(ledger.store.rows)


def key_for(keys: Sequence[LedgerKey], size: int) -> list[VerifierKey]:
    """The one key that may sign a checkpoint of this size, if there is one."""
    return [each.key for each in keys if each.position <= size][-1:]


def _kept(row: Sequence[Any]) -> Kept:
    try:
        return Kept(row[0], row[1], Checkpoint.parse(row[2]))
    except (BadInput, TypeError):
        raise Damaged(f"checkpoint {row[0]} cannot be read") from None


def latest_in(query: Query) -> Kept | None:
    return next(map(_kept, query(f"{_SELECT} ORDER BY number DESC LIMIT 1", [])), None)


def kept_in(query: Query, after: int = 0) -> Iterator[Kept]:
    while page := query(f"{_SELECT} WHERE number > ? ORDER BY number LIMIT {PAGE}", [after]):
        yield from map(_kept, page)
        after = page[-1][0]


def latest_checkpoint(ledger: Ledger) -> Checkpoint | None:
    kept = latest_in(ledger.store.rows)
    return kept.checkpoint if kept else None


def checkpoints_after(ledger: Ledger, number: int = 0) -> Iterator[Kept]:
    return kept_in(ledger.store.rows, number)


def checkpoint_of(ledger: Ledger, size: int | None = None) -> Checkpoint:
    """The checkpoint of exactly this size, or the latest."""
    latest = latest_checkpoint(ledger)
    if latest is None:
        raise NoCheckpoint("the ledger has no checkpoint. Sign one with `safeworking checkpoint`.")
    if size is None:
        return latest
    if found := ledger.store.rows(f"{_SELECT} WHERE size = ?", [min(max(size, 0), NEVER)]):
        return _kept(found[0]).checkpoint
    raise NoCheckpoint(f"no checkpoint has size {size}. The latest has {latest.size}; see `safeworking checkpoints`.")


def keep(session: Session, checkpoint: Checkpoint) -> None:
    """Stores a checkpoint, in the caller's writing transaction, unless one as large is there."""
    latest = latest_in(session.rows)
    if latest is None or latest.checkpoint.size < checkpoint.size:
        sql = "SELECT recorded_us FROM stored_events WHERE notification_id = ?"
        ((recorded,),) = session.rows(sql, [checkpoint.size])
        session.insert(
            "checkpoints", [(latest.number + 1 if latest else 1, checkpoint.size, recorded, checkpoint.note)]
        )


def restore_checkpoints(session: Session, size: int, notes: Iterable[str]) -> Checkpoint | None:
    """Checks checkpoints, oldest first, against the `size` entries just restored, and stores them. Gives the last."""
    keys, checkpoint = keys_in(session.rows), None
    for note in notes:
        checkpoint = Checkpoint.parse(note)
        if checkpoint.size > size:
            fault = f"there are only {size} entries"
        elif not checkpoint.signer(key_for(keys, checkpoint.size)):
            fault = "it is not signed by the ledger's key"
        elif stored_frontier(session.rows, checkpoint.size).root() != checkpoint.root:
            fault = "the entries are not those that it signed"
        else:
            keep(session, checkpoint)
            continue
        raise BadInput(f"the checkpoint of {checkpoint.size} entries fails: {fault}. Nothing was restored.")
    return checkpoint
