"""Temporary SQLite files, for what outgrows memory. None is a ledger, and none outlives its connection."""

import sqlite3
from collections.abc import Iterable, Iterator

ScratchFile = sqlite3.Connection
ScratchError = sqlite3.Error


def scratch_file() -> ScratchFile:
    return sqlite3.connect("")  # a private file with no name, which goes when it is closed


class DiskDictionary:
    def __init__(self) -> None:
        self._db = scratch_file()
        self._db.execute("PRAGMA journal_mode = OFF")
        self._db.execute("CREATE TABLE memo (key BLOB PRIMARY KEY, value BLOB) WITHOUT ROWID")

    def get(self, key: bytes) -> bytes | None:
        row = self._db.execute("SELECT value FROM memo WHERE key = ?", (key,)).fetchone()
        return row[0] if row else None

    def update(self, items: Iterable[tuple[bytes, bytes]]) -> None:
        """It is quickest with the keys in order."""
        with self._db:
            self._db.executemany("INSERT OR REPLACE INTO memo VALUES (?, ?)", items)

    def close(self) -> None:
        self._db.close()


class LedgerCopy:
    """Entries and checkpoints, taken in any order and any number of times, and given back in order and once each."""

    def __init__(self, db: ScratchFile) -> None:
        self._db = db
        db.executescript("""
            PRAGMA journal_mode = OFF;
            CREATE TABLE entries (position INTEGER PRIMARY KEY, state BLOB, disputed INTEGER DEFAULT 0);
            CREATE TABLE checkpoints (size INTEGER, note TEXT, source TEXT, PRIMARY KEY (size, note, source));
        """)

    def add_entries(self, entries: Iterable[tuple[int, bytes]]) -> None:
        """Each is a position and its stored bytes."""
        sql = (
            "INSERT INTO entries (position, state) VALUES (?, ?) "
            "ON CONFLICT (position) DO UPDATE SET disputed = 1 WHERE state != excluded.state"
        )
        self._db.executemany(sql, entries)

    def add_checkpoints(self, checkpoints: Iterable[tuple[int, str, str]]) -> None:
        """Each is a size, a note, and the source that names its ledger."""
        self._db.executemany("INSERT OR IGNORE INTO checkpoints VALUES (?, ?, ?)", checkpoints)

    def drop_foreign_checkpoints(self, own_source: str) -> int:
        """Gives how many there were."""
        return self._db.execute("DELETE FROM checkpoints WHERE source != ?", [own_source]).rowcount

    def entry_count(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM entries").fetchone()[0])

    def signed_size(self) -> int:
        """The size of the largest checkpoint, or 0."""
        return int(self._db.execute("SELECT max(size) FROM checkpoints").fetchone()[0] or 0)

    def entries(self) -> Iterator[tuple[int, bytes, bool]]:
        """Each position, the first bytes given for it, and whether a repeat contradicted them."""
        return self._db.execute("SELECT position, state, disputed FROM entries ORDER BY position")

    def checkpoints(self) -> Iterator[tuple[int, str]]:
        return self._db.execute("SELECT size, note FROM checkpoints ORDER BY size")
