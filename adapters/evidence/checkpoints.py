"""A ledger's public keys and its checkpoints. Nothing here needs the private key."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from adapters.evidence.merkle import Nodes
from adapters.evidence.signed_notes import Checkpoint, VerifierKey
from adapters.ledger import checkpoint_rows
from adapters.ledger.ledger import Ledger
from adapters.ledger.store import Session
from adapters.ledger.tree import Query, stored_frontier, stored_node
from domain.errors import BadInput, SafeworkingError
from domain.events.evidence import KeyAdopted
from domain.times import micros
from safeworking.entries import Damaged, decode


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
    keys = []
    for state, position in checkpoint_rows.key_entries(query):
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


def _kept(row: checkpoint_rows.CheckpointRow) -> Kept:
    try:
        return Kept(row.number, row.recorded, Checkpoint.parse(row.note))
    except (BadInput, TypeError):
        raise Damaged(f"checkpoint {row.number} cannot be read") from None


def latest_in(query: Query) -> Kept | None:
    row = checkpoint_rows.latest(query)
    return _kept(row) if row else None


def kept_in(query: Query, after: int = 0) -> Iterator[Kept]:
    return map(_kept, checkpoint_rows.after(query, after))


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
    if found := checkpoint_rows.of_size(ledger.store.rows, size):
        return _kept(found).checkpoint
    raise NoCheckpoint(f"no checkpoint has size {size}. The latest has {latest.size}; see `safeworking checkpoints`.")


def keep(session: Session, checkpoint: Checkpoint) -> None:
    """Stores a checkpoint, in the caller's writing transaction, unless one as large is there."""
    latest = latest_in(session.rows)
    if latest is None or latest.checkpoint.size < checkpoint.size:
        checkpoint_rows.add(session, latest.number + 1 if latest else 1, checkpoint.size, checkpoint.note)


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
