"""Shares the sections of large, plain JSON Lines between two processes.

Both read every file, and pass over the lines that are plainly the other's. Anything unusual, which takes in all bad
input, ends the attempt: the work then starts again by way of `Intake.run`, which alone says what is wrong.
"""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import accumulate

from adapters import workers
from adapters.importers.formats.json_messages import read_plain
from adapters.importers.formats.json_text import has_one_value_a_line
from adapters.importers.pipeline import identity, ordering
from adapters.importers.pipeline.intake import JSON, Intake, has_time_to_the_minute
from adapters.importers.pipeline.latecomers import Latecomers
from adapters.importers.pipeline.origins import Identity
from adapters.importers.sources.job import Block
from adapters.importers.sources.source import Source
from adapters.ledger.incoming import Incoming, Unusual, as_incoming
from domain.errors import BadInput
from domain.messages.codec import canonical
from domain.railway import Placed, Railway, Route
from safeworking.file_account import TO_THE_MINUTE

SAMPLES, SAMPLE_BYTES = 64, 16 * 1024
GIVING_UP = (Unusual, BadInput, ordering.Disordered, identity.Doubtful, EOFError, OSError)

# A quick guess at whose a line is. The half that takes the line checks the guess against its real route.
_NAMED = re.compile(r'.*"(?:track|signal|section)": ?"([^"]*)')


def halves_of(intake: Intake) -> "tuple[Half, Half] | None":
    """None unless the files are worth sharing, and look fit for it."""
    railways, sources = intake.railways, intake.sources
    if not (intake.is_large and all(part.format == JSON for part in intake.parts) and workers.can_fork()):
        return None
    if not all(has_one_value_a_line(source.opening()) for source in sources) or any(map(_may_correct, sources)):
        return None
    heard_in = _heard_in(railways.latest)
    cut = _even_cut(railways.sections, heard_in, sources)
    if cut in (0, len(railways.sections)):
        return None
    intake.begin()
    return Half(intake, railways.sections[:cut], heard_in), Half(intake, railways.sections[cut:], heard_in)


def account_for(intake: Intake, repeats: Counter[int], to_the_minute: Iterable[int] = ()) -> None:
    """Ends the reading, given the repeats that the halves found in each file, and which have times to the minute."""
    for file in to_the_minute:
        intake.accounts[file].note(TO_THE_MINUTE)
    for file, count in repeats.items():
        intake.accounts[file].skip(identity.REPEATS, count=count)
    for source in intake.sources:
        source.check_unchanged()


def _may_correct(source: Source) -> bool:
    """A correction would end the attempt, and it is better to know at once."""
    with source.path.open("rb") as file:
        return any(b'"entry.struck"' in block for block in iter(partial(file.read, 2**20), b""))


def _heard_in(railway: Railway) -> dict[str, set[str]]:
    """For each name that `_NAMED` can find, the sections that may hear of it."""
    heard: dict[str, set[str]] = {}
    for kind in ("track", "signal", "section"):
        for name, sections in railway.index.get(kind, {}).items():
            heard.setdefault(name, set()).update(sections)
    for plan in railway.plans.values():
        for lender in plan.lender.values():
            heard[lender].add(plan.id)
    return heard


def _even_cut(sections: list[str], heard_in: dict[str, set[str]], sources: list[Source]) -> int:
    """How many sections have half of the traffic. A layout lists neighbours together, so few messages cross the cut."""
    traffic: Counter[str] = Counter()
    for source in sources:
        with source.path.open("rb") as file:
            for start in range(0, source.length, max(SAMPLE_BYTES, sum(s.length for s in sources) // SAMPLES)):
                file.seek(start)
                lines = file.read(SAMPLE_BYTES).decode("utf-8", "replace").splitlines()
                names = (name[1] for name in map(_NAMED.match, lines) if name)
                traffic.update(section for name in names for section in heard_in.get(name, ()))
    before = [0, *accumulate(traffic[name] for name in sections)]
    after_middle = bisect_left(before, before[-1] / 2)
    return min((max(after_middle - 1, 0), after_middle), key=lambda cut: abs(2 * before[cut] - before[-1]))


class Half:
    def __init__(self, intake: Intake, sections: list[str], heard_in: dict[str, set[str]]) -> None:
        self.intake, self.sections = intake, frozenset(sections)
        self.is_first = intake.railways.sections[0] in self.sections
        self.repeats: Counter[int] = Counter()  # by file
        self.to_the_minute: set[int] = set()  # the files that have such a time
        self._plain = partial(read_plain, intake.railways, intake.reading)
        # True for what this half alone hears of, and False for what the other alone does.
        self._ours = {
            name: heard <= self.sections
            for name, heard in heard_in.items()
            if heard <= self.sections or self.sections.isdisjoint(heard)
        }

    def blocks(self, *, texts: bool = False) -> Iterator[dict[Identity, Incoming]]:
        """What this half hears, in order of time and cut between two moments, less the repeats.

        With `texts`, canonical bytes are made while each message is still in the processor's cache.
        """

        def repeated(item: Incoming) -> None:
            self.repeats[item.file] += self.counts(item.placed.route)

        sources = self.intake.sources
        rank = range(len(sources))
        with closing(Latecomers(rank, self._latecomer)) as late:
            files = [
                late.taken_from(self._read(source, file, texts), source, file) for file, source in enumerate(sources)
            ]
            for block in late.put_into(ordering.windowed(files, rank)):
                yield identity.first_of_each(block, repeated)

    def counts(self, route: Route) -> bool:
        """Of the messages that both halves read, each is counted by just one."""
        return route.sections[0] in self.sections if route.sections else self.is_first

    def _read(self, source: Source, file: int, texts: bool) -> Iterator[Block]:
        account, sections = self.intake.accounts[file], self.sections
        for first, lines in source.line_blocks():
            account.read += len(lines)
            guesses = [name and self._ours.get(name[1]) for name in map(_NAMED.match, lines)]
            taken = [offset for offset, ours in enumerate(guesses) if ours is not False]
            block: Block = []
            for offset, placed in zip(taken, self._plain([lines[offset] for offset in taken]), strict=True):
                if not placed:
                    if lines[offset].strip():
                        raise Unusual
                    account.read -= 1
                elif placed.route.stream in sections or self._hears(placed.route, alone=bool(guesses[offset])):
                    text = canonical(placed.message) if texts else b""
                    block.append(as_incoming((placed, file, first + offset, False, text)))
            if has_time_to_the_minute(block):
                self.to_the_minute.add(file)
            yield block
        if not account.read:
            raise Unusual

    def _hears(self, route: Route, *, alone: bool) -> bool:
        """`alone` says that the other half has passed over the line, on a guess that must now prove right."""
        if alone and not (route.sections and self.sections.issuperset(route.sections)):
            raise Unusual
        return not (route.sections and self.sections.isdisjoint(route.sections))

    def _latecomer(self, text: str) -> Placed | None:
        if (name := _NAMED.match(text)) and self._ours.get(name[1]) is False:
            return None
        return placed if (placed := self._plain([text])[0]) and self._hears(placed.route, alone=False) else None
