"""One reading of one file: what a format's reader is given, and how it turns data into messages."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import tzinfo
from itertools import islice
from typing import Any, NamedTuple

from adapters.importers.sources.memo import Memo
from adapters.importers.sources.problems import Log
from adapters.importers.sources.source import Source
from adapters.importers.values.fields import Names
from adapters.ledger.incoming import Incoming
from domain.messages.codec import as_data, parse
from domain.railway import Placed, Railways
from domain.times import SECOND, micros, moment
from safeworking.file_account import Account
from safeworking.reading import Reading

Block = list[Incoming]

BLOCK_MESSAGES = 1000
UNNAMED = "?"
LONGEST_OFFSET_S = 1e9
_COMPACT = json.JSONEncoder(sort_keys=True, separators=(",", ":"), check_circular=False).encode


class Stated(NamedTuple):
    """What the user has said of one file, in its mapping or by an option."""

    clock_offset_s: float = 0
    source: str | None = None

    @property
    def offset(self) -> int:
        return round(self.clock_offset_s * SECOND)


@dataclass
class Job:
    file: int
    account: Account
    log: Log
    railways: Railways
    names: Names
    reading: Reading
    zone: tzinfo
    seen: Memo = field(default_factory=Memo)
    stated: Stated = field(default_factory=Stated)

    def place(self, data: dict[str, Any]) -> Placed:
        """`data` has the time that the file gives, with its zone settled."""
        if self.stated.source:
            data = {"source": self.stated.source, **data}
        if offset := self.stated.offset:
            data = {**data, "time": moment(micros(data["time"]) + offset, self.railways.zone)}
        return self.railways.place(parse(data))

    def named(self, placed: Placed, line: int, key: bytes | None = None) -> Incoming:
        """Gives a message an id made from what it says, and from how many times this file has said just that.

        Its time counts as the file gives it, so that importing it again with another offset is refused and not doubled.
        """
        if key is None:
            data = as_data(placed.message)
            del data["id"], data["time"]
            data.pop("precision", None)  # ids on record were made without it
            key = digest(placed.at - self.stated.offset, data)
        count = (self.seen.get(key, placed.at) or 0) + 1
        self.seen.put(key, count, placed.at)
        message = placed.message.model_copy(update={"id": f"r{key.hex()}{f'-{count}' if count > 1 else ''}"})
        return Incoming(Placed(message, placed.at, placed.route), self.file, line)


class Part(NamedTuple):
    """A file, or one sheet of a workbook, whose format is known."""

    source: Source
    name: str
    format: str
    read: Callable[[Job], Iterator[Block]]
    read_with: dict[str, Any]
    stated: Stated = Stated()


def digest(*content: object) -> bytes:
    """Ids in ledgers are made from this, so it must never change."""
    return hashlib.sha256(_COMPACT(content).encode()).digest()[:10]


def in_blocks(incoming: Iterable[Incoming]) -> Iterator[Block]:
    rest = iter(incoming)
    while block := list(islice(rest, BLOCK_MESSAGES)):
        yield block
