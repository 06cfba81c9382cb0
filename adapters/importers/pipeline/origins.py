"""Remembers, on disk, the row that each message came from, for an audit that has no ledger to ask."""

import marshal
import tempfile
from collections.abc import Iterable, Iterator
from itertools import islice

from adapters.ledger.incoming import Incoming

Identity = tuple[str, str | None]


class Origins:
    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._sizes: list[int] = []

    def noting(self, incoming: Iterator[Incoming]) -> Iterator[Incoming]:
        self._file.seek(0)
        self._sizes = []
        while block := list(islice(incoming, 2000)):
            rows = [(placed.message.id, placed.message.source, file, line) for placed, file, line, _, _ in block]
            self._sizes.append(self._file.write(marshal.dumps(rows)))
            yield from block

    def of(self, identities: Iterable[Identity]) -> dict[Identity, tuple[int, int]]:
        """The file and line of each."""
        wanted = set(identities)
        self._file.seek(0)
        rows = (row for size in self._sizes if wanted for row in marshal.loads(self._file.read(size)))
        return {row[:2]: row[2:] for row in rows if row[:2] in wanted}

    def close(self) -> None:
        self._file.close()
