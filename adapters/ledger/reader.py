"""Reads the ledger by section and time. `known` is a position: the answer is as the record stood at that entry."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import merge
from itertools import groupby
from typing import Any, NamedTuple

from adapters.ledger.mapper import Damaged, decode, envelope
from adapters.ledger.tree import Query
from domain.errors import BadInput
from domain.events import Entry
from domain.events.railway import FindingRaised, LayoutRecorded
from domain.findings import RULES_VERSION, Finding
from domain.folding import Folding, Recorded, Snapshot
from domain.messages.codec import parse
from domain.railway import NETWORK, Railways
from domain.section import Section
from domain.times import DAWN, NEVER, micros

PAGE = 500
HEAD = "SELECT notification_id, recorded_us, horizon_us FROM stored_events ORDER BY notification_id DESC LIMIT 1"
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


class Head(NamedTuple):
    size: int = 0
    recorded: int = DAWN
    horizon: int = DAWN


class Raised(NamedTuple):
    """A finding, the position of the entry that raised it, and of the one that withdrew it."""

    finding: Finding
    position: int
    withdrawn: int | None


def recorded_of(row: Sequence[Any], known: int = NEVER) -> Recorded:
    at, position, state, recorded, struck_by, horizon = row
    try:
        event = envelope(state, position)["event"]
        message = parse(event["message"])
    except (BadInput, KeyError, TypeError):
        raise Damaged(f"entry {position} cannot be read") from None
    struck_by = struck_by if struck_by and struck_by <= known else None
    return Recorded(at, position, message, recorded, "refused" in event, "live" in event, struck_by, state, horizon)


class Reader:
    def __init__(self, query: Query) -> None:
        self.query = query
        self._railways: dict[tuple[bytes, ...], Railways] = {}

    def through(self, query: Query) -> "Reader":
        """A reader on one connection, as within a transaction."""
        reader = Reader(query)
        reader._railways = self._railways
        return reader

    def head(self, known: int | None = None) -> Head:
        sql = HEAD.replace("ORDER", "WHERE notification_id <= ? ORDER")
        found = self.query(sql, [NEVER if known is None else known])
        return Head(*found[0]) if found else Head()

    def position_at(self, recorded: int) -> int:
        """The last entry recorded by then, or 0. Times of recording never go back, so halving finds it."""
        low, high = 0, self.head().size
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if self.head(middle).recorded <= recorded else (low, middle - 1)
        return low

    def stored(self, position: int) -> bytes | None:
        found = self.query("SELECT state FROM stored_events WHERE notification_id = ?", [min(max(position, 0), NEVER)])
        return found[0][0] if found else None

    def entry(self, position: int) -> Entry:
        if (state := self.stored(position)) is None:
            raise BadInput(f"there is no entry {position}. The ledger has entries 1 to {self.head().size}.")
        return decode(state, position)

    def railways(self, known: int = NEVER) -> Railways:
        sql = "SELECT notification_id, leaf FROM stored_events WHERE originator_id = ? ORDER BY originator_version"
        leaves = {at: leaf for at, leaf in self.query(sql, [LayoutRecorded.stream]) if at <= max(known, 1)}
        if (railways := self._railways.get(key := tuple(leaves.values()))) is None:
            layouts = [event for p in leaves if isinstance(event := self.entry(p).event, LayoutRecorded)]
            if not layouts:
                raise Damaged("its layout is missing")
            revisions = [(micros(each.effective), each.layout) for each in layouts[1:] if each.effective]
            railways = self._railways[key] = Railways(layouts[0].layout, revisions)
        return railways

    def message(self, id: str, source: str | None = None) -> Recorded | None:
        return next((r for r in self.messages_called(id) if r.message.source == source), None)

    def messages_called(self, id: str) -> list[Recorded]:
        """The messages with this id, from whatever source."""
        if "\0" in id or id.encode(errors="replace").decode() != id:  # no store could hold it
            return []
        return [recorded_of(row) for row in self.query(f"{_EVENTS} e.message_id = ?", [id])]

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

    def timeline(
        self, start: int = DAWN, end: int = NEVER, known: int = NEVER, types: Sequence[str] = ()
    ) -> Iterator[Recorded]:
        """Every message once, in the order that it is judged."""
        streams = [NETWORK, *self.railways().sections]
        page = max(50, min(PAGE, 20_000 // len(streams)))
        return self._merged([self._stream(stream, start, end, types, page) for stream in streams], known)

    def span(self) -> tuple[int, int] | None:
        """The times of the first and last messages."""
        sql = "SELECT at_us FROM stored_events WHERE originator_id = ? AND at_us > ? ORDER BY at_us {} LIMIT 1"
        streams = [NETWORK, *self.railways().sections]
        ends = [at for s in streams for way in ("ASC", "DESC") for (at,) in self.query(sql.format(way), [s, DAWN])]
        return (min(ends), max(ends)) if ends else None

    def snapshot(self, section: str, before: int, known: int = NEVER) -> Snapshot | None:
        found = self.query(
            "SELECT at_us, known, state FROM snapshots WHERE section = ? AND at_us < ? AND known <= ? "
            "AND rules_version = ? ORDER BY at_us DESC LIMIT 1",
            [section, before, known, RULES_VERSION],
        )
        return Snapshot(*found[0]) if found else None

    def folding(self, section: str, before: int, known: int = NEVER, *, keep: bool = False) -> Folding:
        """A section at its last snapshot before a moment. Go on from `history(section, folding.start + 1)`."""
        railways = self.railways(known)
        if known != NEVER and (latest := self.railways()) is not railways:
            # Snapshots follow today's layouts, so they serve only up to the first revision not known then.
            before = min([before, *(at for at, layout in latest.layouts.items() if railways.layouts.get(at) != layout)])
        plans = railways.plans_of(section)
        try:
            return Folding(plans, self.snapshot(section, before, known), keep=keep)
        except ValueError:
            raise Damaged(f"a snapshot of {section} cannot be read; `safeworking rebuild` makes it again") from None

    def section_at(self, section: str, at: int, known: int | None = None, before: int = NEVER) -> Section:
        """A section after every message up to `at`. Of those at that very moment, only positions below `before`."""
        known = self.head().size if known is None else known
        folding = self.folding(section, at, known)
        history = self.history(section, folding.start + 1, at, known)
        folding.run((recorded for recorded in history if recorded.at < at or recorded.position < before), at)
        return folding.section

    def findings(
        self,
        section: str | None = None,
        start: int = DAWN,
        end: int = NEVER,
        known: int = NEVER,
        *,
        withdrawn: bool = False,
    ) -> Iterator[Raised]:
        """The findings that stand on messages from `start` to `end`, in order. With `withdrawn`, those too."""
        where = "(f.at_us, f.position) > (?, ?) AND f.at_us <= ? AND f.position <= ?"
        params: list[Any] = [end, known]
        if section is not None:
            where, params = f"{where} AND f.section = ?", [*params, section]
        if not withdrawn:
            where, params = f"{where} AND (f.withdrawn IS NULL OR f.withdrawn > ?)", [*params, known]

        def pages() -> Iterator[Raised]:
            after = [start, 0]
            while page := self.raised(f"{where} ORDER BY f.at_us, f.position LIMIT {PAGE}", [*after, *params], known):
                yield from page
                after = [page[-1].finding.message.at, page[-1].position]
                if len(page) < PAGE:
                    return

        for _, tied in groupby(pages(), key=lambda raised: raised.finding.message.at):
            yield from sorted(tied, key=lambda raised: raised.finding.order)

    def raised(self, where: str, params: Sequence[Any], known: int = NEVER) -> list[Raised]:
        """The findings that match a condition on the `findings` table, which is called `f`."""
        rows = self.query(
            "SELECT e.state, f.position, f.withdrawn, f.at_us FROM findings f "
            f"JOIN stored_events e ON e.notification_id = f.position WHERE {where}",
            params,
        )
        found = []
        for state, position, withdrawn, at in rows:
            event = decode(state, position).event
            if not isinstance(event, FindingRaised) or event.finding.message.at != at:
                raise Damaged(f"the list of findings is wrong about entry {position}")
            found.append(Raised(event.finding, position, withdrawn if withdrawn and withdrawn <= known else None))
        return found

    def findings_on(self, recorded: Recorded, known: int = NEVER) -> list[Finding]:
        """The findings that stand on one message."""
        identity = (recorded.message.id, recorded.message.source)
        found = self.findings(start=recorded.at, end=recorded.at, known=known)
        return [raised.finding for raised in found if raised.finding.message[1:] == identity]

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
