"""Hashes every entry again, and holds its row to what its bytes say."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from adapters.evidence.verify.report import Broken
from adapters.ledger.mapper import reach, row_of
from adapters.ledger.store import StoreError
from adapters.ledger.stored_rows import COLUMNS, entry_rows
from adapters.ledger.tree import Query
from domain.events import Entry
from domain.events.railway import LayoutRecorded, MessageRecorded
from domain.railway import NETWORK
from domain.times import NEVER, micros
from safeworking.entries import Damaged, TooNew, decode, envelope, leaf_hash
from safeworking.ports import Head

PAGE = 2048


def pages(query: Query, after: int = 0, upto: int = NEVER) -> Iterator[list[Any]]:
    size = PAGE
    while True:
        try:
            page = entry_rows(query, after + 1, upto, size)
        except StoreError as error:
            if "decode" not in str(error):
                raise
            if size == 1:
                raise Broken("its row holds text that is not UTF-8.", after + 1) from None
            size //= 2  # closes in on the row
            continue
        if not page:
            return
        yield page
        after = page[-1][0]


class Entries:
    """Checks a run of rows. A run can start anywhere, given the head and each stream's `seq` just before it."""

    def __init__(self, head: Head, versions: dict[str, int]) -> None:
        self.size, self.recorded, self.horizon = head
        self.versions = versions
        self._clock = ("", 0)

    def check(self, page: list[Any]) -> list[Entry]:
        """Raises `Broken` at the first bad row. Gives the entries that the projections are made from."""
        projected = []
        for row in page:
            position = self.size + 1
            if row[0] != position:
                raise Broken("removed." if row[0] > position else "stored twice.", min(position, row[0]), row[0] - 1)
            if not isinstance(row[4], bytes) or leaf_hash(row[4]) != row[5]:
                raise Broken("edited or moved. Its bytes do not have the hash that was stored with them.", position)
            if row != self._plain_row(row):
                projected.append(self._in_full(row))
            seq = self.versions[row[1]] = self.versions.get(row[1], 0) + 1
            if row[2] != seq:
                raise Broken(f"it is number {row[2]} of its stream, where number {seq} should be.", position)
            if row[6] < self.recorded:
                raise Broken("it claims to have been recorded before the entry that it follows.", position)
            self.size, self.recorded, self.horizon = position, row[6], row[7]
        return projected

    def _plain_row(self, row: Any) -> tuple[Any, ...] | None:
        """The row for most entries, a message of one section, without the cost of validating: folding does that."""
        if row[3] != MessageRecorded.kind or row[1] == NETWORK or row[0] == 1:
            return None
        try:
            data = envelope(row[4])
            event, message = data["event"], data["event"]["message"]
            if "strikes" in event:
                return None
            if data["recorded"] != self._clock[0]:
                self._clock = data["recorded"], micros(datetime.fromisoformat(data["recorded"]))
            recorded, at = self._clock[1], micros(datetime.fromisoformat(message["time"]))
            horizon = max(self.horizon, reach(at, recorded, "live" in event))
            place = (data["position"], data["stream"], data["seq"], data["kind"], row[4], row[5], recorded, horizon)
            return (*place, message["type"], at, message.get("source", ""), message["id"])
        except (Damaged, TooNew, ValueError, KeyError, TypeError, AttributeError):
            return None

    def _in_full(self, row: Any) -> Entry:
        position = row[0]
        try:
            entry = decode(row[4], position)
            expected = row_of(entry, row[4], self.horizon)
        except (Damaged, TypeError, OverflowError):
            raise Broken("its bytes are not an entry.", position) from None
        if 0 < entry.position == position - 1:
            raise Broken(f"inserted. What was recorded in its place now stands at {position}.", position - 1)
        if entry.position != position:
            raise Broken(f"out of order. It holds what was recorded as entry {entry.position}.", position)
        if position == 1 and not isinstance(entry.event, LayoutRecorded):
            raise Broken("it should be the layout, and is not.", position)
        for column, stored, right in zip(COLUMNS, row, expected, strict=True):
            if stored != right:
                raise Broken(f"its lookup column {column} does not agree with its bytes.", position)
        return entry
