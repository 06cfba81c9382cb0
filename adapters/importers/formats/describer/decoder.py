"""Follows one area's bytes through time, and says what changed."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from adapters.importers.formats.describer.areas import Area
from adapters.importers.formats.describer.capture import BYTES, Sent
from domain.events.imports import Heard
from safeworking.file_account import Account

# A refresh is a snapshot sent in pieces, so it may be older than any update since just before its first piece.
SNAPSHOT_AGE_MS = 2000
REFRESH_PAUSE_MS = 30_000

Told = tuple[int, dict[str, Any]]  # a time in milliseconds, and a message's other fields


class Decoder:
    def __init__(self, area: Area, earlier: list[Heard]) -> None:
        """`earlier` is what imports before this one heard of the area."""
        self.area = area
        self.earlier = earlier
        self.heard: list[Heard] = []
        self.first: int | None = None
        self.last = 0
        self._bytes: dict[int, int] = {}
        self._sent_at: dict[int, int] = {}
        self._updated: dict[int, int] = {}  # by an update, not a refresh
        self._refresh_started: int | None = None
        self._refresh_heard = 0
        self._this_second: Counter[str] = Counter()
        self._carried: list[Heard] = []

    def start(self, ms: int, gap_ms: int) -> Iterator[Told]:
        """Starts a stretch of unbroken feed, which may carry on from an earlier import's."""
        self.first = self.last = ms
        self._this_second.clear()
        before = [heard for heard in self.earlier if heard.first_ms <= ms]
        ended = max((heard.last_ms for heard in before), default=None)
        ours = self.heard[-1].last_ms if self.heard else 0
        if ended is not None and ended > ours and ms - ended > gap_ms:
            yield from self.lost(ended)
        same_table = [heard for heard in self.earlier if heard.table == self.area.fingerprint]
        self._carried = sorted((h for h in same_table if h.last_ms >= ms - gap_ms), key=lambda heard: heard.last_ms)

    def stop(self, ms: int, gap_ms: int, *, more_follows: bool) -> Iterator[Told]:
        """Ends the stretch at the last moment that the feed is known to have been whole."""
        if self.first is None:
            return
        values = {a: known for heard in self._carried if heard.last_ms <= ms for a, known in heard.values.items()}
        values |= {f"{a:02X}": (value, self._sent_at[a]) for a, value in sorted(self._bytes.items())}
        self.heard.append(
            Heard(area=self.area.name, table=self.area.fingerprint, first_ms=self.first, last_ms=ms, values=values)
        )
        later = [heard.first_ms for heard in self.earlier if heard.last_ms > ms]
        if min(later) - ms > gap_ms if later else more_follows:
            yield from self.lost(ms)
        self.first, self._bytes, self._updated, self._refresh_started = None, {}, {}, None

    def lost(self, ms: int) -> Iterator[Told]:
        for number, section in enumerate(sorted(self.area.sections)):
            reason = f"there is a gap in the capture of train describer area {self.area.name}"
            yield ms, self._named(ms, f"gap{number or ''}", type="feed.lost", section=section, reason=reason)

    def take(self, sent: Sent, account: Account) -> Iterator[Told]:
        if sent.ms != self.last:
            self._this_second.clear()
        self.last = sent.ms
        if sent.type in BYTES:
            yield from self._signalling(sent, account)
        elif sent.type == "CT":
            account.skip("heartbeats")
        elif not self.area.sections:
            account.skip("berth steps in areas with no place in the layout", sent.area)
        else:
            yield from self._step(sent, account)

    def _step(self, sent: Sent, account: Account) -> Iterator[Told]:
        train, start, end = sent.body
        key = f"{start}>{end}={train}"
        self._this_second[key] += 1
        if self._this_second[key] > 1:
            account.skip("repeats")
            return
        step = {"train": train if train.strip("*") else None, "from_berth": start or None, "to_berth": end or None}
        section = self.area.section_of(end or start)
        yield sent.ms, self._named(sent.ms, key.rstrip(), type="berth.stepped", section=section, **step)

    def _signalling(self, sent: Sent, account: Account) -> Iterator[Told]:
        first_address, data = sent.body
        if sent.type == "SF":
            self._updated[first_address] = sent.ms
            if self._bytes.get(first_address) == data[0]:
                account.skip("repeats")
            yield from self._byte(sent, first_address, data[0], account)
            return
        if self._refresh_started is None or sent.ms - self._refresh_heard > REFRESH_PAUSE_MS:
            self._refresh_started = sent.ms
        self._refresh_heard, taken = sent.ms, self._refresh_started - SNAPSHOT_AGE_MS
        for address, value in enumerate(data, first_address):
            if self._updated.get(address, 0) < taken:
                yield from self._byte(sent, address, value, account)
            elif value != self._bytes[address]:
                account.skip("stale bytes of a refresh", f"{sent.area} {address:02X}")
        if sent.type == "SH":
            self._refresh_started = None

    def _byte(self, sent: Sent, address: int, value: int, account: Account) -> Iterator[Told]:
        before, self._bytes[address] = self._bytes.get(address), value
        self._sent_at[address] = sent.ms
        if before is None:
            for heard in self._carried:
                if heard.first_ms <= sent.ms and (known := heard.values.get(f"{address:02X}")):
                    if known == (value, sent.ms) or heard.first_ms < sent.ms < known[1]:
                        account.skip("first sightings that an earlier import covers")
                        return
                    before = known[0] if known[1] < sent.ms else before
        for bit in range(8):
            state = value >> bit & 1
            if before is not None and state == before >> bit & 1:
                continue
            if wire := self.area.wires.get((address, bit)):
                key = f"{address:02X}.{bit}={state}"
                self._this_second[key] += 1
                count = self._this_second[key]
                # A refresh that differs shows an update that was missed, and not when it happened.
                fields = {wire.kind: wire.equipment, "first": before is None or sent.type != "SF"}
                yield (
                    sent.ms,
                    self._named(sent.ms, key + f"-{count}" * (count > 1), type=wire.type_when(state), **fields),
                )
            elif name := self.area.names.get((address, bit)):
                account.skip("readings of bits with no place in the layout", name)
            elif before is not None:
                account.skip("changes of bits that their table does not name", f"{sent.area} {address:02X}.{bit}")

    def _named(self, ms: int, what: str, **fields: Any) -> dict[str, Any]:
        when = f"{ms // 1000}.{ms % 1000:03}" if ms % 1000 else ms // 1000
        return {"id": f"{self.area.name}-{when}-{what}", "source": "td", **fields}
