"""Tells an empty store from a ledger that has lost a table, and from a database that uses the ledger's names."""

import sqlite3
from contextlib import closing

from adapters.ledger import schema
from adapters.ledger.guards import APPEND_ONLY
from adapters.ledger.sqlite import SQLiteSession
from adapters.ledger.store import NoLedger, Session, Store, StoreError
from adapters.ledger.views import definitions
from safeworking.entries import Damaged

_ELSEWHERE = {
    "sqlite": "Choose another --db",
    "postgres": "Choose another database, or a schema of its own with ?options=-csearch_path%3DNAME in the URL",
}


def make(store: Store, session: Session) -> None:
    """Makes a new ledger's tables, in the caller's writing transaction. It takes over nothing that is there."""
    elsewhere = _ELSEWHERE[session.dialect]
    if schema.version_of(session):
        raise StoreError(
            f"{store.name} holds a ledger already. {elsewhere}. To change its layout, use `safeworking revise`."
        )
    if session.dialect == "postgres" and session.rows("SELECT current_schema()")[0][0] is None:
        raise StoreError(f"{store.name} has no schema of the names in its search_path. Run CREATE SCHEMA first.")
    names = ("store_version", *APPEND_ONLY, "relay_progress", *schema.PROJECTIONS, *definitions(session.dialect))
    if taken := [name for name in names if session.has_table(name)]:
        raise StoreError(f"{store.name} already uses names that a ledger needs: {', '.join(taken)}. {elsewhere}.")
    schema.migrate(session)


def bring_up_to_date(store: Store) -> None:
    """As `schema.bring_up_to_date`, but a ledger that has lost its version is never taken for an empty store."""
    try:
        schema.bring_up_to_date(store)
    except NoLedger:
        with store.session() as session:
            if all(session.has_table(table) for table in APPEND_ONLY):
                raise Damaged("the table store_version is missing or empty") from None
        raise


def drop_misshapen(session: Session) -> None:
    """Drops the projections whose columns were altered. The rest are only emptied, and so keep their grants."""
    with closing(sqlite3.connect(":memory:")) as connection:
        schema.migrate(model := SQLiteSession("", connection))
        for table in schema.PROJECTIONS:
            if _columns(session, table) not in ([], _columns(model, table)):
                session.rows(f"DROP TABLE {table}{' CASCADE' if session.dialect == 'postgres' else ''}")


def _columns(session: Session, table: str) -> list[str]:
    sql = {
        "sqlite": "SELECT name FROM pragma_table_info(?) ORDER BY cid",
        "postgres": "SELECT attname::text FROM pg_attribute WHERE attrelid = to_regclass(?) AND attnum > 0 "
        "AND NOT attisdropped ORDER BY attnum",
    }
    return [name for (name,) in session.rows(sql[session.dialect], [table])]


def lost_projection(error: BaseException | None) -> str | None:
    """The projection whose absence caused an error, if one did."""
    said = str(error) if isinstance(error, StoreError) else ""
    missing = (t for t in schema.PROJECTIONS if f"no such table: {t}" in said or f'"{t}" does not exist' in said)
    return next(missing, None)
