"""Puts the messages of many files in order of time, ties in order of arrival, in bounded memory."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

from adapters.importers.sources.job import BLOCK_MESSAGES, Block
from adapters.ledger.incoming import Incoming
from domain.messages.codec import canonical, parse_json
from domain.railway import Railways
from domain.times import DAWN
from safeworking.sorter import Sorter

# How many blocks are read between sorts. About half as much is held back, for late messages to find their place.
WINDOW_BLOCKS = 12
MAX_SIDE_BY_SIDE = 12
MAX_TIED = 50_000


class Disordered(Exception):
    """A message came too late for the window, so the files must be sorted on disk."""


time_of: Callable[[Incoming], int] = attrgetter("placed.at")


def windowed(files: Sequence[Iterator[Block]], rank: Sequence[int]) -> Iterator[Block]:
    """Reads each message once, and serves for files that are nearly in order, as most are.

    Ties go to the file of lower `rank`, and then to the message read first.
    """
    key: Callable[[Incoming], Any] = (lambda item: (item.placed.at, rank[item.file])) if len(files) > 1 else time_of
    reached = dict.fromkeys(files if len(files) <= MAX_SIDE_BY_SIDE else [chain.from_iterable(files)], DAWN)
    held: Block = []
    given, blocks, fresh = DAWN, 0, 0
    while reached:
        behind = min(reached, key=reached.__getitem__)
        if (block := next(behind, None)) is None:
            del reached[behind]
        elif block:
            reached[behind] = block[-1].placed.at
            held += block
            blocks, fresh = blocks + 1, fresh + len(block)
        if blocks == WINDOW_BLOCKS and reached:
            held.sort(key=key)
            if held[0].placed.at <= given or len(held) > 8 * fresh + 50_000:
                raise Disordered
            # Cut between two moments, and before any that a file has yet to reach.
            cut = bisect_left(held, min(held[-(fresh // 2) - 1 :][0].placed.at, *reached.values()), key=time_of)
            if cut:
                given = held[cut - 1].placed.at
                yield held[:cut]
                del held[:cut]
            blocks = fresh = 0
    held.sort(key=key)
    if held and held[0].placed.at <= given:
        raise Disordered
    yield held


def sorted_on_disk(files: Iterable[Iterator[Block]], rank: Sequence[int], railways: Railways) -> Iterator[Block]:
    sorter = Sorter()
    try:
        for number, (placed, file, line, derived, _) in enumerate(chain.from_iterable(chain.from_iterable(files))):
            text = canonical(placed.message)
            sorter.add((placed.at, rank[file], number, file, line, derived, text), len(text))
        block: Block = []
        for at, _, _, file, line, derived, text in sorter:
            # Between two moments, so that a repeat stays beside its original.
            if len(block) >= BLOCK_MESSAGES and (at > block[-1].placed.at or len(block) >= MAX_TIED):
                yield block
                block = []
            block.append(Incoming(railways.place(parse_json(text)), file, line, derived, text))
        yield block
    finally:
        sorter.close()
