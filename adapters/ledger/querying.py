"""What the parts of a `Reader` share."""

from adapters.ledger.store import Session, Store
from adapters.ledger.tree import Query

PAGE = 500


class Querying:
    def __init__(self, query: Query, database: Store | Session | None = None) -> None:
        """`database` is what `query` runs on. Only the queries that each dialect words differently need it."""
        self.query = query
        self._given_database = database

    @property
    def _database(self) -> Store | Session:
        if self._given_database is None:
            raise TypeError("this query depends on the dialect. Give the reader its store or session too.")
        return self._given_database
