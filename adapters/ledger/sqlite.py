"""The ledger in one SQLite file."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from adapters.ledger.store import JUST_LOCK, LOCK_WAIT_S, Duplicate, NoLedger, Params, Session, Store, StoreError

CACHE_KIB = 64 * 1024
MOST_PARAMETERS = 32_766
ANY_LENGTH_TO = 16

T = TypeVar("T")


def _failure(name: str, error: sqlite3.Error) -> StoreError:
    if "locked" in str(error):
        return StoreError(f"{name}: another writer has held the ledger for {LOCK_WAIT_S} s. Try again when it ends.")
    if "not a database" in str(error):
        return StoreError(f"{name} is not a safeworking ledger. Check --db.")
    return (Duplicate if "UNIQUE" in str(error) else StoreError)(f"{name}: {error}.")


def _in_runs(items: Sequence[T], most: int) -> Iterator[Sequence[T]]:
    """Long runs come in few lengths, since each length is a statement to compile and to keep."""
    start = 0
    while left := min(most, len(items) - start):
        length = left if left <= ANY_LENGTH_TO else 1 << left.bit_length() - 1
        yield items[start : start + length]
        start += length


def _bind_sooner(params: list[Any], width: int) -> None:
    """sqlite3 searches for an adapter for each `bytes`, and takes a `bytearray` as it is."""
    for column in range(width):
        if type(params[column]) is bytes and None not in (values := params[column::width]):
            params[column::width] = map(bytearray, values)


class SQLiteSession(Session):
    dialect = "sqlite"

    def __init__(self, name: str, connection: sqlite3.Connection) -> None:
        super().__init__()
        self.name = name
        self.connection = connection
        self._parameters = min(MOST_PARAMETERS, connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER))

    def rows(self, sql: str, params: Params = ()) -> list[Any]:
        if self._behind:
            self._behind.catch_up()
        try:
            return self.connection.execute(sql, params).fetchall()
        except sqlite3.Error as error:
            raise _failure(self.name, error) from error

    def insert(self, table: str, rows: Sequence[Params]) -> None:
        # Many rows to a statement: far cheaper than `executemany`, which starts the statement anew for each.
        for some in _in_runs(rows, self._parameters // len(rows[0]) if rows else 0):
            values = f",({','.join('?' * len(some[0]))})" * len(some)
            params = list(chain.from_iterable(some))
            if len(some) > ANY_LENGTH_TO:
                _bind_sooner(params, len(some[0]))
            # OR ROLLBACK spares SQLite a journal to undo just this statement.
            self.rows(f"INSERT OR ROLLBACK INTO {table} VALUES {values[1:]}", params)

    def among(self, sql: str, values: Sequence[str]) -> list[Any]:
        parts = _in_runs(values, self._parameters)
        return [row for part in parts for row in self.rows(f"{sql} IN ({','.join('?' * len(part))})", part)]

    def lock(self, then: str = JUST_LOCK) -> list[Any]:
        self.rows("BEGIN IMMEDIATE")
        return self.rows(then)

    def freeze(self) -> None:
        self.rows("BEGIN")
        self.rows("SELECT count(*) FROM sqlite_master")  # the moment is fixed by the first read

    def has_table(self, name: str) -> bool:
        return bool(self.rows("SELECT 1 FROM sqlite_master WHERE name = ?", [name]))

    def rollback(self) -> None:
        if self.connection.in_transaction:
            self.rows("ROLLBACK")

    def cursor(self) -> sqlite3.Cursor:
        return self.connection.cursor()

    def _close(self) -> None:
        self.connection.close()
        super()._close()


class SQLiteStore(Store):
    dialect = "sqlite"

    def __init__(self, db: str, *, create: bool) -> None:
        super().__init__()
        self.name = db
        self.path = Path(db).expanduser().resolve()
        self.create = create
        if self.path.is_dir():
            raise StoreError(f"{db} is a folder. Give --db the path of a file.")
        if create and not self.path.parent.is_dir():
            raise StoreError(f"{db}: its folder does not exist. Make the folder first.")
        if not create and not self.path.exists():
            raise NoLedger(f"there is no ledger at {db}. Check --db, or make one with `safeworking init LAYOUT`.")

    def _create_connection(self) -> Session:
        mode = "rwc" if self.create else "rw"
        if not os.access(self.path.parent, os.W_OK) and not Path(f"{self.path}-wal").exists():
            mode = "ro&immutable=1"  # a copy on read-only media, where SQLite cannot make its working files
        try:
            connection = sqlite3.connect(
                f"{self.path.as_uri()}?mode={mode}",
                uri=True,
                timeout=LOCK_WAIT_S,
                isolation_level=None,
                check_same_thread=False,
            )
        except sqlite3.Error as error:
            raise _failure(self.name, error) from error
        session = SQLiteSession(self.name, connection)
        try:
            if self.create and not session.rows("SELECT 1 FROM sqlite_master"):
                session.rows("PRAGMA journal_mode = WAL")
            for setting in (
                "synchronous = FULL",  # in WAL mode, anything less can lose an acknowledged commit with the power
                "fullfsync = ON",
                "recursive_triggers = ON",  # so that REPLACE meets the trigger against deleting
                f"cache_size = -{CACHE_KIB}",
                f"journal_size_limit = {CACHE_KIB * 1024}",
            ):
                session.rows(f"PRAGMA {setting}")
        except StoreError:
            session.close()
            raise
        return session
