"""A reader's queries of messages: by identity, in the order that they are judged, and in the order recorded."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import merge
from typing import Any

from pydantic_core import to_json

from adapters.ledger.querying import PAGE, Querying
from adapters.ledger.store import Session, Store
from domain.errors import BadInput
from domain.messages.codec import parse
from domain.railway import NETWORK
from domain.recorded import Recorded
from domain.times import DAWN, NEVER
from safeworking.entries import Damaged, envelope
from safeworking.recording.identity import Identity

RECORDED = (
    "SELECT e.at_us, e.notification_id, e.state, e.recorded_us, s.struck_by, e.horizon_us{more} FROM {tables} "
    "LEFT JOIN strikes s ON s.position = e.notification_id WHERE"
)
_EVENTS = RECORDED.format(more="", tables="stored_events e")
_HEARD = RECORDED.format(more="", tables="heard h JOIN stored_events e ON e.notification_id = h.position")
_SINCE = " UNION ALL ".join(
    f"SELECT * FROM ({select} {key} = ? AND {time} >= ? ORDER BY {time} LIMIT {PAGE}) part"
    for select, key, time in [(_EVENTS, "e.originator_id", "e.at_us"), *2 * [(_HEARD, "h.section", "h.at_us")]]
)
_BY_ID = f"{_EVENTS} e.message_id"
_WITH_PLACES = RECORDED.format(more=", e.originator_id, e.originator_version, e.leaf", tables="stored_events e")
_BYTES = "SELECT state FROM stored_events WHERE notification_id > ? AND notification_id <= ? AND topic = 'message'"
_HOLDS = {"sqlite": "instr(state, ?) > 0", "postgres": "position(? in state) > 0"}


def recorded_of(row: Sequence[Any], known: int = NEVER) -> Recorded:
    at, position, state, recorded, struck_by, horizon = row
    try:
        event = envelope(state, position)["event"]
        message = parse(event["message"])
    except (BadInput, KeyError, TypeError):
        raise Damaged(f"entry {position} cannot be read") from None
    struck_by = struck_by if struck_by and struck_by <= known else None
    return Recorded(at, position, message, recorded, "refused" in event, "live" in event, struck_by, state, horizon)


def already_recorded(session: Session | Store, ids: Iterable[str]) -> dict[Identity, Recorded]:
    found = map(recorded_of, session.among(_BY_ID, list(ids)))
    return {(recorded.message.id, recorded.message.source): recorded for recorded in found}


class MessageQueries(Querying):
    def message(self, id: str, source: str | None = None) -> Recorded | None:
        return next((r for r in self.messages_called(id) if r.message.source == source), None)

    def messages_called(self, id: str) -> list[Recorded]:
        """The messages with this id, from whatever source."""
        if "\0" in id or id.encode(errors="replace").decode() != id:  # no store could hold it
            return []
        return [recorded_of(row) for row in self.query(f"{_BY_ID} = ?", [id])]

    def already_recorded(self, ids: Iterable[str]) -> dict[Identity, Recorded]:
        """The messages with any of these ids, from whatever source."""
        return already_recorded(self._database, ids)

    def history(
        self, section: str, start: int = DAWN, end: int = NEVER, known: int = NEVER, types: Sequence[str] = ()
    ) -> Iterator[Recorded]:
        """All that a section heard from `start` to `end`, both included, in the order that it is judged."""
        heard = (
            self._pages(_HEARD, "h.section", "h.at_us, h.position", s, start, end, types) for s in (section, NETWORK)
        )
        return self._merged([self._stream(section, start, end, types), *heard], known)

    def history_since(self, section: str, start: int) -> Iterator[Recorded]:
        """As `history`, but in one trip to the store if it is short, as it is for a report that is a little late."""
        rows = self.query(_SINCE, [section, start, section, start, NETWORK, start])
        return map(recorded_of, sorted(rows)) if len(rows) < PAGE else self.history(section, start)

    def live_corrections(self, section: str) -> Iterator[tuple[Recorded, Recorded]]:
        """Each entry of its stream or the network's that the live service struck through, with the correction."""
        # Joining '' on keeps the planner from walking the whole stream instead of the few strikes.
        sql = (
            "SELECT s.position, s.struck_by FROM strikes s JOIN stored_events e ON e.notification_id = s.position "
            "WHERE e.originator_id || '' IN (?, ?) ORDER BY s.struck_by"
        )
        for positions in self.query(sql, [section, NETWORK]):
            rows = self.query(f"{_EVENTS} e.notification_id IN (?, ?) ORDER BY e.notification_id", positions)
            struck, correction = map(recorded_of, rows)
            if correction.live:
                yield struck, correction

    def times_after(self, stream: str, at: int) -> list[int]:
        """Those of a stream's messages that are dated past a moment."""
        sql = "SELECT DISTINCT at_us FROM stored_events WHERE originator_id = ? AND at_us > ?"
        return [time for (time,) in self.query(sql, [stream, at])]

    def messages_between(self, after: int, upto: int) -> Iterator[Recorded]:
        """By position. It is for catching up: all are read at once, and a strike shows however late it came."""
        where = "e.notification_id > ? AND e.notification_id <= ? AND e.at_us IS NOT NULL"
        return map(recorded_of, self.query(f"{_EVENTS} {where} ORDER BY e.notification_id", [after, upto]))

    def messages_bearing_on(self, at: int, after: int, known: int) -> Iterator[Recorded]:
        """Those recorded after a position that are dated up to a moment, or are corrections. By position."""
        sql = (
            f"{_EVENTS} e.notification_id > ? AND e.notification_id <= ? AND (e.at_us <= ? OR e.type = 'entry.struck') "
            f"ORDER BY e.notification_id LIMIT {PAGE}"
        )
        while page := self.query(sql, [after, known, at]):
            yield from (recorded_of(row, known) for row in page)
            after = page[-1][1]

    def entries_to_follow(self, after: int, size: int) -> Iterator[tuple[str, int, bytes, Recorded | None]]:
        """Every later entry's stream, version, leaf hash and message, if it is one. `size` is the ledger's."""
        rows = self.query(f"{_WITH_PLACES} e.notification_id > ? ORDER BY e.notification_id", [after])
        if len(rows) != size - after:
            raise Damaged(f"an entry after {after} is missing")
        for *row, stream, version, leaf in rows:
            yield stream, version, leaf, None if row[0] is None else recorded_of(row)

    def stored_messages(self, after: int, upto: int) -> list[bytes]:
        """The stored bytes of the messages between two positions, in no order."""
        return [state for (state,) in self.query(_BYTES, [after, upto])]

    def stored_messages_quoting(self, text: str, after: int, upto: int, limit: int) -> list[bytes]:
        """As `stored_messages`, for the first few that hold a text as a whole JSON string, in any field."""
        sql = f"{_BYTES} AND {_HOLDS[self._database.dialect]} LIMIT {limit}"
        return [state for (state,) in self.query(sql, [after, upto, to_json(text)])]

    def first_times_by_source(self, known: int) -> dict[str, int]:
        """The time of each source's earliest message. The empty name is for those with no source."""
        sql = (
            "SELECT source, min(at_us) FROM stored_events WHERE source IS NOT NULL AND notification_id <= ? GROUP BY 1"
        )
        return dict(self.query(sql, [known]))

    def last_from_source(self, source: str, after: int, upto: int) -> tuple[int, int] | None:
        """The position of a source's last message between two positions, and when it was recorded."""
        sql = (
            "SELECT notification_id, recorded_us FROM stored_events WHERE notification_id > ? AND notification_id <= ? "
            "AND source = ? ORDER BY notification_id DESC LIMIT 1"
        )
        found = self.query(sql, [after, upto, source])
        return found[0] if found else None

    def _stream(self, stream: str, start: int, end: int, types: Sequence[str], page: int = PAGE) -> Iterator[Any]:
        return self._pages(_EVENTS, "e.originator_id", "e.at_us, e.notification_id", stream, start, end, types, page)

    def _pages(
        self, select: str, key: str, order: str, name: str, start: int, end: int, types: Sequence[str], size: int = PAGE
    ) -> Iterator[Any]:
        wanted = f"AND e.type IN ({','.join('?' * len(types))})" if types else ""
        time = order.partition(",")[0]
        sql = f"{select} {key} = ? AND ({order}) > (?, ?) AND {time} <= ? {wanted} ORDER BY {order} LIMIT {size}"
        after = (start, 0)
        while page := self.query(sql, [name, *after, end, *types]):
            yield from page
            if len(page) < size:
                return
            after = page[-1][:2]

    @staticmethod
    def _merged(streams: Iterable[Iterator[Any]], known: int) -> Iterator[Recorded]:
        return (recorded_of(row, known) for row in merge(*streams) if row[1] <= known)
