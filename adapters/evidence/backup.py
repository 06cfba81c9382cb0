"""A whole ledger in one gzip file of JSON lines: a header, the entries' exact bytes, the checkpoints, and the root."""

import gzip
import json
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

from adapters.evidence.checkpoints import kept_in, latest_in, restore_checkpoints
from adapters.evidence.files import MAX_ENTRY_BYTES
from adapters.evidence.keys import no_empty_file_left
from adapters.evidence.signed_notes import to_base64
from adapters.ledger.ledger import Ledger
from adapters.ledger.restore import restore
from adapters.ledger.store import Session
from adapters.ledger.tree import Frontier, stored_frontier
from domain.errors import BadInput
from safeworking.entries import Damaged, leaf_hash

FORMAT, VERSION = "safeworking-backup", 1


def _line(**fields: object) -> bytes:
    return json.dumps(fields).encode() + b"\n"


def write_backup(ledger: Ledger, out: BinaryIO) -> Frontier:
    """Recording can go on meanwhile. It adds no entry, so that the copy and the original have one root."""
    latest = latest_in(ledger.store.rows)
    size, tree = ledger.size(), Frontier()
    signed = latest.checkpoint if latest else None
    with gzip.GzipFile("", "wb", 3, out, mtime=0) as file:
        file.write(_line(format=FORMAT, version=VERSION, entries=size, checkpoints=latest.number if latest else 0))
        for stored in ledger.stored(upto=size):
            if not isinstance(stored.state, bytes):
                raise Damaged(f"entry {stored.id} cannot be read")
            file.write(stored.state + b"\n")
            tree.extend([leaf_hash(stored.state)])
            if signed and signed.size == tree.size and signed.root == tree.root():
                signed = None
        # A backup that could not be restored is worse than none.
        if signed or tree.root() != stored_frontier(ledger.store.rows, size).root():
            raise Damaged("its entries are not those that were hashed and signed")
        for number, kept in zip(range(1, latest.number + 1 if latest else 1), kept_in(ledger.store.rows), strict=False):
            if kept.number != number:
                raise Damaged(f"checkpoint {number} is missing")
            file.write(_line(checkpoint=kept.checkpoint.note))
        file.write(_line(root=to_base64(tree.root())))
    return tree


class _Lines:
    def __init__(self, source: BinaryIO) -> None:
        self.file = gzip.GzipFile(fileobj=source)

    def read(self, *, last: bool = False) -> bytes:
        try:
            line = self.file.readline(MAX_ENTRY_BYTES)
            if line.endswith(b"\n") and not (last and self.file.read(1)):
                return line[:-1]
        except (EOFError, gzip.BadGzipFile, zlib.error):
            pass
        raise BadInput("the backup is damaged or cut short. Nothing was restored. Fetch another copy.")

    def field(self, name: str, *, last: bool = False) -> str:
        try:
            if isinstance(value := json.loads(self.read(last=last))[name], str):
                return value
        except (ValueError, KeyError, TypeError, RecursionError):
            pass
        raise BadInput(f"the backup is damaged: its {name} cannot be read. Nothing was restored.")

    def header(self) -> Any:
        try:
            header = json.loads(self.read())
            if header["format"] == FORMAT and header["version"] > VERSION:
                said = f"the backup is in format {header['version']}, from a newer safeworking. Upgrade."
            elif header["format"] == FORMAT and type(header["entries"]) is type(header["checkpoints"]) is int:
                return header
            else:
                raise ValueError
        except (ValueError, KeyError, TypeError, RecursionError, BadInput):
            said = "that is not a safeworking backup. `safeworking backup` makes one."
        raise BadInput(said)


def restore_backup(source: BinaryIO, db: str) -> Ledger:
    """Into an empty store. Every checkpoint and the root are checked before anything is committed."""
    lines = _Lines(source)
    header = lines.header()

    def entries() -> Iterator[bytes]:
        return (lines.read() for _ in range(header["entries"]))

    def finish(session: Session, tree: Frontier) -> None:
        restore_checkpoints(session, tree.size, (lines.field("checkpoint") for _ in range(header["checkpoints"])))
        if lines.field("root", last=True) != to_base64(tree.root()):
            raise BadInput("the backup's entries do not have the root that it states. Nothing was restored.")

    with no_empty_file_left(db):
        return restore(db, entries(), finish)
