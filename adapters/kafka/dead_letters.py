"""Dead letters: records that could not be recorded, each kept as it came, with the reason in a header."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from pydantic import BaseModel
from pydantic_core import from_json

from adapters.kafka import clients
from adapters.kafka.clients import Publisher
from adapters.kafka.scan import scanning
from adapters.kafka.settings import Settings
from domain.errors import BadInput
from domain.times import moment
from safeworking.entries import TooNew

VERSION = 1
LETTER, RESENT = "safeworking-dead-letter", "safeworking-resent"
# Past this a record could never be recorded, and the inbox has the whole of it.
KEPT_BYTES = 128 * 1024
KEY_BYTES, REASON_CHARACTERS, SHOWN_CHARACTERS = 1024, 4000, 1000
RESENT_AT_ONCE = 200


class Label(BaseModel):
    """The header that makes a record a dead letter."""

    v: int = VERSION
    reason: str
    topic: str
    partition: int
    offset: int
    timestamp: int
    # The size of the record's value, which is more than was kept if it was cut.
    bytes: int

    @property
    def place(self) -> tuple[str, int, int, int]:
        return self.topic, self.partition, self.offset, self.timestamp


class Letter(NamedTuple):
    # Its offset on the dead-letter topic.
    number: int
    at_ms: int
    label: Label
    shown: str
    resent: bool

    @property
    def cut(self) -> bool:
        return self.label.bytes > KEPT_BYTES

    def row(self) -> dict[str, Any]:
        label = self.label.model_dump(exclude={"v", "timestamp"})
        time = moment(self.at_ms * 1000).isoformat(timespec="seconds")
        return {"letter": self.number, "time": time, "resent": self.resent, **label, "record": self.shown}


def post(publisher: Publisher, settings: Settings, record: Any, reason: str) -> None:
    label = Label(
        reason=reason.encode(errors="backslashreplace").decode(),
        topic=record.topic,
        partition=record.partition,
        offset=record.offset,
        timestamp=record.timestamp,
        bytes=len(record.value or b""),
    )
    key, value = record.key and record.key[:KEY_BYTES], record.value and record.value[:KEPT_BYTES]
    publisher.add(settings.dead_letters, key, value, [(LETTER, label.model_dump_json().encode())], 0)


def letters(settings: Settings) -> Iterator[Letter]:
    """Oldest first. A record that was handled twice, as after a crash, is listed once."""
    with scanning(settings, settings.dead_letters) as scan:
        whole = {0: range(scan.starts[0], scan.ends[0])}
        resent, seen = {dict(record.headers).get(RESENT) for record in scan.records(whole)}, set()
        for record in scan.records(whole):
            if (label := read_label(dict(record.headers).get(LETTER))) and label.place not in seen:
                seen.add(label.place)
                shown = (record.value or b"")[: SHOWN_CHARACTERS * 4].decode(errors="backslashreplace")
                done = b"%d" % record.offset in resent
                yield Letter(record.offset, record.timestamp, label, shown[:SHOWN_CHARACTERS], done)


def read_label(header: bytes | None) -> Label | None:
    try:
        data = from_json(header or b"")
        if data["v"] > VERSION:
            raise TooNew(f"a dead letter was written by a newer safeworking (format {data['v']}). Upgrade.")
        return Label.model_validate(data)
    except (ValueError, KeyError, TypeError):
        return None


def chosen(every: Iterable[Letter], numbers: Collection[int]) -> list[Letter]:
    found = [letter for letter in every if letter.number in numbers]
    if missing := sorted(set(numbers) - {letter.number for letter in found}):
        raise BadInput(f"there is no dead letter {missing[0]}. List them with `safeworking kafka dead-letters`.")
    return found


def resend(settings: Settings, which: Sequence[Letter], mended: bytes | None = None) -> None:
    """Puts each back on the inbox that it came from, and only then marks it as sent again."""
    for letter in which:
        if mended is None and letter.cut:
            raise BadInput(f"letter {letter.number} is too large ever to be recorded. Shorten it, and give --mended.")
        # Whoever can write a dead letter must not thereby be able to write to any topic at all.
        if not f"{letter.label.topic}.".startswith(f"{settings.inbox()}."):
            raise BadInput(f"letter {letter.number} names a topic that is not an inbox of {settings.prefix}.")
    if not (wanted := {letter.number: letter.label for letter in which}):
        return
    with scanning(settings, settings.dead_letters) as scan, clients.publisher(settings) as publisher:
        records = (each for each in scan.records({0: range(min(wanted), max(wanted) + 1)}) if each.offset in wanted)
        while some := list(islice(records, RESENT_AT_ONCE)):
            for record in some:
                label = wanted[record.offset]
                # To the same partition, so that letters sent together keep their order.
                publisher.add(label.topic, record.key, record.value if mended is None else mended, (), label.partition)
            publisher.confirm()
            for record in some:
                publisher.add(settings.dead_letters, None, b"", [(RESENT, b"%d" % record.offset)], 0)
            publisher.confirm()
