"""Receipts (C2SP tlog-proof) and consistency proofs. Each ends in the one checkpoint that it is pinned to."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from adapters.evidence import merkle
from adapters.evidence.checkpoints import NoCheckpoint, checkpoint_of, nodes_of
from adapters.evidence.signed_notes import Checkpoint, NotProved, VerifierKey, from_base64, to_base64
from adapters.evidence.signing import sign_now
from adapters.ledger.ledger import Ledger
from domain.errors import BadInput
from safeworking.entries import Damaged, leaf_hash

RECEIPT = "c2sp.org/tlog-proof@v1"

_NUMBER = r"(0|[1-9][0-9]{0,17})"
_PATH_AND_NOTE = r"((?:\S{44}\n){0,64})\n(.+)"
_RECEIPT = re.compile(rf"{re.escape(RECEIPT)}\nextra (\S+)\nindex {_NUMBER}\n{_PATH_AND_NOTE}", re.DOTALL)
_CONSISTENCY = re.compile(rf"old {_NUMBER}\n{_PATH_AND_NOTE}", re.DOTALL)


class Receipt(NamedTuple):
    position: int
    state: bytes
    checkpoint: Checkpoint
    key: VerifierKey


def _path_and_note(path: Iterable[bytes], checkpoint: Checkpoint) -> str:
    return "".join(f"{to_base64(node)}\n" for node in path) + f"\n{checkpoint.note}"


def receipt(ledger: Ledger, position: int, size: int | None = None) -> str:
    """Against the checkpoint of `size`, or else the latest. One is signed if the latest falls short."""
    checkpoint, state = checkpoint_of(ledger, size), ledger.read.stored(position)
    if state is None:
        raise BadInput(f"there is no entry {position}. The ledger has entries 1 to {ledger.size()}.")
    if position > checkpoint.size:
        if size is not None:
            raise NoCheckpoint(f"the checkpoint of {size} entries was signed before entry {position}. Use a later one.")
        checkpoint = sign_now(ledger)
    path = merkle.prove_inclusion(nodes_of(ledger.store.rows), position - 1, checkpoint.size)
    if not merkle.check_inclusion(leaf_hash(state), position - 1, checkpoint.size, path, checkpoint.root):
        raise Damaged(f"entry {position}, or the tree over it, is not what was signed")
    return f"{RECEIPT}\nextra {to_base64(state)}\nindex {position - 1}\n{_path_and_note(path, checkpoint)}"


def check_receipt(text: str, keys: list[VerifierKey]) -> Receipt:
    try:
        if not (match := _RECEIPT.fullmatch(text)):
            raise ValueError
        state, index, path = from_base64(match[1]), int(match[2]), [*map(from_base64, match[3].split())]
        checkpoint = Checkpoint.parse(match[4])
    except (ValueError, BadInput):
        raise BadInput("that is not a receipt, or it has been cut short. Use the file just as it was given.") from None
    key = checkpoint.require_signer(keys)
    if not merkle.check_inclusion(leaf_hash(state), index, checkpoint.size, path, checkpoint.root):
        raise NotProved(f"what it holds is not entry {index + 1} of the signed ledger.")
    return Receipt(index + 1, state, checkpoint, key)


def consistency(ledger: Ledger, old_size: int, size: int | None = None) -> str:
    """That the checkpoint of `size`, or else the latest, only adds to the first `old_size` entries."""
    checkpoint = checkpoint_of(ledger, size)
    if not 0 < old_size <= checkpoint.size:
        raise BadInput(f"the earlier size is {old_size}. It must be from 1 to the later size, {checkpoint.size}.")
    path = merkle.prove_consistency(nodes_of(ledger.store.rows), old_size, checkpoint.size)
    return f"old {old_size}\n{_path_and_note(path, checkpoint)}"


def check_consistency(text: str, old: Checkpoint, keys: list[VerifierKey]) -> Checkpoint:
    """Gives the later checkpoint."""
    try:
        if not (match := _CONSISTENCY.fullmatch(text)):
            raise ValueError
        path, new = [*map(from_base64, match[2].split())], Checkpoint.parse(match[3])
    except (ValueError, BadInput):
        raise BadInput("that is not a consistency proof, or it has been cut short.") from None
    new.require_signer(keys)
    if new.origin != old.origin or not old.signer(keys):
        raise NotProved("the earlier checkpoint is of another ledger, or is not signed by a key given.")
    if int(match[1]) != old.size:
        raise NotProved(f"it starts from {match[1]} entries, and the earlier checkpoint has {old.size}.")
    if not merkle.check_consistency(old.size, old.root, new.size, new.root, path):
        raise NotProved(f"the later ledger does not begin with the {old.size:,} entries of the earlier checkpoint.")
    return new
