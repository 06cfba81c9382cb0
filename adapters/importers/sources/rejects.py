"""Bad rows, set aside with their reasons in files that can be mended and imported."""

import csv
import os
import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import IO

from adapters.output.formats import inert
from adapters.output.text import printable

REASON_COLUMN = "rejected_because"


class Rejects:
    def __init__(self) -> None:
        # One for each file and header, since rows under different headers cannot share a table.
        self._drafts: dict[tuple[str, tuple[str, ...]], IO[str]] = {}

    def add(self, name: str, reason: str, row: str | Sequence[str], header: Sequence[str]) -> None:
        kept = [number for number, heading in enumerate(header) if heading != REASON_COLUMN]
        key = name, tuple(header)
        if fresh := key not in self._drafts:
            self._drafts[key] = tempfile.TemporaryFile("w+", encoding="utf-8", errors="backslashreplace", newline="")  # noqa: SIM115
        draft = self._drafts[key]
        if isinstance(row, str):
            draft.write(f"# {printable(reason)}\n{row}\n")
            return
        writer = csv.writer(draft)
        if fresh:
            draft.write("\ufeff")  # without it, Excel reads the file as Windows-1252
            writer.writerow([*(inert(header[number]) for number in kept), REASON_COLUMN])
        cells = [*row, *[""] * (len(header) - len(row))]
        writer.writerow(map(inert, [*(cells[number] for number in kept), printable(reason), *cells[len(header) :]]))

    def save(self, origins: Mapping[str, Path], wanted: str | None) -> list[Path]:
        """Writes each beside its origin, or where it is `wanted`. Never writes over a file."""
        saved = []
        for (name, header), draft in self._drafts.items():
            origin = origins[name]
            stem = re.sub(r"(\.rejects(-\d+)?)?(\.\w{1,6})?(\.gz)?$", "", origin.name)
            path = origin.with_name(f"{stem}.rejects.{'csv' if header else 'jsonl'}")
            if wanted:
                path = Path(wanted, path.name) if Path(wanted).is_dir() else Path(wanted)
            elif not os.access(path.parent, os.W_OK):
                path = Path(path.name)
            names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
            free = next(name for name in names if not os.path.lexists(name))
            draft.seek(0)
            with free.open("x", encoding="utf-8", newline="") as file:
                shutil.copyfileobj(draft, file)
            saved.append(free)
        return saved

    def close(self) -> None:
        while self._drafts:
            self._drafts.popitem()[1].close()
