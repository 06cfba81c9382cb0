"""Reads the ledger by section and time. `known` is a position: the answer is as the record stood at that entry.

The queries of streams, messages and findings each have a file. `Reader` joins them, and adds what needs the layout.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from adapters.ledger.finding_queries import FindingQueries
from adapters.ledger.message_queries import MessageQueries
from adapters.ledger.querying import PAGE
from adapters.ledger.store import Session, Store
from adapters.ledger.stream_queries import StreamQueries
from adapters.ledger.tree import Frontier, Query, stored_frontier
from domain.errors import BadInput
from domain.events import Entry
from domain.events.railway import LayoutRecorded, RulebookAdopted
from domain.findings import RULES_VERSION
from domain.folding import Folding, Snapshot, rules_version_of
from domain.railway import NETWORK, Railways
from domain.recorded import Recorded
from domain.section import Section
from domain.times import DAWN, NEVER
from safeworking.entries import Damaged, TooNew, decode
from safeworking.layout_stream import LayoutStream, Upgrade
from safeworking.ports import Head

HEAD = "SELECT notification_id, recorded_us, horizon_us FROM stored_events ORDER BY notification_id DESC LIMIT 1"


def wall_clock() -> int:
    return time.time_ns() // 1000


class Reader(StreamQueries, MessageQueries, FindingQueries):
    def __init__(
        self, query: Query, database: Store | Session | None = None, clock: Callable[[], int] = wall_clock
    ) -> None:
        super().__init__(query, database)
        self._clock = clock
        self._streams: dict[tuple[bytes, ...], LayoutStream] = {}

    def through(self, query: Query, database: Session | None = None) -> "Reader":
        """A reader on one connection, as within a transaction."""
        reader = Reader(query, database, self._clock)
        reader._streams = self._streams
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

    def frontier(self, size: int) -> Frontier:
        """The tree as it stood with that many entries."""
        return stored_frontier(self.query, size)

    def stored(self, position: int) -> bytes | None:
        found = self.query("SELECT state FROM stored_events WHERE notification_id = ?", [min(max(position, 0), NEVER)])
        return found[0][0] if found else None

    def entry(self, position: int) -> Entry:
        if (state := self.stored(position)) is None:
            raise BadInput(f"there is no entry {position}. The ledger has entries 1 to {self.head().size}.")
        return decode(state, position)

    def layout_stream(self) -> LayoutStream:
        sql = "SELECT notification_id, leaf FROM stored_events WHERE originator_id = ? ORDER BY originator_version"
        leaves = dict(self.query(sql, [LayoutRecorded.stream]))
        if (stream := self._streams.get(key := tuple(leaves.values()))) is None:
            self.rulebooks_adopted()  # a missing one would otherwise look like a fault of the layout
            stream = LayoutStream((position, self.entry(position).event) for position in leaves)
            if not stream.layouts:
                raise Damaged("its layout is missing")
            if (version := stream.rules_version) > RULES_VERSION:
                raise TooNew(f"this ledger is judged by a newer safeworking (rules version {version}). Upgrade.")
            self._streams.clear()
            self._streams[key] = stream
        return stream

    def railways(self, known: int = NEVER) -> Railways:
        if not (stream := self.layout_stream()).upgrade_is_due:
            return stream.railways(known)
        head = self.head()
        return stream.railways(known, head.horizon, max(self._clock(), head.recorded))

    def upgrade(self) -> Upgrade | None:
        """As recorded, or as it would be if it were made now. None for a ledger that was made under today's rules."""
        if not (stream := self.layout_stream()).upgrade_is_due:
            return stream.upgrade
        horizon, streams = self.head().horizon, [NETWORK, *self.railways().sections]
        return Upgrade(NEVER, horizon, frozenset(at for name in streams for at in self.times_after(name, horizon)))

    def rulebooks_adopted(self, known: int = NEVER) -> list[tuple[int, RulebookAdopted]]:
        """With their positions, oldest first. If one is not installed, the error names its latest version."""
        rows = [
            (position, state) for position, _, state in self.stream_entries(RulebookAdopted.stream) if position <= known
        ]
        events = [(position, decode(state, position).event) for position, state in reversed(rows)]
        return [(position, event) for position, event in reversed(events) if isinstance(event, RulebookAdopted)]

    def timeline(
        self, start: int = DAWN, end: int = NEVER, known: int = NEVER, types: Sequence[str] = ()
    ) -> Iterator[Recorded]:
        """Every message once, in the order that it is judged."""
        streams = [NETWORK, *self.railways().sections]
        page = max(50, min(PAGE, 20_000 // len(streams)))
        return self._merged([self._stream(stream, start, end, types, page) for stream in streams], known)

    def span(self) -> tuple[int, int] | None:
        """The times of the first and last messages."""
        streams = [NETWORK, *self.railways().sections]
        both = (end(stream) for stream in streams for end in (self.first_message_time, self.last_message_time))
        ends = [at for at in both if at is not None]
        return (min(ends), max(ends)) if ends else None

    def snapshot(self, section: str, before: int, known: int = NEVER, version: int = RULES_VERSION) -> Snapshot | None:
        found = self.query(
            "SELECT at_us, known, state FROM snapshots WHERE section = ? AND at_us < ? AND known <= ? "
            "AND rules_version = ? ORDER BY at_us DESC LIMIT 1",
            [section, before, known, version],
        )
        return Snapshot(*found[0])._replace(rules_version=version) if found else None

    def stored_snapshots(
        self, section: str, page_size: int, version: int = RULES_VERSION
    ) -> Iterator[tuple[Any, Any, Any]]:
        """The `at`, `known` and `state` of each that today's rules made, in order. Their types are not checked."""
        sql = (
            "SELECT at_us, known, state FROM snapshots WHERE section = ? AND rules_version = ? AND at_us > ? "
            f"ORDER BY at_us LIMIT {page_size}"
        )
        after = 2 * DAWN
        while page := self.query(sql, [section, version, after]):
            yield from page
            after = page[-1][0]

    def sections_with_snapshots(self) -> list[str]:
        return [name for (name,) in self.query("SELECT DISTINCT section FROM snapshots", [])]

    def folding(
        self, section: str, before: int, known: int = NEVER, *, keep: bool = False, spare: Sequence[Snapshot] = ()
    ) -> Folding:
        """A section at its last snapshot before a moment. Go on from `history(section, folding.start + 1)`.

        `spare` are the caller's own snapshots, by today's layouts, which may be nearer than any that is stored.
        """
        railways = latest = self.railways(known)
        if known != NEVER and (latest := self.railways()) is not railways:
            # Snapshots follow today's layouts, so they serve only up to the first revision not known then.
            before = min([before, *(at for at, layout in latest.layouts.items() if railways.layouts.get(at) != layout)])
        plans = railways.plans_of(section)
        version = rules_version_of(latest.plans_of(section) if section in latest.sections else plans)
        start = self.snapshot(section, before, known, version)
        for each in spare:
            if each.at < before and each.known <= known and (start is None or each.at > start.at):
                start = each
        try:
            return Folding(plans, start, keep=keep)
        except ValueError:
            raise Damaged(f"a snapshot of {section} cannot be read; `safeworking rebuild` makes it again") from None

    def section_at(
        self, section: str, at: int, known: int | None = None, before: int = NEVER, *, spare: Sequence[Snapshot] = ()
    ) -> Section:
        """A section after every message up to `at`. Of those at that very moment, only positions below `before`."""
        known = self.head().size if known is None else known
        folding = self.folding(section, at, known, spare=spare)
        history = self.history(section, folding.start + 1, at, known)
        folding.run((recorded for recorded in history if recorded.at < at or recorded.position < before), at)
        return folding.section

    def section_so_far(self, section: str, at: int, known: int) -> Section:
        """A section after every message on record, even one dated after `at`, and with time passed at least to then."""
        folding = self.folding(section, NEVER, known)
        folding.run(self.history(section, folding.start + 1, NEVER, known), at)
        return folding.section
