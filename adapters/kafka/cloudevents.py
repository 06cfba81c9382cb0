"""What goes out, as CloudEvents 1.0 in structured JSON.

`data` is always the last member, and an entry's is its stored bytes, untouched: they are what the tree is over.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from kafka.partitioner import murmur2
from pydantic_core import from_json, to_json

from domain.times import moment
from safeworking.entries import TooNew

VERSION = 1
HEADERS = (("content-type", b"application/cloudevents+json; charset=UTF-8"),)
ENTRY, CHECKPOINT, ANSWER = "safeworking.entry.", "safeworking.checkpoint", "safeworking.answer"

_DATA = b',"data":'  # quotes within a JSON string are escaped, so the first of these is the member


class Relayed(NamedTuple):
    """An entry as the topic holds it."""

    source: str
    position: int
    state: bytes
    partitions: int


class Signed(NamedTuple):
    """A checkpoint as the topic holds it."""

    source: str
    size: int
    note: str


def source_of(first_leaf: bytes) -> str:
    """Names a ledger by its first entry, which every copy of it shares and no other has."""
    return f"urn:safeworking:ledger:{first_leaf[:16].hex()}"


@lru_cache(maxsize=4096)
def partition_of(stream: str, partitions: int) -> int:
    """Where any Kafka client would put this key."""
    return int(murmur2(stream.encode()) & 0x7FFFFFFF) % partitions


@lru_cache(maxsize=64)
def _time(at: int) -> bytes:
    return moment(at).isoformat(timespec="microseconds").replace("+00:00", "Z").encode()


def _event(source: str, kind: str, identity: bytes, at: int, more: bytes, data: bytes) -> bytes:
    return (
        b'{"specversion":"1.0","id":"%b","source":"%b","type":"%b","time":"%b"%b,"formatversion":%d,'
        b'"datacontenttype":"application/json","data":%b}'
    ) % (identity, source.encode(), kind.encode(), _time(at), more, VERSION, data)


def entry(source: str, partitions: int, row: tuple[int, str, str, bytes, int, int | None]) -> bytes:
    position, stream, kind, state, recorded, at = row
    more = b',"subject":%b,"recordedtime":"%b","sequence":"%020d","partitions":%d' % (
        to_json(stream),
        _time(recorded),
        position,
        partitions,
    )
    return _event(source, ENTRY + kind, b"%d" % position, recorded if at is None else at, more, state)


def checkpoint(source: str, size: int, recorded: int, note: str) -> bytes:
    more = b',"sequence":"%020d"' % size
    return _event(source, CHECKPOINT, b"checkpoint-%d" % size, recorded, more, to_json({"note": note}))


def answer(source: str, record: str, at: int, data: Mapping[str, Any]) -> bytes:
    return _event(source, ANSWER, b"answer-%b" % record.encode(), at, b"", to_json(data))


def read_entry(value: bytes | None) -> Relayed | None:
    """None if the relay did not write this."""
    try:
        head, data = _opened(value)
        found = Relayed(head["source"], int(head["sequence"]), data, head["partitions"])
        fit = head["type"].startswith(ENTRY) and 0 < found.position < 2**62 and type(found.partitions) is int
        return found if fit and found.partitions > 0 else None
    except (ValueError, KeyError, TypeError, AttributeError):
        return None


def read_checkpoint(value: bytes | None) -> Signed | None:
    try:
        head, data = _opened(value)
        found = Signed(head["source"], int(head["sequence"]), from_json(data)["note"])
        return found if head["type"] == CHECKPOINT and isinstance(found.note, str) and 0 < found.size < 2**62 else None
    except (ValueError, KeyError, TypeError):
        return None


def _opened(value: bytes | None) -> tuple[dict[str, Any], bytes]:
    before, found, data = (value or b"").partition(_DATA)
    head = from_json(before + b"}")
    if not (found and data.endswith(b"}") and str(head["source"]).startswith(source_of(b""))):
        raise ValueError
    if head["formatversion"] > VERSION:
        raise TooNew(f"the topic was written by a newer safeworking (format {head['formatversion']}). Upgrade.")
    return head, data[:-1]
