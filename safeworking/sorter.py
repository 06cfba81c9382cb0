"""A sorter that moves to temporary files when it outgrows memory."""

import heapq
import marshal
import tempfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO, Any

Record = tuple[Any, ...]

RUN_BYTES = 48 * 2**20
RECORD_BYTES = 250  # what a small tuple costs, besides its text
BATCH = 100
MAX_RUNS = 256


class Sorter:
    """Sorts tuples of plain values. It can be read many times, once all are added."""

    def __init__(self) -> None:
        self._held: list[Record] = []
        self._bytes = 0
        self._file: IO[bytes] | None = None
        self._runs: list[tuple[int, int]] = []

    def add(self, record: Record, size: int = 0) -> None:
        self._held.append(record)
        self._bytes += size + RECORD_BYTES
        if self._bytes > RUN_BYTES:
            self._held.sort()
            self._write(self._held)
            self._held, self._bytes = [], 0
            if len(self._runs) >= MAX_RUNS:
                runs, self._runs = self._runs, []
                self._write(heapq.merge(*(self._read(*run) for run in runs)))

    def __iter__(self) -> Iterator[Record]:
        self._held.sort()
        return iter(heapq.merge(*(self._read(*run) for run in self._runs), self._held))

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._held, self._runs, self._file = [], [], None

    def _write(self, ordered: Iterable[Record]) -> None:
        file = self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
        start, records = file.seek(0, 2), iter(ordered)
        while batch := list(islice(records, BATCH)):
            data = marshal.dumps(batch)
            file.seek(0, 2)
            file.write(len(data).to_bytes(4) + data)
        self._runs.append((start, file.seek(0, 2)))

    def _read(self, start: int, end: int) -> Iterator[Record]:
        while self._file and start < end:
            self._file.seek(start)
            size = int.from_bytes(self._file.read(4))
            start += 4 + size
            yield from marshal.loads(self._file.read(size))
