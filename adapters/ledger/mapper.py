"""An entry's stored bytes, and the row that holds them.

The bytes are one line of compact UTF-8 JSON, and are never written again: the tree is over exactly these.
"""

from functools import cache, lru_cache
from hashlib import sha256
from typing import Any, NamedTuple

from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent
from pydantic_core import from_json, to_json

from domain.errors import SafeworkingError
from domain.events import EVENT_VERSION, KINDS, Entry, Event
from domain.events.railway import MessageRecorded
from domain.times import micros, moment


class Damaged(SafeworkingError):
    def __init__(self, what: str) -> None:
        super().__init__(what)
        self.what = what

    def __str__(self) -> str:
        return f"the ledger is damaged: {self.what}. Run `safeworking verify`."


class TooNew(SafeworkingError):
    pass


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


def leaf_hash(state: bytes) -> bytes:
    return sha256(b"\x00" + state).digest()


@cache
def _quoted(text: str) -> bytes:
    return to_json(text).replace(b"%", b"%%")


@lru_cache(maxsize=16)
def _timestamp(recorded: int) -> bytes:
    return f"{moment(recorded):%Y-%m-%dT%H:%M:%S.%f}Z".encode()


@lru_cache(maxsize=2**14)
def entry_template(stream: str, recorded: int, kind: str) -> bytes:
    """An entry's bytes, with gaps for `% (position, seq, event)`."""
    return b'{"v":%d,"position":%%d,"stream":%b,"seq":%%d,"recorded":"%b","kind":%b,"event":%%b}' % (
        EVENT_VERSION,
        _quoted(stream),
        _timestamp(recorded),
        _quoted(kind),
    )


def entry_bytes(position: int, stream: str, seq: int, recorded: int, kind: str, event: bytes) -> bytes:
    return entry_template(stream, recorded, kind) % (position, seq, event)


def event_bytes(event: Event) -> bytes:
    return event.__pydantic_serializer__.to_json(event, exclude_defaults=True)


def message_event(message: bytes, more: bytes, accepted: bool, signs: bytes | None) -> bytes:
    """As `event_bytes` of a `MessageRecorded`, without the cost of making one. `more` is its further fields."""
    if not accepted:
        return b'{"message":%b,"refused":true%b}' % (message, more)
    if signs:
        return b'{"message":%b%b,"signed":"%b"}' % (message, more, sha256(signs).hexdigest().encode())
    return b'{"message":%b%b}' % (message, more)


def envelope(state: bytes, position: object = "?") -> dict[str, Any]:
    """An entry as plain data, in the current version's shape. Older versions would be brought up to it here."""
    try:
        data: dict[str, Any] = from_json(state)
        version = data["v"]
        if version == EVENT_VERSION:
            return data
        if version > EVENT_VERSION:
            raise TooNew(f"entry {position} was written by a newer safeworking (event version {version}). Upgrade.")
    except (ValueError, KeyError, TypeError):
        pass
    raise Damaged(f"entry {position} cannot be read")


def decode(state: bytes, position: object = "?") -> Entry:
    data = envelope(state, position)
    try:
        if data["kind"] not in KINDS:
            raise TooNew(f"entry {position} is of a kind, {data['kind']!r}, that this safeworking does not know.")
        return Entry(
            position=data["position"],
            originator_id=data["stream"],
            originator_version=data["seq"],
            timestamp=data["recorded"],
            event=KINDS[data["kind"]].model_validate(data["event"]),
        )
    except TooNew:
        raise
    except (ValueError, KeyError, TypeError, SafeworkingError):
        raise Damaged(f"entry {position} cannot be read") from None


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
        state = entry_bytes(entry.position, stream, seq, micros(entry.timestamp), kind, event_bytes(entry.event))
        return StoredEvent(stream, seq, kind, state)

    def to_domain_event(self, stored_event: StoredEvent) -> Entry:
        place = getattr(stored_event, "id", f"{stored_event.originator_version} of {stored_event.originator_id}")
        return decode(stored_event.state, place)
