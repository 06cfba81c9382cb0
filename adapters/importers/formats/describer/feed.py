"""All the captures of one import, taken together as one feed."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from adapters.importers.formats.describer.areas import Area
from adapters.importers.formats.describer.capture import Sent, sent_in
from adapters.importers.formats.describer.decoder import Decoder, Told
from adapters.importers.sources.job import UNNAMED, Job
from adapters.importers.sources.source import Source
from adapters.ledger.incoming import Incoming
from domain.errors import BadInput
from domain.events.imports import Heard
from domain.times import moment
from safeworking.sorter import Sorter

# A feed of many areas is never quiet. One area may be, for minutes; for half an hour it is taken to have failed.
MANY_AREAS = 10
BUSY_GAP_S, QUIET_GAP_S, AREA_GAP_S = 60, 300, 1800
# An area's stamps wander by a few seconds. Further back, the capture is going over the same ground again.
WANDER_MS = 5000

Arrived = tuple[int, Sent]  # the file, and what it holds


class Feed:
    """Decodes on creation, since the ledger must know what each file covers before it records any of it."""

    def __init__(self, captures: Sequence[tuple[Source, Job]], areas: dict[str, Area], earlier: list[Heard]) -> None:
        self.jobs = {job.file: job for _, job in captures}
        self.decoders = {name: Decoder(a, [h for h in earlier if h.area == name]) for name, a in areas.items()}
        self._areas_heard: set[str] = set()
        self._told, self._count = Sorter(), 0
        sent = Sorter()
        try:
            run = 0
            for source, job in captures:
                run = self._gather(source, job, sent, run + 1)
            job = captures[0][1]
            usual = BUSY_GAP_S if len(self._areas_heard) >= MANY_AREAS else QUIET_GAP_S
            self._decode(sent, 1000 * (job.reading.td_gap_s or usual))
            self._note(job)
        except BaseException:
            self.close()
            raise
        finally:
            sent.close()

    @property
    def heard(self) -> tuple[Heard, ...]:
        return tuple(heard for decoder in self.decoders.values() for heard in decoder.heard)

    def incoming(self) -> Iterator[Incoming]:
        for ms, _, file, line, data in self._told:
            job = self.jobs[file]
            try:
                placed = job.place({"id": UNNAMED, **data, "time": moment(ms * 1000, job.railways.zone)})
            except BadInput as error:  # the equipment is in the layout, but not as it stood at that time
                job.account.skip("readings of bits with no place in the layout", error.problems[0].text[:80])
            else:
                yield Incoming(placed, file, line, derived=True)

    def close(self) -> None:
        self._told.close()

    def _gather(self, source: Source, job: Job, out: Sorter, run: int) -> int:
        latest: dict[str, int] = {}
        ticked = None
        for number, sent in enumerate(sent_in(source, job.account, job.log)):
            job.account.read += 1
            if len(self._areas_heard) < 1000:
                self._areas_heard.add(sent.area)
            if sent.area in self.decoders:
                if sent.ms < latest.get(sent.area, 0) - WANDER_MS:
                    run, latest = run + 1, {}
                latest[sent.area] = max(sent.ms, latest.get(sent.area, 0))
                out.add((sent.ms, run, number, job.file, *sent[1:]))
            else:
                job.account.skip("messages of areas with no bit table", sent.area)
                if sent.ms != ticked:  # it still shows that the feed was alive
                    out.add((ticked := sent.ms, 0, number, job.file, sent.line))
        return run

    def _decode(self, records: Sorter, gap_ms: int) -> None:
        area_gap_ms = max(gap_ms, 1000 * AREA_GAP_S)
        last, place = None, (0, 0)
        for ms, group in groupby(records, itemgetter(0)):
            tied = list(group)
            for decoder in self.decoders.values():
                if last is not None and ms - last > gap_ms:
                    self._tell(decoder.stop(last, gap_ms, more_follows=True), *place)
                elif ms - decoder.last > area_gap_ms:
                    self._tell(decoder.stop(decoder.last, gap_ms, more_follows=True), *place)
            runs = [[(r[3], Sent(ms, *r[4:])) for r in run] for n, run in groupby(tied, itemgetter(1)) if n]
            for file, sent in self._once(runs):
                decoder = self.decoders[sent.area]
                if decoder.first is None:
                    self._tell(decoder.start(ms, gap_ms), file, sent.line)
                self._tell(decoder.take(sent, self.jobs[file].account), file, sent.line)
            last, place = ms, tied[-1][3:5]
        for decoder in self.decoders.values():
            self._tell(decoder.stop(last or 0, gap_ms, more_follows=False), *place)

    def _tell(self, told: Iterable[Told], file: int, line: int) -> None:
        for ms, data in told:
            self._count += 1
            self._told.add((ms, self._count, file, line, data), 400)
            if data["type"] == "feed.lost":
                at = moment(ms * 1000, self.jobs[file].railways.zone).isoformat()
                self.jobs[file].account.note(f"There is a gap after {at}. Equipment is unknown until it reports again.")

    def _once(self, runs: list[list[Arrived]]) -> list[Arrived]:
        """One second as several captures heard it. Played one after another, they would invent changes."""
        whole = runs[0] if runs else []
        for run in runs[1:]:
            merged = _overlaid(whole, run)
            if repeats := len(whole) + len(run) - len(merged):
                self.jobs[run[0][0]].account.skip("repeats", count=repeats)
            whole = merged
        return whole

    def _note(self, job: Job) -> None:
        for name, decoder in self.decoders.items():
            area = decoder.area
            if not decoder.heard:
                job.account.note(f"Area {name} has a bit table, but no messages.")
            elif not area.wires:
                job.account.note(f"Nothing in the bit table of area {name} is in the layout.")
            elif area.assumed:
                job.account.note(f"In area {name}, a set bit was read as occupied or proceed; see --td-invert.")


def _overlaid(a: list[Arrived], b: list[Arrived]) -> list[Arrived]:
    first, second = ([sent[2:] for _, sent in run] for run in (a, b))
    for longer, shorter, whole in ((first, second, a), (second, first, b)):
        rest = iter(longer)
        if all(sent in rest for sent in shorter):
            return whole
    for size in range(min(len(a), len(b), 1000), 0, -1):
        if first[-size:] == second[:size]:
            return a + b[size:]
        if second[-size:] == first[:size]:
            return b + a[size:]
    return a + b
