"""Opens the store that an address names. Only its own driver is imported, since Postgres's is slow to load."""

from adapters.ledger.store import Store, StoreError


def is_postgres(db: str) -> bool:
    return db.startswith(("postgresql://", "postgres://"))


def connect(db: str, *, create: bool = False) -> Store:
    if is_postgres(db):
        from adapters.ledger.postgres import PostgresStore

        return PostgresStore(db)
    if "://" in db:
        raise StoreError(
            f"a {db.partition('://')[0]}:// URL is not a store. Give a file's path, or a postgresql:// URL."
        )
    from adapters.ledger.sqlite import SQLiteStore

    return SQLiteStore(db, create=create)
