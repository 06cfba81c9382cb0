"""The triggers that keep the ledger append-only, and the check that they and the views are as they were made."""

from adapters.ledger.store import Session
from adapters.ledger.views import definitions, make_views

APPEND_ONLY = ("stored_events", "tree_nodes", "checkpoints")

_REFUSAL = "the ledger is append-only"
_FUNCTION = f"BEGIN RAISE '{_REFUSAL}'; END"
# 58 is BEFORE UPDATE OR DELETE OR TRUNCATE, for each statement.
_IN_FORCE = (
    "SELECT 1 FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid WHERE t.tgrelid = to_regclass(?) "
    "AND t.tgenabled IN ('O', 'A') AND t.tgtype = 58 AND t.tgqual IS NULL AND t.tgattr::text = '' AND p.prosrc = ?"
)


def _sqlite_triggers(table: str) -> dict[str, str]:
    return {
        f"{table}_no_{act}": (
            f"CREATE TRIGGER {table}_no_{act} BEFORE {act} ON {table} BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        )
        for act in ("update", "delete")
    }


def _made_by(session: Session, name: str, statement: str) -> bool:
    return bool(session.rows("SELECT 1 FROM sqlite_master WHERE name = ? AND sql = ?", [name, statement]))


def unguarded_tables(session: Session) -> list[str]:
    if session.dialect == "postgres":
        return [table for table in APPEND_ONLY if not session.rows(_IN_FORCE, [table, _FUNCTION])]
    return [t for t in APPEND_ONLY if not all(_made_by(session, *each) for each in _sqlite_triggers(t).items())]


def altered_views(session: Session) -> list[str]:
    def plan(source: str) -> list[str]:
        return session.rows(f"EXPLAIN (VERBOSE, COSTS OFF) SELECT * FROM {source} v")

    def sound(name: str, query: str) -> bool:
        if session.dialect == "sqlite":
            return _made_by(session, name, f"CREATE VIEW {name} AS {query}")
        # Postgres rewords a view's text, but plans it just as it plans the query that it was made from.
        return session.has_table(name) and plan(name) == plan(f"({query})")

    return [name for name, query in definitions(session.dialect).items() if not sound(name, query)]


def make_guards(session: Session) -> None:
    """Makes the triggers and views that are missing or altered."""
    for table in unguarded_tables(session):
        if session.dialect == "sqlite":
            for name, statement in _sqlite_triggers(table).items():
                session.rows(f"DROP TRIGGER IF EXISTS {name}")
                session.rows(statement)
            continue
        session.rows(
            f"CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $${_FUNCTION}$$; "
            f"DROP TRIGGER IF EXISTS {table}_append_only ON {table}; "
            f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
    for name in altered_views(session):
        session.rows(f"DROP VIEW IF EXISTS {name}")
    make_views(session)
