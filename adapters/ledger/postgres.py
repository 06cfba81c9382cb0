"""The ledger in a Postgres database."""

import select
from collections.abc import Sequence
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from psycopg.pq import PGconn, Ping, TransactionStatus

from adapters.ledger.store import JUST_LOCK, LOCK_WAIT_S, Duplicate, Params, Session, Store, StoreError

# An advisory lock, since a role that may only insert cannot lock the table. Holding it from before the head is read
# until the commit makes the order of positions the order of commits, so a reader that follows them skips nothing.
WRITER_LOCK = "SELECT pg_advisory_xact_lock(hashtext('safeworking'), hashtext(current_schema()))"
STALLED_WRITER_S = 45
CONNECT_S = 10
COPY_FROM_ROWS = 4


def _failure(name: str, error: psycopg.Error) -> StoreError:
    if isinstance(error, psycopg.errors.LockNotAvailable):
        return StoreError(f"{name}: another writer has held the ledger for {LOCK_WAIT_S} s. Try again when it ends.")
    kind = Duplicate if isinstance(error, psycopg.errors.UniqueViolation) else StoreError
    return kind(f"{name}: {' '.join(str(error).split())}")


def is_away(url: str) -> bool:
    """Whether the server is silent, or is starting or stopping. One that turns us away is not."""
    try:
        settings = {"connect_timeout": CONNECT_S, **conninfo_to_dict(url)}
    except psycopg.Error:
        return False
    return PGconn.ping(make_conninfo("", **settings).encode()) in (Ping.NO_RESPONSE, Ping.REJECT)


class PostgresSession(Session):
    dialect = "postgres"

    def __init__(self, name: str, connection: psycopg.Connection[Any]) -> None:
        super().__init__()
        self.name = name
        self.connection = connection
        self._cursor = connection.cursor()

    def rows(self, sql: str, params: Params = ()) -> list[Any]:
        if self._behind:
            self._behind.catch_up()
        cursor = self._cursor
        try:
            if params:
                cursor.execute(sql.replace("%", "%%").replace("?", "%s"), params, binary=True)
            else:
                cursor.execute(sql, prepare=False)
                while cursor.nextset():
                    pass
            return [] if cursor.rownumber is None else cursor.fetchall()
        except psycopg.Error as error:
            raise _failure(self.name, error) from error

    def insert(self, table: str, rows: Sequence[Params]) -> None:
        if len(rows) < COPY_FROM_ROWS:
            for row in rows:
                self.rows(f"INSERT INTO {table} VALUES ({','.join('?' * len(row))})", row)
            return
        if self._behind:
            self._behind.catch_up()
        try:
            columns = self._cursor.execute(f"SELECT * FROM {table} LIMIT 0").description or []
            with self._cursor.copy(f"COPY {table} FROM STDIN (FORMAT BINARY)") as copy:
                copy.set_types([column.type_code for column in columns])
                for row in rows:
                    copy.write_row(row)
        except psycopg.Error as error:
            raise _failure(self.name, error) from error

    def among(self, sql: str, values: Sequence[str]) -> list[Any]:
        return self.rows(f"{sql} = ?", values) if len(values) == 1 else self.rows(f"{sql} = ANY(?)", [list(values)])

    def lock(self, then: str = JUST_LOCK) -> list[Any]:
        # Only a writer is cut off for stalling: it holds the others up, and a reader does not.
        stall = f"SET LOCAL idle_in_transaction_session_timeout = '{STALLED_WRITER_S}s'"
        return self.rows(f"BEGIN ISOLATION LEVEL READ COMMITTED; {stall}; {WRITER_LOCK}; {then}")

    def freeze(self) -> None:
        self.rows("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SELECT 1")

    def has_table(self, name: str) -> bool:
        return self.rows("SELECT to_regclass(?)::text", [name])[0][0] is not None

    def commit(self) -> None:
        # Postgres answers COMMIT in a failed transaction by rolling back, with no error.
        if self.connection.pgconn.transaction_status != TransactionStatus.INTRANS:
            raise StoreError(f"{self.name}: the transaction failed, and nothing of it was recorded.")
        super().commit()

    def rollback(self) -> None:
        if self.connection.pgconn.transaction_status != TransactionStatus.IDLE:
            self.rows("ROLLBACK")

    def cursor(self) -> psycopg.Cursor[Any]:
        return self.connection.cursor()

    @property
    def hung_up(self) -> bool:
        """An idle connection has nothing to read, unless the server has closed it."""
        if self.connection.closed:
            return True
        if hasattr(select, "poll"):
            poll = select.poll()
            poll.register(self.connection.pgconn.socket, select.POLLIN)
            return bool(poll.poll(0))
        return bool(select.select([self.connection.pgconn.socket], [], [], 0)[0])

    def _close(self) -> None:
        self.connection.close()
        super()._close()


class PostgresStore(Store):
    dialect = "postgres"

    def __init__(self, url: str) -> None:
        super().__init__()
        try:
            parts = conninfo_to_dict(url)
        except psycopg.Error:
            # The driver's own message could repeat the password.
            raise StoreError(
                "that is not a Postgres URL. Write postgresql://USER@HOST:PORT/DATABASE, "
                "and for a schema add ?options=-csearch_path%3DNAME."
            ) from None
        self.url = url
        self._defaults: dict[str, Any] = {} if "connect_timeout" in parts else {"connect_timeout": CONNECT_S}
        port = f":{parts['port']}" if "port" in parts else ""
        self.name = f"postgresql://{parts.get('host', '')}{port}/{parts.get('dbname', '')}"

    def get_connection(self, timeout: float | None = None, *, is_writer: bool | None = None) -> Session:
        while True:
            session = super().get_connection(timeout, is_writer=is_writer)
            if not (isinstance(session, PostgresSession) and session.hung_up):
                return session
            session.close()
            self.put_connection(session)

    def _create_connection(self) -> Session:
        try:
            connection = psycopg.connect(self.url, autocommit=True, client_encoding="utf8", **self._defaults)
        except psycopg.Error as error:
            raise _failure(self.name, error) from error
        session = PostgresSession(self.name, connection)
        # Every query here walks an index. A table that grew within one transaction has no statistics to say so.
        session.rows(f"SET lock_timeout = '{LOCK_WAIT_S}s'; SET enable_seqscan = off; SET enable_bitmapscan = off")
        session.rows("SET jit = off")
        if session.rows("SHOW synchronous_commit")[0][0] == "off":
            session.rows("SET synchronous_commit = on")
        return session
