"""Connections to either database, behind one small interface. SQL is written once, with `?` for a parameter."""

import sys
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal, TypeVar

from eventsourcing.persistence import Connection, ConnectionPool, ConnectionPoolClosedError, ConnectionUnavailableError

from adapters.ledger.store_thread import Behind
from domain.errors import SafeworkingError

Dialect = Literal["sqlite", "postgres"]
Params = Sequence[Any]
LOCK_WAIT_S = 60
# For a writer that wants the lock, and has nothing to read in the same trip.
JUST_LOCK = "SELECT 1"
# A statement takes the interpreter's lock several times, and waits this long for it each time.
SWITCH_S = 0.0005

T = TypeVar("T")


class StoreError(SafeworkingError):
    """The database failed, or cannot be reached. Sending the same message again later is safe."""


class Duplicate(StoreError):
    """A row has the key of another."""


class NoLedger(SafeworkingError):
    pass


class Session(Connection[Any]):
    """One connection. Outside `lock` and `freeze`, each statement stands alone."""

    dialect: Dialect
    # Whatever uses the connection must first let this catch up.
    _behind: Behind | None = None

    @abstractmethod
    def rows(self, sql: str, params: Params = ()) -> list[Any]:
        """Runs a statement, and gives its rows if it has any."""

    @abstractmethod
    def insert(self, table: str, rows: Sequence[Params]) -> None: ...

    @abstractmethod
    def among(self, sql: str, values: Sequence[str]) -> list[Any]:
        """Runs a query that ends in a column's name, for the rows where that column is one of `values`."""

    @abstractmethod
    def lock(self, then: str = JUST_LOCK) -> list[Any]:
        """Starts the one writing transaction that the ledger allows at a time, and runs a query in it."""

    @abstractmethod
    def freeze(self) -> None:
        """Starts a reading transaction, which sees one moment of the store and holds no writer up."""

    @abstractmethod
    def has_table(self, name: str) -> bool: ...

    def commit(self) -> None:
        self.rows("COMMIT")

    def soon(self, work: Callable[..., T], *args: Any) -> Callable[[], T]:
        """Does work on this connection before any that is asked for later. Gives a function for its result."""
        if self._behind:
            return self._behind.start(work, *args)
        result = work(*args)
        return lambda: result

    @contextmanager
    def overlapping(self) -> Iterator[None]:
        """Within this, `soon` does not wait: the database works on one core while the caller has another."""
        interval = sys.getswitchinterval()
        self._behind = Behind()
        try:
            sys.setswitchinterval(SWITCH_S)
            yield
            self._behind.catch_up()
        finally:
            sys.setswitchinterval(interval)
            self.stop_overlapping()

    def stop_overlapping(self) -> None:
        if self._behind:
            self._behind.stop()
            self._behind = None


class Store(ConnectionPool[Session]):
    dialect: Dialect
    # Fit to show: it holds no password.
    name: str

    def __init__(self) -> None:
        super().__init__(pool_size=8, max_overflow=24, pool_timeout=LOCK_WAIT_S)

    @contextmanager
    def session(self) -> Iterator[Session]:
        """A connection, whose transaction is rolled back unless it was committed."""
        try:
            session = self.get_connection()
        except ConnectionUnavailableError:
            raise StoreError(f"{self.name}: every connection is busy. Try again.") from None
        except ConnectionPoolClosedError:
            raise StoreError(f"{self.name} has been closed. Open it again.") from None
        try:
            yield session
        finally:
            session.stop_overlapping()  # again, in case of a second Ctrl-C: no insert may follow the rollback
            try:
                session.rollback()
            except StoreError:
                session.close()
            self.put_connection(session)

    def rows(self, sql: str, params: Params = ()) -> list[Any]:
        with self.session() as session:
            return session.rows(sql, params)

    def among(self, sql: str, values: Sequence[str]) -> list[Any]:
        with self.session() as session:
            return session.among(sql, values)
