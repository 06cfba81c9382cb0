"""Records a long run of history from files."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from itertools import chain, islice
from typing import NamedTuple

from adapters.ledger.appender import Appender
from adapters.ledger.incoming import Incoming
from domain.errors import BadInput
from domain.events.imports import FileImported
from domain.messages.base import Message
from domain.messages.records import Correction
from domain.recorded import Recorded
from safeworking.answers import Ingested
from safeworking.recording.identity import Identity, require_same
from safeworking.recording.submissions import provenance, record_correction
from safeworking.recording.writer import Writer

BATCH = 8192

OnBad = Callable[[Incoming, BadInput], None]


class _Batch(NamedTuple):
    items: list[Incoming]
    ids: set[str]
    # The ids that it has more than once, whatever their sources.
    twice: set[str]
    # Waits for the store to say what it holds under those ids.
    known: Callable[[], dict[Identity, Recorded]]


class Bulk:
    def __init__(
        self, writer: Writer[Appender], files: Sequence[FileImported], recorder: str | None, on_bad: OnBad | None
    ) -> None:
        self.writer = writer
        self.files = files
        self.on_bad = on_bad
        self.recorder = provenance(recorder)
        self.summary = Ingested()
        self._origins: dict[int, bytes] = {}
        self._waiting: dict[Identity, Incoming] = {}

    def run(self, incoming: Iterable[Incoming]) -> Ingested:
        rest = iter(incoming)
        last, batch = self._next(iter(())), self._next(rest)
        with self.writer.appender.session.overlapping() if len(batch.items) == BATCH else nullcontext():
            while batch.items:
                # The store takes in the last batch, and looks up the next, while this one is judged.
                following = self._next(rest)
                self._record(batch, last)
                self.writer.flush()
                last, batch = batch, following
        for item in self._waiting.values():
            self._correct(item, wait=False)
        return self.finish()

    def finish(self) -> Ingested:
        self.writer.settle()
        self.summary.raised, self.summary.withdrawn = self.writer.raised, self.writer.withdrawn
        return self.summary

    def _next(self, rest: Iterator[Incoming]) -> _Batch:
        items, session = list(islice(rest, BATCH)), self.writer.appender.session
        ids = [item.placed.message.id for item in items]
        distinct = set(ids)
        twice = set() if len(distinct) == len(ids) else {id for id, count in Counter(ids).items() if count > 1}
        known = session.soon(self.writer.reader.already_recorded, ids) if ids else dict
        return _Batch(items, distinct, twice, known)

    def _record(self, batch: _Batch, last: _Batch) -> None:
        """The store had not been given the `last` batch when this one was looked up."""
        known, shared = batch.known(), batch.ids & last.ids
        seen = dict(self._waiting)
        for item in last.items if shared else ():
            seen.setdefault((item.placed.message.id, item.placed.message.source), item)
        met_before = batch.twice | shared | {id for id, _ in chain(known, self._waiting)}
        summary, record, origins = self.summary, self.writer.record, self._origins
        for item in batch.items:
            placed, file, line, _, text = item
            if met_before and placed.message.id in met_before and self._is_repeat(item, known, seen):
                continue
            if type(placed.message) is Correction:
                self._correct(item, wait=True)
                continue
            _, refusals = record(placed, b"%b%d}" % (origins.get(file) or self.origin(file), line), False, text)
            summary.recorded += 1
            if refusals:
                summary.refused += 1

    def _is_repeat(self, item: Incoming, known: dict[Identity, Recorded], seen: dict[Identity, Incoming]) -> bool:
        identity = (item.placed.message.id, item.placed.message.source)
        if first := known.get(identity):
            self._repeat(item, first.message, f"in entry {first.position}")
        elif (earlier := seen.setdefault(identity, item)) is not item:
            self._repeat(item, earlier.placed.message, f"at line {earlier.line} of {self.files[earlier.file].name}")
        else:
            return False
        return True

    def origin(self, file: int) -> bytes:
        """Fields of an event, in JSON, that lack only the line's number and a closing brace."""
        # A file is noted with its first new message, so that importing it again changes nothing at all.
        if file not in self._origins:
            position = self.writer.appender.note(self.files[file])
            self._origins[file] = b'%b,"origin":{"file":%d,"line":' % (self.recorder, position)
        return self._origins[file]

    def _repeat(self, item: Incoming, first: Message, where: str) -> None:
        try:
            if not item.derived:
                require_same(first, item.placed.message, where)
        except BadInput as error:
            self._bad(item, error)
        else:
            self.summary.repeats += 1

    def _correct(self, item: Incoming, *, wait: bool) -> None:
        try:
            more = b"%b%d}" % (self.origin(item.file), item.line)
            if record_correction(self.writer, item.placed, more, live=False, wait=wait):
                self.summary.recorded += 1
            else:  # it may strike an entry whose wrong time is the very mistake
                self._waiting[item.placed.message.id, item.placed.message.source] = item
        except BadInput as error:
            self._bad(item, error)

    def _bad(self, item: Incoming, error: BadInput) -> None:
        placed = error.at(self.files[item.file].name, item.line)
        if self.on_bad is None:
            raise placed from None
        self.on_bad(item, placed)
