"""The rows of the ledger's checkpoints and keys. Nothing here reads a note or checks a signature."""

from collections.abc import Iterator
from typing import NamedTuple

from adapters.ledger.store import Session
from adapters.ledger.tree import Query
from domain.events.evidence import KeyAdopted
from domain.times import NEVER

PAGE = 500
_SELECT = "SELECT number, size, recorded_us, note FROM checkpoints"


class CheckpointRow(NamedTuple):
    number: int
    size: int
    # When its last entry was recorded.
    recorded: int
    note: str


def latest(query: Query) -> CheckpointRow | None:
    return _first(query, "ORDER BY number DESC LIMIT 1")


def of_size(query: Query, size: int) -> CheckpointRow | None:
    return _first(query, "WHERE size = ?", min(max(size, 0), NEVER))


def latest_within(query: Query, size: int) -> CheckpointRow | None:
    """The last that covers no more than so many entries."""
    return _first(query, "WHERE size <= ? ORDER BY size DESC LIMIT 1", size)


def after(query: Query, number: int) -> Iterator[CheckpointRow]:
    while page := query(f"{_SELECT} WHERE number > ? ORDER BY number LIMIT {PAGE}", [number]):
        yield from map(CheckpointRow._make, page)
        number = page[-1][0]


def add(session: Session, number: int, size: int, note: str) -> None:
    """In the caller's writing transaction."""
    ((recorded,),) = session.rows("SELECT recorded_us FROM stored_events WHERE notification_id = ?", [size])
    session.insert("checkpoints", [CheckpointRow(number, size, recorded, note)])


def key_entries(query: Query) -> list[tuple[bytes, int]]:
    """The stored bytes and position of all that is in the keys' stream, oldest first, however it is numbered."""
    sql = "SELECT state, notification_id FROM stored_events WHERE originator_id = ? ORDER BY originator_version"
    return query(sql, [KeyAdopted.stream])


def _first(query: Query, clauses: str, *params: int) -> CheckpointRow | None:
    return next(map(CheckpointRow._make, query(f"{_SELECT} {clauses}", params)), None)
