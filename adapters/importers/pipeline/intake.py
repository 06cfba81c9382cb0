"""Reads files of any format, checks everything, and gives their messages in order of time."""

import gc
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict
from functools import partial
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

from adapters import workers
from adapters.importers.formats.describer.capture import is_capture
from adapters.importers.formats.json_messages import read_json, read_plain
from adapters.importers.formats.json_text import after_comments, is_json
from adapters.importers.pipeline import identity, ordering
from adapters.importers.pipeline import read_ahead as ahead
from adapters.importers.pipeline.latecomers import Latecomers
from adapters.importers.sources.encodings import WINDOWS
from adapters.importers.sources.job import Block, Job, Part, in_blocks
from adapters.importers.sources.problems import Log
from adapters.importers.sources.rejects import Rejects
from adapters.importers.sources.source import Source
from adapters.importers.values.fields import Names
from adapters.ledger.incoming import Incoming
from domain.errors import BadInput, Problem
from domain.messages.codec import canonical
from domain.railway import Railways
from safeworking.file_account import TO_THE_MINUTE, Account
from safeworking.reading import Reading
from safeworking.typed.clock import zone_named

if TYPE_CHECKING:
    from adapters.importers.formats.describer.areas import Area
    from adapters.importers.formats.recognising import Mapped
    from domain.events.imports import FileImported, Heard

Result = TypeVar("Result")

JSON, CAPTURE = "JSON", "train describer capture"
# Below this, a second process saves too little to notice.
LARGE_BYTES = 4 * 2**20
_OPTIONS = ("timezone", "date_order", "date", "ignore_columns", "td_gap_s", "skip_bad")
_precision = attrgetter("placed.message.precision")
_OTHER_OFFSET = (
    " Was the first read with another clock offset? Then give the same one or, if this one is right, give this "
    "file a source: --source FILE=NAME, or `source` in a logger's mapping."
)


class Intake:
    """Use it in a `with` block, which removes its temporary files."""

    def __init__(self, paths: Sequence[str | Path], railways: Railways, reading: Reading | None = None) -> None:
        self.railways, self.reading = railways, reading or Reading()
        self.zone = zone_named(self.reading.timezone, "--timezone") if self.reading.timezone else railways.zone
        self.parts: list[Part] = []
        self.accounts: list[Account] = []
        self.log = Log()
        # What earlier imports heard from train describers, and what this one does.
        self.earlier: list[Heard] = []
        self._heard: tuple[Heard, ...] = ()
        self._areas: dict[str, Area] = {}
        self._notes: dict[Source, list[str]] = {}
        self._on_disk = self._exact = self._alone = self._finished = False
        self.restarted: Callable[[], None] = lambda: None
        if [str(path) for path in paths].count("-") > 1:
            raise BadInput("standard input can be read only once. Give - once.")
        with ExitStack() as self._stack:
            self._open(paths)
            self._stack = self._stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def sources(self) -> list[Source]:
        return list(self._notes)

    @property
    def has_captures(self) -> bool:
        return bool(self._areas)

    @property
    def is_large(self) -> bool:
        return sum(source.length for source in self.sources) >= LARGE_BYTES

    def run(self, consume: Callable[[Iterator[Incoming]], Result]) -> Result:
        """Hands over the messages. On any problem the iterator raises, and `consume` must then keep nothing.

        Files are read once if they can be. If they prove to be far out of order, or to use an identity twice,
        `consume` is called again from the start.
        """
        with seldom_collecting():
            while True:
                try:
                    with ExitStack() as stack:
                        return consume(chain.from_iterable(self._blocks(stack)))
                except ahead.Lost:
                    self._alone = True
                except ordering.Disordered:
                    self._on_disk = True
                except identity.Doubtful:
                    self._exact = True
                except BadInput as error:
                    raise self.log.refusal(error) from None

    def begin(self) -> None:
        """Forgets what any earlier reading counted."""
        self.restarted()
        self.log = Log(self._stack.enter_context(closing(Rejects())) if self.reading.skip_bad else None)
        self._finished = False
        notes = dict(self._notes)
        self.accounts = [
            Account(part.name, part.format, notes={note: note for note in notes.pop(part.source, [])})
            for part in self.parts
        ]

    def reject(self, item: Incoming, error: BadInput) -> None:
        """Takes back a message that was sound in itself, but not beside the others or in the ledger."""
        if not self._exact:
            raise identity.Doubtful
        from safeworking.recording.identity import TimeDiffers

        account = self.accounts[item.file]
        remedy = _OTHER_OFFSET if isinstance(error, TimeDiffers) and account.format not in (JSON, CAPTURE) else ""
        plain = BadInput(*(Problem(problem.text + remedy, problem.field) for problem in error.problems))
        self.log.bad(account, item.line, plain, canonical(item.placed.message).decode())
        account.read -= account.format != CAPTURE
        if self._finished and self.log.problems:
            raise BadInput()

    def files(self) -> list["FileImported"]:
        """A note for each file, or each sheet of a workbook. Call it within `run`."""
        from domain.events.imports import FileImported

        given = asdict(self.reading)
        options = {name: list(v) if isinstance(v := given[name], tuple) else v for name in _OPTIONS if given[name]}
        digests = {source: source.sha256() for source in self.sources}
        return [
            FileImported(
                name=part.source.name,
                sha256=digests[part.source],
                size=part.source.size,
                format=part.format,
                read_with=options | part.read_with | _settings(part),
                heard=self._heard if part.format == CAPTURE else (),
            )
            for part in self.parts
        ]

    def save_rejects(self) -> list[Path]:
        origins = {part.name: Path("input") if part.source.piped else Path(part.source.name) for part in self.parts}
        return self.log.rejects.save(origins, self.reading.rejects) if self.log.rejects else []

    def _open(self, paths: Sequence[str | Path]) -> None:
        mappings = self._mappings()
        for path in paths:
            try:
                source = self._stack.enter_context(Source(path, self.reading.encoding))
                self._notes[source] = []
                self.parts += self._parts_of(source, mappings)
            except BadInput as error:
                self.log.add(error)
        if self.log.problems:
            raise self.log.refusal()
        if self.reading.clock_offsets_s or self.reading.sources:
            from adapters.importers.pipeline.stated import with_stated

            self.parts = with_stated(self.parts, self.reading)
        used = {part.read_with["mapping"]["file"] for part in self.parts if "mapping" in part.read_with}
        for source in self.sources[:1]:
            self._notes[source] += [f"The mapping {m.name} fits no file." for m, _ in mappings if m.name not in used]
            if self.reading.td_bits and not self._areas:
                self._notes[source].append("No file is a train describer capture, so --td-bits went unused.")

    def _mappings(self) -> list["Mapped"]:
        if not self.reading.mappings:
            return []
        from adapters.importers.formats.mapping import MappingFile

        names, found = Names(self.railways), []
        for given in self.reading.mappings:
            export, _, path = ("", "", given) if Path(given).exists() else given.rpartition("=")
            found.append((MappingFile(path, names), export or None))
        return found

    def _parts_of(self, source: Source, mappings: list["Mapped"]) -> list[Part]:
        opening = source.opening()
        if source.encoding == WINDOWS and not self.reading.encoding:
            self._notes[source].append("The file is not UTF-8, so it was read as Windows-1252; see --encoding.")
        if not source.is_workbook and (is_json(opening) or after_comments(opening) == len(opening)):
            if is_capture(opening):
                return [Part(source, source.name, CAPTURE, lambda _: iter(()), {"bit_tables": self._tables(source)})]
            return [Part(source, source.name, JSON, partial(read_json, source), {})]
        from adapters.importers.formats.recognising import tables_in

        parts, notes = tables_in(source, mappings, self._stack)
        self._notes[source] += notes
        return parts

    def _tables(self, source: Source) -> dict[str, Any]:
        from adapters.importers.formats.describer.areas import areas_of

        if not self.reading.td_bits:
            text = "this is a train describer capture. Give each area's bit table with --td-bits AREA=FILE."
            raise BadInput(Problem(text, file=source.name))
        self._areas = self._areas or areas_of(self.reading, self.railways, Names(self.railways))
        return {name: area.read_with() for name, area in self._areas.items()}

    def _blocks(self, stack: ExitStack) -> Iterator[Block]:
        self.begin()
        # Rejects, workbooks and captures have open files or results that must stay in this process.
        bound = self.reading.skip_bad or self.has_captures or any(source.is_workbook for source in self.sources)
        if self.is_large and not (bound or self._exact or self._alone) and workers.can_fork():
            return stack.enter_context(closing(self._from_a_second_process(stack)))
        return self._start(stack)

    def _from_a_second_process(self, stack: ExitStack) -> Generator[Block, None, None]:
        def read(give: Callable[[Block], None]) -> tuple[list[Account], Log, Exception | None]:
            try:
                for block in self._start(stack):
                    give(block)
            except (BadInput, ordering.Disordered, identity.Doubtful) as error:
                return self.accounts, self.log, error
            return self.accounts, self.log, None

        self.accounts, self.log, error = yield from ahead.read_ahead(read, self.sources)
        if error:
            raise error

    def _start(self, stack: ExitStack) -> Iterator[Block]:
        # Captures are merged into one feed already, whose order must stand.
        formats = [part.format for part in self.parts]
        rank = [formats.index(CAPTURE) if form == CAPTURE else number for number, form in enumerate(formats)]
        late = Latecomers(rank, lambda text: read_plain(self.railways, self.reading, [text])[0])
        stack.callback(late.close)
        names = Names(self.railways)
        streams: list[Iterator[Block]] = []
        captures = []
        for number, (part, account) in enumerate(zip(self.parts, self.accounts, strict=True)):
            job = Job(number, account, self.log, self.railways, names, self.reading, self.zone, stated=part.stated)
            if part.format == CAPTURE:
                captures.append((part.source, job))
                continue
            blocks = stack.enter_context(closing(_counted(part, job)))
            searched = part.format == JSON and not self._on_disk
            streams.append(late.taken_from(blocks, part.source, number) if searched else blocks)
        if captures:
            from adapters.importers.formats.describer.feed import Feed

            feed = stack.enter_context(closing(Feed(captures, self._areas, self.earlier)))
            self._heard = feed.heard
            streams.append(in_blocks(feed.incoming()))
        if self._on_disk:
            ordered = ordering.sorted_on_disk(streams, rank, self.railways)
        else:
            ordered = late.put_into(ordering.windowed(streams, rank))
        return stack.enter_context(closing(self._checked(ordered)))

    def _checked(self, blocks: Iterator[Block]) -> Generator[Block, None, None]:
        if self._exact:
            blocks = identity.exactly(blocks, self.accounts, self.reject)
        else:
            blocks = identity.quickly(blocks, self.accounts)
        # After a problem nothing will be kept, but reading goes on so that the others are listed with it.
        yield from (block for block in blocks if not self.log.problems)
        for source in self.sources:
            source.check_unchanged()
        self._finished = True
        if self.log.problems:
            raise BadInput()


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Messages make no cycles, and searching them for some is slow."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def has_time_to_the_minute(block: Block) -> bool:
    return "minute" in map(_precision, block)


def _settings(part: Part) -> dict[str, Any]:
    """Those of a logger are on record in its mapping."""
    stated = {} if "mapping" in part.read_with else part.stated._asdict()
    return {name: value for name, value in {**stated, "encoding": part.source.encoding}.items() if value}


def _counted(part: Part, job: Job) -> Generator[Block, None, None]:
    if seconds := part.stated.clock_offset_s:
        job.account.note(
            f"Its times were put {'forward' if seconds > 0 else 'back'} {abs(seconds):.12g} s, by its clock offset."
        )
    loose = False
    with closing(job.seen):
        try:
            for block in part.read(job):
                job.account.read += len(block)
                if not loose and (loose := has_time_to_the_minute(block)):
                    job.account.note(TO_THE_MINUTE)
                yield block
        except BadInput as error:
            raise error.at(part.name) from None
    if not (job.account.read or job.account.rejected):
        job.account.note("It holds no messages.")
