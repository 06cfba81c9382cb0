"""Postgres roles with no more rights over the ledger than they need."""

from adapters.ledger.guards import APPEND_ONLY
from adapters.ledger.schema import PROJECTIONS
from adapters.ledger.store import Session, Store, StoreError
from adapters.ledger.views import definitions
from domain.errors import quoted

WRITES = {
    "INSERT": APPEND_ONLY,
    "INSERT, UPDATE, DELETE": PROJECTIONS,
    "INSERT, UPDATE": ("relay_progress",),
}


def grant(store: Store, role: str, *, read_only: bool = False) -> None:
    """Sets an existing role's rights. It is run as the tables' owner."""
    if store.dialect != "postgres":
        raise StoreError(f"{store.name} is a SQLite file, which has no roles. Use the file's own permissions.")
    with store.session() as session:
        session.lock()
        if not _acts_as_owner(session, session.rows("SELECT current_user")[0][0]):
            raise StoreError("only the owner of the ledger's tables can grant rights. Use the --db that `init` used.")
        found = session.rows(
            "SELECT quote_ident(rolname), quote_ident(current_schema()) FROM pg_roles WHERE rolname = ?", [role]
        )
        if not found:
            raise StoreError(f"Postgres has no role {quoted(role)}. Make it first: createuser --pwprompt NAME")
        if _acts_as_owner(session, role):
            raise StoreError(
                f"{quoted(role)} is a superuser, or owns the ledger's tables or their schema or database, so no "
                "grant can restrain it. Use a role of its own."
            )
        ((name, schema),) = found
        tables = [table for group in WRITES.values() for table in group]
        everything = ", ".join([*tables, "store_version", *definitions("postgres")])
        session.rows(f"REVOKE ALL ON {everything} FROM {name}")
        session.rows(f"GRANT USAGE ON SCHEMA {schema} TO {name}; GRANT SELECT ON {everything} TO {name}")
        for rights, group in {} if read_only else WRITES.items():
            session.rows(f"GRANT {rights} ON {', '.join(group)} TO {name}")
        _require_rights(session, role, read_only)
        session.commit()


def _acts_as_owner(session: Session, role: str) -> bool:
    sql = (
        "SELECT 1 FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace, pg_database d, pg_roles r "
        "WHERE c.oid = to_regclass('stored_events') AND d.datname = current_database() AND r.rolname = ? AND ("
        "pg_has_role(r.oid, c.relowner, 'MEMBER') OR pg_has_role(r.oid, n.nspowner, 'MEMBER') "
        "OR pg_has_role(r.oid, d.datdba, 'MEMBER'))"
    )
    return bool(session.rows(sql, [role]))


def _require_rights(session: Session, role: str, read_only: bool) -> None:
    """Postgres only warns of a grant that it did not make, and a role may have rights through another."""
    sql = "SELECT has_table_privilege(?::name, ?::text, ?::text)"
    for table in APPEND_ONLY:
        if not session.rows(sql, [role, table, "SELECT" if read_only else "INSERT"])[0][0]:
            raise StoreError(f"Postgres did not grant rights on {table}. Run this as that table's owner.")
        if session.rows(sql, [role, table, "UPDATE, DELETE, TRUNCATE, TRIGGER" + ", INSERT" * read_only])[0][0]:
            raise StoreError(f"{quoted(role)} could still change {table}, through PUBLIC or another role. Revoke that.")
