"""Lets other processes judge new history, each for its own sections, and records it just as `Bulk` would have.

They have no store. A late message, a correction or a request that needs another's sections is `Unusual`.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, groupby
from operator import attrgetter, itemgetter
from typing import Any

from adapters.ledger.appender import Appender
from adapters.ledger.bulk import Bulk
from adapters.ledger.incoming import Incoming, Unusual
from domain.findings import Finding
from domain.folding import Folding, Snapshot
from domain.messages.records import Correction
from domain.railway import NETWORK, Placed
from safeworking.recording.writer import Writer

# What a message leads to. Each starts with the message's time, file and line, and then one of the kinds below, so
# that steps from any process sort into the order in which one process would have taken them.
Step = tuple[Any, ...]
SNAPSHOT, FOUND_BEFORE, MESSAGE, FOUND_AFTER = range(4)

FLUSHES_AHEAD = 4

# Stands for the origin of an event until its file has been noted. JSON cannot hold it.
_ORIGIN = b"\0"


class _Noting(Appender):
    """Notes steps in place of entries."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.file = self.line = self.at = 0
        self.found = FOUND_BEFORE
        self.event = b""
        self._numbers = count()

    def message(self, placed: Placed, event: bytes, live: bool) -> int:
        self.event, self.found = event, FOUND_AFTER
        return 0

    def raise_finding(self, finding: Finding) -> None:
        self.step(self.found, finding.section, finding)

    def step(self, kind: int, section: str, content: object) -> None:
        self.steps.append((self.at, self.file, self.line, kind, section, next(self._numbers), content))

    def flush(self) -> None:
        raise Unusual


class JudgingApart(Writer[Appender]):
    """Made in a copy of the writing process, whose sections it takes over."""

    def __init__(self, writer: Writer[Appender], sections: frozenset[str], first: bool) -> None:
        """The `first` one records the messages that no section hears."""
        self._noting, self._sections, self._first = _Noting(), sections, first
        super().__init__(self._noting, writer.reader, writer.live)

    def steps(self, block: Iterable[Incoming]) -> list[Step]:
        noting, foldings, ours = self._noting, self.live.foldings, self._sections
        steps = noting.steps = []
        for placed, file, line, _, text in _section_by_section(block):
            message, at, route = placed
            noting.at, noting.file, noting.line, noting.found = at, file, line, FOUND_BEFORE
            if route.stream == NETWORK:
                placed = self._narrowed(placed)
            refused = bool(self.record(placed, b"%b%d}" % (_ORIGIN, line), False, text)[1])
            for name in placed.route.sections:
                if foldings[name].snapshots:
                    noting.step(SNAPSHOT, name, foldings[name].snapshots.pop())
            if route.sections[0] in ours if route.sections else self._first:
                lookup = (message.type, message.source or "", message.id)
                unlike_most = (route, refused) if refused or route.stream == NETWORK else None
                steps.append((at, file, line, MESSAGE, route.stream, *lookup, noting.event, unlike_most))
        steps.sort()
        return steps

    def paused(self) -> dict[str, Snapshot]:
        ours = {name: self.live.foldings[name] for name in self._sections}
        return {name: each.paused()._replace(untaken=(*each.section.take_findings(),)) for name, each in ours.items()}

    def reopen(self, section: str, at: int) -> None:
        raise Unusual

    def reopen_old(self, section: str, at: int) -> None:
        raise Unusual

    def _narrowed(self, placed: Placed) -> Placed:
        message, _, route = placed
        ours = tuple(name for name in route.sections if name in self._sections)
        if type(message) is Correction or (message.request and ours != route.sections):
            raise Unusual
        return placed._replace(route=route._replace(sections=ours))


def _section_by_section(block: Iterable[Incoming]) -> Iterator[Incoming]:
    """Keeps a section's state in the processor's cache. Nothing passes a message that several sections hear."""
    for _, run in groupby(block, lambda item: len(item.placed.route.sections) > 1):
        yield from sorted(run, key=attrgetter("placed.route.stream"))


class RecordingApart:
    """An identity that is not new is left to the store's unique index, which fails the transaction."""

    def __init__(self, bulk: Bulk) -> None:
        self._bulk, self._foldings = bulk, bulk.writer.live.foldings
        self._origins: dict[int, bytes] = {}
        # By section, the position of the last message that it folded.
        self._known = {name: folding.known for name, folding in self._foldings.items()}

    def record(self, judged: Sequence[Iterable[list[Step]]]) -> None:
        """Takes each process's blocks of steps, which are cut between two moments."""
        writer = self._bulk.writer
        session = writer.appender.session
        flushes: deque[Callable[[], object]] = deque()
        with session.overlapping():
            for steps in _merged(judged):
                self._take(steps)
                writer.flush()
                # Memory stays flat, since the store may not fall far behind.
                flushes.append(session.soon(bool))
                if len(flushes) > FLUSHES_AHEAD:
                    flushes.popleft()()

    def resume(self, paused: dict[str, Snapshot]) -> None:
        """Takes sections back as a process left them."""
        for name, snapshot in paused.items():
            plans = self._bulk.writer.live.railways.plans_of(name)
            self._foldings[name] = Folding(plans, snapshot._replace(known=self._known[name]), keep=True)

    def _take(self, steps: list[Step]) -> None:
        writer, summary, origins, known = self._bulk.writer, self._bulk.summary, self._origins, self._known
        appender = writer.appender
        for step in steps:
            if step[1] not in origins:
                origins[step[1]] = self._bulk.origin(step[1])
            if step[3] == MESSAGE:
                at, file, _, _, stream, type, source, id, event, unlike_most = step
                if at > appender.tip.horizon:
                    appender.tip.horizon = at
                position = appender.add(stream, "message", event.replace(_ORIGIN, origins[file]), type, at, source, id)
                summary.recorded += 1
                if not unlike_most:
                    known[stream] = position
                    continue
                route, refused = unlike_most
                summary.refused += refused
                known.update(dict.fromkeys(() if refused else route.sections, position))
                if stream == NETWORK:
                    appender.heard(position, at, route)
            elif step[3] == SNAPSHOT:
                self._foldings[step[4]].snapshots.append(step[6]._replace(known=known[step[4]]))
            else:
                writer.raise_all([step[6]])


def _merged(judged: Sequence[Iterable[list[Step]]]) -> Iterator[list[Step]]:
    coming = [filter(None, blocks) for blocks in judged]
    held = [next(blocks, []) for blocks in coming]
    while any(held):
        reached = min(steps[-1][0] for steps in held if steps)
        ready: list[Step] = []
        for number, steps in enumerate(held):
            cut = bisect_right(steps, reached, key=itemgetter(0))
            ready += steps[:cut]
            held[number] = steps[cut:] or next(coming[number], [])
        ready.sort()
        yield ready
