"""The store's tables, and the migrations that bring an older store up to date."""

from collections.abc import Callable

from adapters.ledger.guards import make_guards
from adapters.ledger.store import NoLedger, Session, Store, StoreError

PROJECTIONS = ("findings", "strikes", "heard", "snapshots")

_TYPES = {
    "sqlite": {"int": "INTEGER", "bytes": "BLOB", "name": "TEXT", "rowid": ""},
    "postgres": {"int": "bigint", "bytes": "bytea", "name": 'text COLLATE "C"', "rowid": ", notification_id"},
}

_LEDGER = (
    # `state` is the entry, and is what is hashed. The other columns are derived from it, for looking up.
    """CREATE TABLE stored_events (
        notification_id {int} PRIMARY KEY, originator_id {name} NOT NULL, originator_version {int} NOT NULL,
        topic {name} NOT NULL, state {bytes} NOT NULL, leaf {bytes} NOT NULL, recorded_us {int} NOT NULL,
        horizon_us {int} NOT NULL, type {name}, at_us {int}, source {name}, message_id {name})""",
    "CREATE UNIQUE INDEX stored_events_stream ON stored_events (originator_id, originator_version)",
    "CREATE UNIQUE INDEX stored_events_identity ON stored_events (message_id, source)",
    "CREATE INDEX stored_events_time ON stored_events (originator_id, at_us{rowid})",
    """CREATE TABLE tree_nodes (
        level {int} NOT NULL, number {int} NOT NULL, hash {bytes} NOT NULL, PRIMARY KEY (level, number))""",
    """CREATE TABLE checkpoints (
        number {int} PRIMARY KEY, size {int} NOT NULL UNIQUE, recorded_us {int} NOT NULL, note text NOT NULL)""",
    # How far each Kafka relay has got. It is no part of the record.
    "CREATE TABLE relay_progress (topic {name} PRIMARY KEY, position {int} NOT NULL, seen_us {int} NOT NULL)",
)

_PROJECTIONS = (
    """CREATE TABLE IF NOT EXISTS findings (
        position {int} PRIMARY KEY, finding_id {name} NOT NULL, section {name} NOT NULL, at_us {int} NOT NULL,
        raised_us {int} NOT NULL, rule {name} NOT NULL, verdict {name} NOT NULL, withdrawn {int})""",
    "CREATE INDEX IF NOT EXISTS findings_raised ON findings (section, raised_us)",
    "CREATE INDEX IF NOT EXISTS findings_section ON findings (section, at_us, position)",
    "CREATE INDEX IF NOT EXISTS findings_time ON findings (at_us, position)",
    "CREATE INDEX IF NOT EXISTS findings_id ON findings (finding_id)",
    "CREATE TABLE IF NOT EXISTS strikes (position {int} PRIMARY KEY, struck_by {int} NOT NULL)",
    # Which sections hear each message of the network's stream. The section * stands for all of them.
    """CREATE TABLE IF NOT EXISTS heard (
        section {name} NOT NULL, at_us {int} NOT NULL, position {int} NOT NULL,
        PRIMARY KEY (section, at_us, position))""",
    """CREATE TABLE IF NOT EXISTS snapshots (
        section {name} NOT NULL, at_us {int} NOT NULL, known {int} NOT NULL, rules_version {int} NOT NULL,
        state {bytes} NOT NULL, PRIMARY KEY (section, at_us))""",
)


def make_projections(session: Session) -> None:
    """Makes the projections' tables, the triggers and the views, if any is missing."""
    if not all(session.has_table(table) for table in PROJECTIONS):
        for statement in _PROJECTIONS:
            session.rows(statement.format_map(_TYPES[session.dialect]))
    make_guards(session)


def _version_1(session: Session) -> None:
    session.rows("CREATE TABLE store_version (version integer PRIMARY KEY)")
    for statement in _LEDGER:
        session.rows(statement.format_map(_TYPES[session.dialect]))
    make_projections(session)


# A released migration is never edited: add the next.
MIGRATIONS: list[Callable[[Session], None]] = [_version_1]


def version_of(session: Session) -> int:
    if not session.has_table("store_version"):
        return 0
    return int(session.rows("SELECT max(version) FROM store_version")[0][0] or 0)


def migrate(session: Session) -> None:
    """Runs what is outstanding, in the caller's writing transaction."""
    for version in range(version_of(session), len(MIGRATIONS)):
        MIGRATIONS[version](session)
        session.rows("INSERT INTO store_version VALUES (?)", [version + 1])


def bring_up_to_date(store: Store) -> None:
    with store.session() as session:
        version = version_of(session)
        if version == 0:
            raise NoLedger(f"there is no ledger in {store.name}. Check --db, or run `safeworking init LAYOUT`.")
        if version > len(MIGRATIONS):
            raise StoreError(
                f"{store.name} was made by a newer safeworking (store version {version}; this one reads up to "
                f"{len(MIGRATIONS)}). Upgrade safeworking."
            )
        if version < len(MIGRATIONS):
            session.lock()
            migrate(session)
            session.commit()
