"""Rows just as the store holds them, for `verify`. Any may have been tampered with, so none is given a type."""

from typing import Any, Literal

from adapters.ledger.mapper import Row
from adapters.ledger.reader import Reader
from adapters.ledger.store import Session
from adapters.ledger.tree import Query

COLUMNS = ("notification_id", *Row._fields[1:])
_ENTRIES = f"SELECT {', '.join(COLUMNS)} FROM stored_events WHERE notification_id BETWEEN ? AND ? ORDER BY 1 LIMIT ?"

# The projections whose rows each belong to one entry.
ProjectedTable = Literal["findings", "strikes", "heard"]


def entry_rows(query: Query, first: int, last: int, limit: int) -> list[Any]:
    """By position, each with `COLUMNS`."""
    return query(_ENTRIES, [first, last, limit])


def any_before_the_first(query: Query) -> bool:
    return bool(query("SELECT 1 FROM stored_events WHERE notification_id < 1 LIMIT 1", []))


def node_rows(query: Query, level: int, first: int, last: int) -> list[Any]:
    """The level, number and hash of a run of the tree's nodes."""
    sql = "SELECT level, number, hash FROM tree_nodes WHERE level = ? AND number BETWEEN ? AND ?"
    return query(sql, [level, first, last])


def node_count(query: Query) -> int:
    return int(query("SELECT count(*) FROM tree_nodes", [])[0][0])


def file_faults(session: Session) -> list[str]:
    """The first few things that SQLite finds wrong with its file. Postgres is not asked."""
    if session.dialect != "sqlite":
        return []
    return [said for (said,) in session.rows("PRAGMA integrity_check(3)") if said != "ok"]


class ProjectedRows:
    """`first` and `last` are positions, both included."""

    def __init__(self, reader: Reader) -> None:
        self._query = reader.query

    def count(self, table: ProjectedTable) -> int:
        return int(self._query(f"SELECT count(*) FROM {table}", [])[0][0])

    def count_past(self, table: ProjectedTable, position: int) -> int:
        return int(self._query(f"SELECT count(*) FROM {table} WHERE position > ?", [position])[0][0])

    def findings(self, first: int, last: int) -> list[Any]:
        return self._query("SELECT * FROM findings WHERE position BETWEEN ? AND ?", [first, last])

    def strikes(self, first: int, last: int) -> list[Any]:
        return self._query("SELECT position, struck_by FROM strikes WHERE position BETWEEN ? AND ?", [first, last])

    def heard(self, section: str, start: int, end: int, first: int, last: int) -> list[Any]:
        sql = "SELECT * FROM heard WHERE section = ? AND at_us BETWEEN ? AND ? AND position BETWEEN ? AND ?"
        return self._query(sql, [section, start, end, first, last])

    def withdrawn_by(self, position: int) -> list[Any]:
        """What each row for a finding says withdrew it. There should be one row."""
        return [by for (by,) in self._query("SELECT withdrawn FROM findings WHERE position = ?", [position])]

    def struck_by(self, position: int) -> list[Any]:
        """What each row for a message says struck it through. There should be one row at most."""
        return [by for (by,) in self._query("SELECT struck_by FROM strikes WHERE position = ?", [position])]
