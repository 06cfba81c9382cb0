"""The topics' copy of a ledger, put in order on disk: partitions interleave, records repeat, and memory is bounded."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from adapters.kafka import cloudevents
from adapters.kafka.scan import Scan, scanning
from adapters.kafka.settings import Settings
from adapters.kafka.standing import earliest
from domain.errors import BadInput, SafeworkingError

_TABLES = """
    PRAGMA journal_mode = OFF;
    CREATE TABLE entries (position INTEGER PRIMARY KEY, state BLOB, disputed INTEGER DEFAULT 0);
    CREATE TABLE checkpoints (size INTEGER, note TEXT, source TEXT, PRIMARY KEY (size, note, source));
"""
_KEEP = (
    "INSERT INTO entries (position, state) VALUES (?, ?) "
    "ON CONFLICT (position) DO UPDATE SET disputed = 1 WHERE state != excluded.state"
)


class Spool:
    def __init__(self, db: sqlite3.Connection, settings: Settings) -> None:
        self._db, self.topic = db, settings.events
        self.records = 0
        # Records that are not this ledger's relay's.
        self.strays = 0
        # The highest position on each partition.
        self.tails: dict[int, int] = {}
        db.executescript(_TABLES)
        # Checkpoints first: each went out after its entries, so the entries read next must cover them all.
        with scanning(settings, settings.checkpoints) as scan:
            db.executemany("INSERT OR IGNORE INTO checkpoints VALUES (?, ?, ?)", self._checkpoints(scan))
        with scanning(settings, settings.events) as scan:
            if not (first := earliest(scan)):
                raise BadInput(f"the topic {self.topic} holds no entries. Check --prefix, or run `safeworking relay`.")
            self.source, self.partitions = first.source, first.partitions
            db.executemany(_KEEP, self._entries(scan))
        self.strays += db.execute("DELETE FROM checkpoints WHERE source != ?", [self.source]).rowcount
        self.last = max(self.tails.values())
        self.repeats: int = self.records - db.execute("SELECT count(*) FROM entries").fetchone()[0]
        self.signed: int = db.execute("SELECT max(size) FROM checkpoints").fetchone()[0] or 0

    def entries(self) -> Iterator[tuple[int, bytes, bool]]:
        """Each position that the topic has, its first bytes there, and whether a repeat contradicts them."""
        return self._db.execute("SELECT position, state, disputed FROM entries ORDER BY position")

    def checkpoints(self) -> Iterator[tuple[int, str]]:
        return self._db.execute("SELECT size, note FROM checkpoints ORDER BY size")

    def _entries(self, scan: Scan) -> Iterator[tuple[int, bytes]]:
        for record in scan.records():
            found = cloudevents.read_entry(record.value)
            if found and found.source == self.source:
                self.records += 1
                self.tails[record.partition] = max(self.tails.get(record.partition, 0), found.position)
                yield found.position, found.state
            else:
                self.strays += 1

    def _checkpoints(self, scan: Scan) -> Iterator[tuple[Any, ...]]:
        for record in scan.records():
            if found := cloudevents.read_checkpoint(record.value):
                yield found.size, found.note, found.source
            else:
                self.strays += 1


@contextmanager
def spooled(settings: Settings) -> Iterator[Spool]:
    with closing(sqlite3.connect("")) as db:  # a file with no name, which goes when it is closed
        try:
            yield Spool(db, settings)
        except sqlite3.Error as error:
            raise SafeworkingError(f"sorting the topic failed: {error}. Set TMPDIR to a folder with room.") from None
