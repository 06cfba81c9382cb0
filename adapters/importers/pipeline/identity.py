"""Applies identity to messages in order of time, as the ledger does, in bounded memory."""

import tempfile
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from typing import IO

from adapters.importers.pipeline.origins import Identity
from adapters.importers.sources.job import Block
from adapters.importers.sources.memo import Memo
from adapters.ledger.incoming import Incoming
from domain.errors import BadInput
from domain.messages.codec import canonical, parse_json
from safeworking.file_account import Account

REPEATS = "repeats"
RUN_HASHES = 250_000
BOUNDS = [-(2**63) + part * 2**56 for part in range(257)]


class Doubtful(Exception):
    """An identity may have been used twice, so the files must be read again, remembering each."""


def quickly(blocks: Iterable[Block], accounts: Sequence[Account]) -> Iterator[Block]:
    """A repeat has the same time as its original, and so is near it. Of the rest, only a hash is kept."""
    with closing(Hashes()) as hashes:
        for block in blocks:
            firsts = first_of_each(block, lambda repeat: accounts[repeat.file].skip(REPEATS))
            hashes.add(firsts)
            yield list(firsts.values())
        if hashes.has_twins():
            raise Doubtful


def first_of_each(block: Block, repeated: Callable[[Incoming], None]) -> dict[Identity, Incoming]:
    firsts: dict[Identity, Incoming] = {}
    for item in block:
        message = item.placed.message
        if (first := firsts.setdefault((message.id, message.source), item)) is not item:
            if not item.derived and first.placed.message.__dict__ != message.__dict__:
                raise Doubtful
            repeated(item)
    return firsts


def exactly(
    blocks: Iterable[Block], accounts: Sequence[Account], bad: Callable[[Incoming, BadInput], None]
) -> Iterator[Block]:
    from safeworking.recording.identity import require_same

    def is_new(item: Incoming) -> bool:
        message = item.placed.message
        key, text = f"{message.id}\0{message.source or ''}".encode(), canonical(message)
        if not (first := seen.get(key)):
            seen.put(key, (text, item.file, item.line))
            return True
        try:
            if not item.derived and first[0] != text:
                require_same(parse_json(first[0]), message, f"at line {first[2]} of {accounts[first[1]].name}")
            accounts[item.file].skip(REPEATS)
        except BadInput as error:
            bad(item, error)
        return False

    with closing(Memo()) as seen:
        for block in blocks:
            yield list(filter(is_new, block))


class Hashes:
    """Hashes of identities, in sorted runs on disk, cut at the same bounds so that one slice of all fits in memory."""

    def __init__(self) -> None:
        self._held: list[int] = []
        self._file: IO[bytes] | None = None
        self._cuts: list[array[int]] = []

    def add(self, identities: Iterable[Identity]) -> None:
        self._held += map(hash, identities)
        if len(self._held) >= RUN_HASHES:
            self._spill()

    def slices(self) -> Iterator["array[int]"]:
        """The hashes between each two of `BOUNDS`, in turn."""
        self._spill()
        assert self._file
        for part in range(len(BOUNDS) - 1):
            hashes = array("q")
            for cuts in self._cuts:
                self._file.seek(cuts[part])
                hashes.frombytes(self._file.read(cuts[part + 1] - cuts[part]))
            yield hashes

    def has_twins(self) -> bool:
        return any(map(has_twins, self.slices())) if self._file else has_twins(self._held)

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _spill(self) -> None:
        file = self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
        self._held.sort()
        self._cuts.append(array("q", (file.tell() + 8 * bisect_left(self._held, bound) for bound in BOUNDS)))
        file.write(array("q", self._held).tobytes())
        self._held = []


def has_twins(hashes: Sequence[int]) -> bool:
    return len(set(hashes)) < len(hashes)
