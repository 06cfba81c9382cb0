"""Decides what a bundle holds, from the seal and the entries before it alone.

`verify --rejudge` does it again for every bundle ever made, so what it selects for a given seal must never change.
"""

from collections.abc import Iterator
from heapq import merge

from adapters.ledger.reader import Reader
from domain.events.evidence import SectionSealed
from domain.events.railway import LayoutRecorded, MessageRecorded
from domain.messages.base import Message
from domain.railway import NETWORK, Railways
from safeworking.entries import decode

Run = tuple[int, int]  # the first and last `seq`


def concerns(section: str, message: Message, railways: Railways) -> bool:
    """Whether a message of the network's stream is the section's to see. A heartbeat is everybody's."""
    sections = railways.place(message).route.sections
    return section in sections or not sections


class Selection:
    def __init__(self, reader: Reader, seal: SectionSealed, position: int) -> None:
        self.reader, self.seal, self.position = reader, seal, position
        self.railways = reader.railways(position)
        section, start, end = seal.section, seal.start, seal.end
        self.until = max([end, *(each.finding.raised for each in reader.findings(section, start, end, position))])
        moved_on = any(each.stands for each in reader.history(section, self.until + 1, known=position))
        self.reached = self.until if moved_on else min(self.until, reader.head(position).horizon)
        self.layouts = self._seq_at(LayoutRecorded.stream, position)
        self.rulebooks = tuple(adopted for _, adopted in reader.rulebooks_adopted(position))
        self.own, self.shared = self._runs()

    def opening(self) -> bytes:
        """The section just before the period. With everything disclosed, there is nothing to take on trust."""
        if self.seal.disclose == "all":
            return b"null"
        before = self.seal.start - 1
        folding = self.reader.folding(self.seal.section, before + 1, self.position)
        history = self.reader.history(self.seal.section, folding.start + 1, before, self.position)
        for _ in folding.replay(history):
            pass
        folding.section.advance(min(before, self.reached))
        return folding.section.saved()

    def entries(self) -> Iterator[tuple[int, bytes]]:
        """By position, ending with the seal."""
        section, last = self.seal.section, self._seq_at(self.seal.section, self.position)
        shared = (row for row in self._rows(NETWORK, self.shared) if self.seal.disclose == "all" or self._ours(*row))
        layouts = self._rows(LayoutRecorded.stream, (1, self.layouts))
        return merge(layouts, self._rows(section, self.own), shared, self._rows(section, (last, last)))

    def _ours(self, position: int, state: bytes) -> bool:
        event = decode(state, position).event
        if isinstance(event, MessageRecorded) and event.strikes:
            event = self.reader.entry(event.strikes).event
        return isinstance(event, MessageRecorded) and concerns(self.seal.section, event.message, self.railways)

    def _runs(self) -> tuple[Run, Run]:
        section, disclose = self.seal.section, self.seal.disclose
        low, high = (1, self.position) if disclose == "all" else self._needed()
        first, last = self._seq_at(section, low - 1) + 1, self._seq_at(section, self.position) - 1
        # One message more at each end shows that the run does not start late or stop early.
        first = self.reader.last_message_version(section, 1, first - 1) or 1
        if disclose == "period":
            after = max(self._seq_at(section, high), first) + 1
            last = self.reader.first_message_version(section, after, last) or last
        else:
            high = self.position
        return (first, last), (self._seq_at(NETWORK, low - 1) + 1, self._seq_at(NETWORK, high))

    def _needed(self) -> tuple[int, int]:
        """The first and last positions that bear on the period."""
        section, start, known = self.seal.section, self.seal.start, self.position
        low, high = known, 0
        for each in self.reader.history(section, start, self.until, known):
            low, high = min(low, each.position), max(high, each.struck_by or each.position)
        first, last = self.reader.finding_positions(section, start, self.until, known)
        low, high = min(low, first or low), max(high, last or 0)
        if not high:  # nothing happened, which the messages on either side will show
            low = next((each.position for each in self.reader.history(section, self.until + 1, known=known)), known)
        return low, max(high, low - 1)

    def _seq_at(self, stream: str, position: int) -> int:
        return self.reader.version_at(stream, position)

    def _rows(self, stream: str, run: Run) -> Iterator[tuple[int, bytes]]:
        return self.reader.stream_run(stream, *run)
