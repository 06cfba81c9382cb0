"""An entry's stored bytes.

They are one line of compact UTF-8 JSON, and are never written again: the tree is over exactly these.
"""

from functools import cache, lru_cache
from hashlib import sha256
from typing import Any

from pydantic_core import from_json, to_json

from domain.errors import SafeworkingError
from domain.events import EVENT_VERSION, KINDS, Entry, Event
from domain.events.railway import RulebookAdopted
from domain.rules.shelf import shelf
from domain.times import moment


class Damaged(SafeworkingError):
    def __init__(self, what: str) -> None:
        super().__init__(what)
        self.what = what

    def __str__(self) -> str:
        return f"the ledger is damaged: {self.what}. Run `safeworking verify`."


class TooNew(SafeworkingError):
    pass


class MissingRulebook(TooNew):
    """As with an entry from a newer release, nothing is wrong with the record: this program cannot read it."""


def require_installed(adopted: RulebookAdopted) -> None:
    if adopted.name not in shelf().added:
        raise MissingRulebook(
            f"this record was judged by the rulebook {adopted}, which is not installed. "
            "Install that package beside safeworking, and run this again."
        )


def leaf_hash(state: bytes) -> bytes:
    return sha256(b"\x00" + state).digest()


@cache
def _quoted(text: str) -> bytes:
    return to_json(text).replace(b"%", b"%%")


@lru_cache(maxsize=16)
def _timestamp(recorded: int) -> bytes:
    return f"{moment(recorded):%Y-%m-%dT%H:%M:%S.%f}Z".encode()


@lru_cache(maxsize=2**14)
def entry_template(stream: str, recorded: int, kind: str, version: int = EVENT_VERSION) -> bytes:
    """An entry's bytes, with gaps for `% (position, seq, event)`."""
    return b'{"v":%d,"position":%%d,"stream":%b,"seq":%%d,"recorded":"%b","kind":%b,"event":%%b}' % (
        version,
        _quoted(stream),
        _timestamp(recorded),
        _quoted(kind),
    )


def entry_bytes(position: int, stream: str, seq: int, recorded: int, kind: str, event: bytes) -> bytes:
    return entry_template(stream, recorded, kind) % (position, seq, event)


def entry_of(position: int, stream: str, seq: int, recorded: int, event: Event) -> bytes:
    return entry_template(stream, recorded, event.kind, event.written_in) % (position, seq, event_bytes(event))


def event_bytes(event: Event) -> bytes:
    return event.__pydantic_serializer__.to_json(event, exclude=event.implied(), exclude_defaults=True)


def message_event(message: bytes, more: bytes, accepted: bool, signs: bytes | None) -> bytes:
    """As `event_bytes` of a `MessageRecorded`, without the cost of making one. `more` is its further fields."""
    if not accepted:
        return b'{"message":%b,"refused":true%b}' % (message, more)
    if signs:
        return b'{"message":%b%b,"signed":"%b"}' % (message, more, sha256(signs).hexdigest().encode())
    return b'{"message":%b%b}' % (message, more)


def envelope(state: bytes, position: object = "?") -> dict[str, Any]:
    """An entry as plain data, if this program knows the version of its kind."""
    try:
        data: dict[str, Any] = from_json(state)
        version = data["v"]
        if version == EVENT_VERSION or version == KINDS.get(data.get("kind", ""), Event).newest_version:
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
        event = KINDS[data["kind"]].read(data["event"], data["v"])
        if isinstance(event, RulebookAdopted):
            require_installed(event)
        return Entry(
            position=data["position"],
            originator_id=data["stream"],
            originator_version=data["seq"],
            timestamp=data["recorded"],
            event=event,
        )
    except TooNew:
        raise
    except (ValueError, KeyError, TypeError, SafeworkingError):
        raise Damaged(f"entry {position} cannot be read") from None
