"""Signs checkpoints, and never one that contradicts an earlier."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pydantic import JsonValue

from adapters.evidence.checkpoints import keep, keys_in, latest_checkpoint, latest_in, nodes_of, verifier_keys
from adapters.evidence.keyfile import NEVER_HAD_ONE, SETTING, CannotSign, KeyFile, NoKey, key_path
from adapters.evidence.merkle import check_consistency, prove_consistency
from adapters.evidence.signed_notes import Checkpoint, SigningKey
from adapters.ledger.ledger import Ledger
from adapters.ledger.reader import Reader
from adapters.ledger.tree import Query, stored_frontier
from adapters.output.text import printable
from domain.errors import SafeworkingError
from domain.events.evidence import ExportMade

Warn = Callable[[str], None]


class Inconsistent(CannotSign):
    """The ledger is not a continuation of what its key has signed."""


def to_stderr(text: str) -> None:
    print(f"Warning: {printable(text)}", file=sys.stderr)


@contextmanager
def key_of(ledger: Ledger) -> Iterator[KeyFile]:
    keys = verifier_keys(ledger)
    if not keys:
        raise NoKey(NEVER_HAD_ONE)
    origin = keys[-1].key.name
    with KeyFile.held(key_path(ledger.store, origin)) as file:
        if file.origin != origin:
            raise CannotSign(f"{file.path} is the key of another ledger. Check --db and {SETTING}.")
        yield file


def require_continuation(query: Query, earlier: Checkpoint | None, size: int, root: bytes) -> None:
    if earlier is None:
        return
    # A checked proof, and not a comparison of stored hashes, which the database's administrator could arrange.
    if earlier.size > size:
        fault = f"it has {size:,} entries, and a checkpoint of {earlier.size:,} was signed before"
    elif check_consistency(
        earlier.size, earlier.root, size, root, prove_consistency(nodes_of(query), earlier.size, size)
    ):
        return
    else:
        fault = f"its first {earlier.size:,} entries are not those that were signed before"
    raise Inconsistent(
        f"refusing to sign this ledger: {fault}. It was restored from an older backup, or altered. Restore the "
        "newest copy. If entries are lost for good, put that on record with `safeworking key replace`."
    )


def sign_with(ledger: Ledger, file: KeyFile) -> tuple[Checkpoint, SigningKey]:
    with ledger.store.session() as session:
        session.lock()
        size = Reader(session.rows).head().size
        root, latest = stored_frontier(session.rows, size).root(), latest_in(session.rows)
        for earlier in (file.last, latest.checkpoint if latest else None):
            require_continuation(session.rows, earlier, size, root)
        current = keys_in(session.rows)[-1]
        key = next((key for key in file.keys if key.verifier == current.key), None)
        if key is None:
            raise CannotSign(f"{file.path} is not the key that entry {current.position} adopted. Use the newer file.")
        checkpoint = key.checkpoint(size, root)
        # Remembered before anyone can see it. Its entries are committed already, so a crash here loses nothing.
        if (file.last, file.keys) != (checkpoint, [key]):
            file.last, file.keys = checkpoint, [key]
            file.save()
        keep(session, checkpoint)
        session.commit()
    return checkpoint, key


def sign_now(ledger: Ledger) -> Checkpoint:
    """A checkpoint of the whole ledger: the latest again, if nothing has been added. Raises `CannotSign`."""
    with key_of(ledger) as file:
        return sign_with(ledger, file)[0]


def checkpoint_after_ingest(ledger: Ledger, warn: Warn = to_stderr) -> Checkpoint | None:
    """Never fails, since what it follows is on record already."""
    try:
        return sign_now(ledger)
    except (SafeworkingError, OSError) as error:
        warn(f"no checkpoint was signed: {error}")
        return None


def freshest_checkpoint(ledger: Ledger, warn: Warn = to_stderr) -> Checkpoint | None:
    """One that covers every entry if that can be had, and otherwise the latest."""
    latest = latest_checkpoint(ledger)
    if latest and latest.size == ledger.size():
        return latest
    return checkpoint_after_ingest(ledger, warn) or latest


def record_export(
    ledger: Ledger,
    by: str,
    what: str,
    checkpoint: Checkpoint | None,
    details: dict[str, JsonValue] | None = None,
    sha256: str | None = None,
) -> int:
    size = checkpoint.size if checkpoint else None
    return ledger.note(ExportMade(by=by, what=what, checkpoint=size, details=details or {}, sha256=sha256))
