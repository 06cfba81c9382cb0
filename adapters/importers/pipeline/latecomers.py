"""Finds the lines of JSON that came very late, before the reading proper, so that the rest can be read in one pass."""

from array import array
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

from adapters.importers.formats.json_text import has_one_value_a_line
from adapters.importers.pipeline.ordering import time_of
from adapters.importers.sources.job import BLOCK_MESSAGES, Block
from adapters.importers.sources.source import Source
from adapters.ledger.incoming import Incoming
from domain.errors import BadInput
from domain.railway import Placed
from domain.times import NEVER
from safeworking.sorter import Sorter

# A line is very late if it belongs this many blocks back. The ordering window reaches further than that.
BLOCKS_BACK = 2


class Latecomers:
    def __init__(self, rank: Sequence[int], place: Callable[[str], Placed | None]) -> None:
        """`place` reads a line, and gives None for one that must be left where it is."""
        self._rank, self._place = rank, place
        self._sorter = Sorter()

    def taken_from(self, blocks: Iterator[Block], source: Source, file: int) -> Iterator[Block]:
        """Searches the file now, and gives its blocks without what was found."""
        lines = array("q")
        with suppress(BadInput):  # the reading proper will say so, in its turn
            for line, text in _seemingly_late(source):
                if placed := self._place(text):
                    self._sorter.add((placed.at, self._rank[file], line, file, text), len(text))
                    lines.append(line)
        return (_without(lines, block) for block in blocks if block) if lines else blocks

    def put_into(self, ordered: Iterable[Block]) -> Iterator[Block]:
        """Blocks must be cut between two moments, and still are."""
        rank = self._rank
        found = (Incoming(placed, file, line) for *_, line, file, text in self._sorter if (placed := self._place(text)))
        late = next(found, None)

        def filled(block: Block, end: int) -> Iterator[Block]:
            nonlocal late
            added = 0
            while late and late.placed.at <= end:
                if added >= BLOCK_MESSAGES and (cut := bisect_left(block, late.placed.at, key=time_of)):
                    yield block[:cut]
                    block, added = block[cut:], 0
                insort(block, late, key=lambda item: (item.placed.at, rank[item.file], item.line))
                late, added = next(found, None), added + 1
            yield block

        for block in filter(None, ordered):
            yield from filled(block, block[-1].placed.at)
        yield from filled([], NEVER)

    def close(self) -> None:
        self._sorter.close()


def _seemingly_late(source: Source) -> Iterator[tuple[int, str]]:
    """Compares times as text, which is quick. A wrong guess costs only time, since the order is settled afterwards."""
    if not has_one_value_a_line(source.opening()):
        return
    middles = deque([""] * BLOCKS_BACK)
    reached = ""
    for first, lines in source.line_blocks(quietly=True):
        times = [line.partition('"time"')[2] for line in lines]
        reached = max(reached, middles.popleft())
        yield from [(first + n, lines[n]) for n, time in enumerate(times) if time < reached]
        sample = sorted(times[:: len(times) // 15 + 1]) or [""]
        middles.append(sample[len(sample) // 2])


def _without(lines: "array[int]", block: Block) -> Block:
    taken = set(lines[bisect_left(lines, block[0].line) : bisect_left(lines, block[-1].line + 1)])
    return [item for item in block if item.line not in taken]
