"""A reader's queries of one stream. An entry's version, its `seq`, counts from 1 within its stream."""

from bisect import bisect_right
from collections.abc import Iterator

from adapters.ledger.querying import PAGE, Querying
from domain.times import DAWN, NEVER
from safeworking.entries import Damaged


class StreamQueries(Querying):
    def streams(self) -> Iterator[str]:
        """Their names, by one step of the index each: DISTINCT would walk every entry."""
        sql, name = "SELECT min(originator_id) FROM stored_events WHERE originator_id > ?", ""
        while name := self.query(sql, [name])[0][0]:
            yield name

    def position_of(self, stream: str, version: int) -> int | None:
        sql = "SELECT notification_id FROM stored_events WHERE originator_id = ? AND originator_version = ?"
        found = self.query(sql, [stream, version])
        return found[0][0] if found else None

    def version_at(self, stream: str, position: int) -> int:
        """How many entries a stream had, up to a position."""
        length, last = self._end_of(stream)
        return length if last <= position else self._version_by_halving(stream, position, length)

    def next_position(self, stream: str, after: int) -> int | None:
        """The position of a stream's first entry past a position."""
        length, last = self._end_of(stream)
        if last <= after:
            return None
        version = self._version_by_halving(stream, after, length) + 1
        if (position := self.position_of(stream, version)) is None:
            raise Damaged(f"number {version} of the entries of {stream} is missing")
        return position

    def stream_page(self, stream: str, after_version: int, limit: int) -> list[tuple[int, int, bytes]]:
        """The position, version and stored bytes of a stream's next few entries."""
        sql = (
            "SELECT notification_id, originator_version, state FROM stored_events WHERE originator_id = ? "
            "AND originator_version > ? ORDER BY originator_version LIMIT ?"
        )
        return self.query(sql, [stream, after_version, limit])

    def stream_entries(self, stream: str, after_version: int = 0) -> Iterator[tuple[int, int, bytes]]:
        """As `stream_page`, to the stream's end."""
        while page := self.stream_page(stream, after_version, PAGE):
            yield from page
            after_version = page[-1][1]

    def stream_run(self, stream: str, first: int, last: int) -> Iterator[tuple[int, bytes]]:
        """The position and stored bytes of each entry from one version to another, both included."""
        sql = (
            "SELECT notification_id, state FROM stored_events WHERE originator_id = ? "
            "AND originator_version BETWEEN ? AND ? ORDER BY originator_version"
        )
        for start in range(first, last + 1, PAGE):
            yield from self.query(sql, [stream, start, min(start + PAGE - 1, last)])

    def first_message_version(self, stream: str, first: int, last: int) -> int | None:
        """Of the versions from `first` to `last`, the first that is a message."""
        return self._message_version(stream, first, last, "ASC")

    def last_message_version(self, stream: str, first: int, last: int) -> int | None:
        return self._message_version(stream, first, last, "DESC")

    def first_message_time(self, stream: str) -> int | None:
        return self._message_time(stream, "ASC")

    def last_message_time(self, stream: str) -> int | None:
        return self._message_time(stream, "DESC")

    def _end_of(self, stream: str) -> tuple[int, int]:
        """The version and position of its last entry, or noughts."""
        sql = (
            "SELECT originator_version, notification_id FROM stored_events WHERE originator_id = ? "
            "ORDER BY originator_version DESC LIMIT 1"
        )
        found = self.query(sql, [stream])
        return found[0] if found else (0, 0)

    def _version_by_halving(self, stream: str, position: int, length: int) -> int:
        """For a stream of `length` entries, the last of which is past the position."""
        versions = range(1, min(length, position + 1))  # no version is greater than its entry's position
        return bisect_right(versions, position, key=lambda version: self.position_of(stream, version) or NEVER)

    def _message_version(self, stream: str, first: int, last: int, way: str) -> int | None:
        sql = (
            "SELECT originator_version FROM stored_events WHERE originator_id = ? AND originator_version BETWEEN ? "
            f"AND ? AND topic = 'message' ORDER BY originator_version {way} LIMIT 1"
        )
        found = self.query(sql, [stream, first, last])
        return found[0][0] if found else None

    def _message_time(self, stream: str, way: str) -> int | None:
        sql = f"SELECT at_us FROM stored_events WHERE originator_id = ? AND at_us > ? ORDER BY at_us {way} LIMIT 1"
        found = self.query(sql, [stream, DAWN])
        return found[0][0] if found else None
