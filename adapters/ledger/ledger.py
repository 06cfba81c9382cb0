"""The ledger: an eventsourcing application whose writes are judged, hashed and projected in one transaction."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, NoReturn, Self, TypeVar, cast
from zoneinfo import ZoneInfo

from eventsourcing.application import Application
from eventsourcing.persistence import Notification
from eventsourcing.utils import Environment

from adapters.ledger import tables
from adapters.ledger.appender import Appender, Tip
from adapters.ledger.bulk import Bulk, OnBad
from adapters.ledger.connecting import connect
from adapters.ledger.incoming import Incoming
from adapters.ledger.live_sections import Live
from adapters.ledger.mapper import EntryMapper
from adapters.ledger.patient_lock import lock_in_turn
from adapters.ledger.reader import HEAD, Reader
from adapters.ledger.reader import wall_clock as wall_clock
from adapters.ledger.recorder import Recorder
from adapters.ledger.store import Store, StoreError
from adapters.ledger.tree import Frontier
from domain.errors import BadInput
from domain.events import Entry, Note
from domain.events.imports import FileImported
from domain.events.railway import LayoutRecorded
from domain.layout import Layout
from domain.railway import Railway, Railways
from domain.times import NEVER, moment
from safeworking.answers import Answer, Ingested, Submission
from safeworking.ports import Head
from safeworking.recording import revision
from safeworking.recording.adoption import adopt, needed_by
from safeworking.recording.identity import OWN_SOURCE
from safeworking.recording.submissions import Batch, Prepared
from safeworking.recording.upgrading import upgrade_if_due
from safeworking.recording.writer import Writer
from safeworking.repository import NO_SAVING, NO_SNAPSHOTS, SectionRepository, Unsupported

PAGE = 1000

Clock = Callable[[], int]
N = TypeVar("N", bound=Note)


class Ledger(Application[str]):
    """Safe to share between threads. Any number of processes may open the same store."""

    recorder: Recorder

    def __init__(self, store: Store, clock: Clock = wall_clock) -> None:
        self.store = store
        self.clock = clock
        self.read = Reader(store.rows, store, lambda: self.clock())
        super().__init__()
        self._writing = threading.Lock()
        self._live: Live | None = None

    def construct_env(self, name: str, env: Any = None) -> Environment:
        # The library would otherwise take its settings from this process's environment.
        return Environment(name, {})

    def construct_mapper(self) -> EntryMapper:
        return EntryMapper()

    def construct_recorder(self) -> Recorder:
        return Recorder(self.store)

    def construct_repository(self) -> SectionRepository:
        return SectionRepository(self.events, self.read, self.clock)

    @property
    def repository(self) -> SectionRepository:
        return cast(SectionRepository, super().repository)

    def save(self, *objs: Any, **kwargs: Any) -> NoReturn:
        raise Unsupported(NO_SAVING)

    def take_snapshot(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise Unsupported(NO_SNAPSHOTS)

    @classmethod
    def create(cls, db: str, layout: Layout, clock: Clock = wall_clock) -> Self:
        Railway(layout)
        ledger = cls(connect(db, create=True), clock)
        with ledger.closed_on_failure(), ledger.store.session() as session:
            session.lock()
            tables.make(ledger.store, session)
            appender = Appender(ledger.recorder, session, Tip(Head(), Frontier()), clock())
            for note in (LayoutRecorded.first(layout), *needed_by([layout])):
                appender.note(note)
            appender.flush()
            session.commit()
        return ledger

    @classmethod
    def open(cls, db: str, clock: Clock = wall_clock) -> Self:
        ledger = cls(connect(db), clock)
        with ledger.closed_on_failure():
            tables.bring_up_to_date(ledger.store)
        return ledger

    def close(self) -> None:
        super().close()
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        self.close()
        if table := tables.lost_projection(error):
            raise StoreError(f"{self.store.name} has lost its table {table}. Run `safeworking rebuild`.") from error

    @property
    def railways(self) -> Railways:
        return self.read.railways()

    @property
    def zone(self) -> ZoneInfo:
        return self.railways.zone

    def size(self) -> int:
        return self.recorder.max_notification_id()

    def stored(self, after: int = 0, upto: int | None = None, kinds: Sequence[str] = ()) -> Iterator[Notification]:
        """Entries' stored bytes (`state`), by position (`id`), up to the present end. Positions have no gaps."""
        upto = self.size() if upto is None else upto
        while after < upto and (page := self.recorder.select_notifications(after + 1, PAGE, upto, kinds)):
            yield from page
            after = page[-1].id

    def entries(self, after: int = 0, upto: int | None = None, kinds: Sequence[str] = ()) -> Iterator[Entry]:
        return (cast(Entry, self.mapper.to_domain_event(stored)) for stored in self.stored(after, upto, kinds))

    def notes(self, kind: type[N], after_version: int = 0) -> Iterator[tuple[Entry, N]]:
        """The entries of a kind of note, in order."""
        while page := cast(list[Entry], list(self.events.get(kind.stream, gt=after_version, limit=PAGE))):
            yield from ((entry, entry.event) for entry in page if isinstance(entry.event, kind))
            after_version = page[-1].originator_version

    def record(self, submissions: Sequence[Submission], *, all_or_none: bool = False) -> list[Answer | BadInput]:
        """Records in one transaction, and answers each in turn. What is answered is on disk.

        With `all_or_none`, one bad message keeps the rest out too: their places then hold an empty `BadInput`.
        """
        with self.writing() as writer:
            batch = Batch(writer, submissions)
            if all_or_none and any(isinstance(item, BadInput) for item in batch.items):
                return [item if isinstance(item, BadInput) else BadInput() for item in batch.items]
            return batch.record()

    def submit(self, submission: Submission, *, dry_run: bool = False) -> Answer:
        """One message. A dry run gives the answer that it would get, and records nothing."""
        (result,) = self.rehearse([submission]) if dry_run else self.record([submission])
        if isinstance(result, BadInput):
            raise result
        return result

    def rehearse(self, submissions: Sequence[Submission]) -> list[Answer | BadInput]:
        """What `record` would answer now."""
        with self.writing(commit=False) as writer:
            batch = Batch(writer, submissions)
            results = batch.record()
            placed = (item.placed for item in batch.items if isinstance(item, Prepared))
            writer.live.forget(name for each in placed for name in each.route.sections)
        return [r if isinstance(r, BadInput) or r.repeat else r._replace(position=None) for r in results]

    def ingest(
        self,
        files: Sequence[FileImported],
        incoming: Iterable[Incoming],
        recorder: str | None = None,
        on_bad: OnBad | None = None,
    ) -> Ingested:
        """Records history, which should come in order of time: all of it, or on any error none of it."""
        railways, rest = self.railways, iter(incoming)
        first = list(islice(rest, 1))  # sorting may take a while, and need not hold other writers up
        with self.writing(patient=True) as writer:
            if writer.live.railways.layouts != railways.layouts:
                raise StoreError("the layout was revised while the files were being read. Run this again.")
            return Bulk(writer, files, recorder, on_bad).run(chain(first, rest))

    def note(self, event: Note) -> int:
        with self.writing(judging=False) as writer:
            return writer.appender.note(event)

    def revise(self, layout: Layout, effective: int, by: str | None = None) -> int:
        with self.writing() as writer:
            return revision.revise(writer, layout, effective, by)

    def tick(self) -> bool:
        """Records a heartbeat if a reaction time has run out by the clock, so that its finding need not wait."""
        if self._next_alarm() > self.clock():
            return False
        with self.writing() as writer:
            now, sections = writer.appender.now, [folding.section for folding in writer.live.foldings.values()]
            if not any(pending.due <= now for section in sections for pending in section.state.pending.values()):
                return False
            beat = {"id": f"tick-{writer.appender.tip.size + 1}", "source": OWN_SOURCE, "type": "heartbeat"}
            Batch(writer, [Submission({**beat, "time": moment(now, writer.live.railways.zone)})]).record()
            return True

    def _next_alarm(self) -> int:
        """Follows what other processes have written without the writers' lock, for which they would be waiting."""
        with self._writing, self.frozen() as reader:
            live = self._taken_live(reader, reader.head())
            live.load(reader)
            self._live = live
            return min((folding.section.alarm for folding in live.foldings.values()), default=NEVER)

    def _taken_live(self, reader: Reader, head: Head) -> Live:
        """Put it back only when it is certain: until a commit, what is in memory may be ahead of the store."""
        live, self._live = self._live, None
        return live if live and live.caught_up(reader, head) else Live(reader, head)

    @contextmanager
    def writing(
        self, *, judging: bool = True, commit: bool = True, patient: bool = False
    ) -> Iterator[Writer[Appender]]:
        """The one writing transaction. `judging=False` is for notes, and spares loading the sections."""
        with self._writing, self.store.session() as session:
            found = lock_in_turn(session, HEAD) if patient else session.lock(HEAD)
            head, reader = Head(*found[0]) if found else Head(), self.read.through(session.rows, session)
            live = self._taken_live(reader, head)
            tip = live.tip if commit else live.tip.copy()
            writer = Writer(Appender(self.recorder, session, tip, self.clock()), reader, live)
            if commit:
                upgrade_if_due(writer)
            if judging:
                live.load(reader)
            if judging and commit:
                adopt(writer.appender, reader, live.railways)
            yield writer
            if commit:
                writer.settle()
                session.commit()
            self._live = live

    @contextmanager
    def frozen(self) -> Iterator[Reader]:
        """A reader for which the record keeps still. It holds no writer up."""
        with self.store.session() as session:
            session.freeze()
            yield self.read.through(session.rows, session)

    @contextmanager
    def closed_on_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self.close()
            raise
