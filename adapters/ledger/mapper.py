"""The row that holds an entry, and the mapper that the eventsourcing library asks for."""

from typing import Any, NamedTuple

from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent

from domain.events import Entry
from domain.events.railway import MessageRecorded
from domain.times import micros
from safeworking.entries import decode, entry_of, leaf_hash


class Row(NamedTuple):
    """A row of `stored_events`."""

    position: int
    originator_id: str
    originator_version: int
    topic: str
    state: bytes
    leaf: bytes
    recorded_us: int
    # The latest time that the record has reached, with this entry. Reaction times run out against it.
    horizon_us: int
    type: str | None = None
    at_us: int | None = None
    source: str | None = None
    message_id: str | None = None


def reach(at: int, recorded: int, live: bool) -> int:
    """How far a message carries the horizon. A live one cannot vouch for time that has not yet passed."""
    return min(at, recorded) if live else at


def row_of(entry: Entry, state: bytes, horizon: int) -> Row:
    """The row for an entry's bytes, given the horizon before it."""
    event, recorded = entry.event, micros(entry.timestamp)
    place = (entry.position, entry.originator_id, entry.originator_version, event.kind, state, leaf_hash(state))
    if not isinstance(event, MessageRecorded):
        return Row(*place, recorded, horizon)
    message, at = event.message, micros(event.message.time)
    horizon = max(horizon, reach(at, recorded, event.live))
    return Row(*place, recorded, horizon, message.type, at, message.source or "", message.id)


class EntryMapper(Mapper[str]):
    """Gives the eventsourcing library frozen pydantic entries, under pinned topics."""

    def __init__(self) -> None:
        super().__init__(JSONTranscoder())

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        entry: Entry = domain_event
        stream, seq, kind = entry.originator_id, entry.originator_version, entry.event.kind
        state = entry_of(entry.position, stream, seq, micros(entry.timestamp), entry.event)
        return StoredEvent(stream, seq, kind, state)

    def to_domain_event(self, stored_event: StoredEvent) -> Entry:
        place = getattr(stored_event, "id", f"{stored_event.originator_version} of {stored_event.originator_id}")
        return decode(stored_event.state, place)
