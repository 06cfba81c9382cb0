"""A bundle's entries, sorted out: what was heard in the period, what stands, and whether a run has a gap."""

from collections.abc import Iterable, Iterator

from adapters.evidence.signed_notes import NotProved
from adapters.ledger.message_queries import recorded_of
from domain.errors import BadInput
from domain.events import Entry, Event
from domain.events.evidence import SectionSealed
from domain.events.railway import FindingRaised, FindingWithdrawn, LayoutRecorded, MessageRecorded
from domain.railway import NETWORK
from domain.recorded import Recorded
from domain.times import DAWN, micros
from safeworking.entries import decode
from safeworking.layout_stream import LayoutStream, old_history
from safeworking.ports import Raised

# They are sorted in memory.
MAX_JUDGED = 2_000_000


class Extract:
    def __init__(self, seal: SectionSealed, until: int, entries: Iterable[tuple[int, bytes]]) -> None:
        """Takes the entries by position, ending with the seal."""
        self.seal, self.until = seal, until
        self.since = DAWN if seal.disclose == "all" else seal.start
        self.layouts: list[LayoutRecorded] = []
        self.layout_bytes: list[tuple[int, bytes]] = []
        self._layout_stream: list[tuple[int, Event]] = []
        self.count = 0
        self.shared_count = 0
        # The first and last `seq` of the section's run, less the seal, and of the network's.
        self.own: list[int] = []
        self.shared: list[int] = []
        # Whether the section's run starts, and ends, with a message outside the period.
        self._bounded = [False, False]
        # Whether the section may have heard anything after `until`.
        self.goes_on = seal.disclose == "period"
        self._heard: list[tuple[int, int, bytes, int, bool]] = []
        self._struck: dict[int, int] = {}
        self._standing: dict[int, Raised] = {}
        waiting = None
        for position, state in entries:
            if waiting:
                self._take(*waiting)
            waiting = decode(state, position), state
            self.count += 1
        assert waiting
        self.sealed = waiting[0]
        self._heard.sort()
        if not self.layouts:
            raise NotProved("it is incomplete: it has no layout.")
        # One that was made before its ledger's upgrade is read as if the upgrade had come with its seal.
        stream = LayoutStream(self._layout_stream)
        self.railways = stream.railways(horizon=until, now=micros(self.sealed.timestamp))
        self.old_history = old_history(stream.upgrade)

    def _take(self, entry: Entry, state: bytes) -> None:
        event, stream, seq = entry.event, entry.originator_id, entry.originator_version
        at = micros(event.message.time) if isinstance(event, MessageRecorded) else None
        judged = at is not None and self.since <= at <= self.until
        self.goes_on |= at is not None and at > self.until
        if stream == LayoutRecorded.stream:
            self._require_next("the layouts", len(self._layout_stream), seq)
            self._layout_stream.append((entry.position, event))
            if isinstance(event, LayoutRecorded):
                self.layouts.append(event)
                self.layout_bytes.append((entry.position, state))
        elif stream == NETWORK:
            self.shared = [self.shared[0] if self.shared else seq, seq]
            self.shared_count += 1
        elif stream == self.seal.section:
            if self.own:
                self._require_next(stream, self.own[1], seq)
            outside = at is not None and not judged
            self._bounded = [self._bounded[0] if self.own else outside or seq == 1, outside]
            self.own = [self.own[0] if self.own else seq, seq]
        else:
            raise NotProved(f"entry {entry.position} belongs to {stream}, and has no place in it.")
        if isinstance(event, MessageRecorded) and event.strikes:
            self._struck[event.strikes] = entry.position
        if judged and at is not None:
            self._heard.append((at, entry.position, state, micros(entry.timestamp), stream == NETWORK))
        elif isinstance(event, FindingRaised) and self.since <= event.finding.raised <= self.until:
            self._standing[entry.position] = Raised(event.finding, entry.position, None)
        elif isinstance(event, FindingWithdrawn):
            self._standing.pop(event.position, None)
        if len(self._heard) + len(self._standing) > MAX_JUDGED:
            raise BadInput(f"a bundle judges {MAX_JUDGED:,} entries at most. Choose a shorter period.")

    @staticmethod
    def _require_next(stream: str, last: int, seq: int) -> None:
        if seq != last + 1:
            raise NotProved(f"it is incomplete: number {last + 1} of the entries of {stream} was left out.")

    def require_complete(self, layouts: int, shared: tuple[int, int]) -> int:
        """Gives how many entries of the network's stream were withheld as other sections'."""
        section, disclose, sealed = self.seal.section, self.seal.disclose, self.sealed.originator_version
        self._require_next("the layouts", len(self._layout_stream), layouts + 1)
        if not (disclose == "period" and self._bounded[1]):
            self._require_next(section, self.own[1] if self.own else 0, sealed)
        if self.own and not (self.own[0] == 1 if disclose == "all" else self._bounded[0]):
            self._require_next(section, self.own[0] - 2, self.own[0])
        if self.shared and not shared[0] <= self.shared[0] <= self.shared[1] <= shared[1]:
            raise NotProved("its statement is wrong about the entries that sections share.")
        withheld = shared[1] - shared[0] + 1 - self.shared_count
        # What two sections share concerns them both, so with no third there is nothing to withhold.
        if (withheld and (disclose == "all" or len(self.railways.sections) < 3)) or (
            disclose == "all" and shared[0] > 1
        ):
            raise NotProved("it is incomplete: an entry that sections share was left out.")
        return withheld

    def history(self, since: int = DAWN) -> Iterator[Recorded]:
        """What the section heard, in the order that it is judged."""
        for at, position, state, recorded, shared in self._heard:
            if at >= since:
                each = recorded_of((at, position, state, recorded, self._struck.get(position), DAWN))
                if not shared or self.seal.section in self.railways.place(each.message).route.sections:
                    yield each

    def live_corrections(self) -> Iterator[tuple[Recorded, bool]]:
        """Those that are dated in the period, and whether each is kept in the section's own stream."""
        corrections = set(self._struck.values())
        for at, position, state, recorded, shared in self._heard:
            if position in corrections and (each := recorded_of((at, position, state, recorded, None, DAWN))).live:
                yield each, not shared

    def standing(self) -> list[Raised]:
        """Every finding that stands and was raised while the bundle judges."""
        return sorted(self._standing.values(), key=lambda each: (each.finding.raised, each.position))

    def findings(self) -> list[Raised]:
        """Those on the period's messages, or raised within it."""
        start, end = self.seal.start, self.seal.end
        found = [r for r in self.standing() if start <= r.finding.message.at <= end or start <= r.finding.raised <= end]
        return sorted(found, key=lambda each: each.finding.order)
