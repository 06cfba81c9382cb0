"""An answer that leaves the building: pinned to a signed checkpoint, and itself recorded."""

import io
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import IO, Any

from adapters.evidence.signing import freshest_checkpoint, record_export
from adapters.ledger.ledger import Ledger
from adapters.output.formats import csv_lines, jsonl_lines
from adapters.output.text import write_table
from safeworking.queries.pseudonyms import Pseudonyms
from safeworking.queries.question import ask

CHUNK_BYTES = 64 * 1024
LINES_A_CHUNK = 200
MEDIA_TYPES = {
    "table": "text/plain; charset=utf-8",
    "jsonl": "application/jsonl",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

Rows = Iterable[Mapping[str, Any]]


class Export:
    def __init__(
        self,
        ledger: Ledger,
        what: str,
        typed: Mapping[str, str | None],
        by: str,
        *,
        known: int | None = None,
        within: Collection[str] | None = None,
        pseudonyms: bool = False,
    ) -> None:
        self.ledger, self.what, self.by = ledger, what, by
        size, self.checkpoint = ledger.size(), freshest_checkpoint(ledger)
        signed = self.checkpoint.size if self.checkpoint else 0
        self.question = ask(ledger, known=known or max(size, signed), within=within, **typed)
        self.hide = Pseudonyms(ledger, self.question.known) if pseudonyms else None
        self.filters = {name: text for name, text in typed.items() if text is not None}
        known = self.question.known
        # The size and root, as the checkpoint itself writes them.
        self.mark = " ".join(self.checkpoint.note.splitlines()[1:3]) if self.checkpoint else "none"
        self.mark += f" (entries {signed + 1} to {known} are not yet signed)" if known > signed else ""
        self.statement = f"It reflects entries 1 to {known}, under the signed checkpoint {self.mark}."
        self.count = 0

    def chunks(self, rows: Rows, columns: Sequence[str], form: str) -> Iterator[bytes]:
        """A bad question is refused here. The export is on record before its first byte is given out."""
        rest = iter(rows)
        first = list(islice(rest, 1))
        details: dict[str, Any] = {**self.filters, "format": form, "pseudonyms": bool(self.hide)}
        record_export(self.ledger, self.by, self.what, self.checkpoint, details | {"known": self.question.known})
        return self._encoded(self._marked(chain(first, rest), form), columns, form)

    def write(self, rows: Rows, columns: Sequence[str], form: str, file: IO[bytes]) -> int:
        file.writelines(self.chunks(rows, columns, form))
        return self.count

    def _marked(self, rows: Rows, form: str) -> Iterator[Mapping[str, Any]]:
        for row in map(self.hide, rows) if self.hide else rows:
            self.count += 1
            yield {**row, "checkpoint": self.mark} if form in ("csv", "jsonl") else row

    def _encoded(self, rows: Rows, columns: Sequence[str], form: str) -> Iterator[bytes]:
        if form in ("csv", "jsonl"):
            # Without the byte-order mark, a spreadsheet reads the file in a legacy code page.
            lines = chain("\ufeff", csv_lines(rows, columns)) if form == "csv" else jsonl_lines(rows)
            while chunk := "".join(islice(lines, LINES_A_CHUNK)):
                yield chunk.encode()
            return
        with tempfile.TemporaryFile() as spool:
            if form == "xlsx":
                from adapters.output.workbook import write_workbook

                write_workbook(rows, columns, spool, self._about())
            else:
                text = io.TextIOWrapper(spool, "utf-8", newline="\n")
                write_table(rows, columns, text, None)
                text.write(f"\n{self.statement}\n")
                text.detach()
            spool.seek(0)
            yield from iter(lambda: spool.read(CHUNK_BYTES), b"")

    def _about(self) -> dict[str, str]:
        filters = self.hide(self.filters) if self.hide else self.filters
        return {
            "Railway": self.question.railways.latest.layout.network,
            "Content": self.what,
            **{f"Filter: {name}": text for name, text in filters.items()},
            "People": "pseudonyms" if self.hide else "as recorded",
            "Basis": self.statement,
            "Signed checkpoint": self.checkpoint.note if self.checkpoint else "none",
        }
