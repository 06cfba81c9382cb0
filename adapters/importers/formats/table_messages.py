"""Reads a table whose columns are the message's fields."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

from adapters.importers.formats.row_times import TIME_COLUMNS, RowTimes
from adapters.importers.formats.table import Header, Sheet, Table, role_in
from adapters.importers.sources.job import UNNAMED, Block, Job, in_blocks
from adapters.importers.values.fields import Fields, all_fields, type_named
from adapters.ledger.incoming import Incoming
from domain.errors import BadInput
from safeworking.typed.cells import as_text, fault

_SYNONYMS = {"id": "message_id", "type": "message_type event_type", "speed_kmh": "speed speed_km_h", "metres": "meters"}


@cache
def _role() -> Callable[[str], str | None]:
    return role_in(dict.fromkeys(all_fields(), "") | _SYNONYMS | TIME_COLUMNS)


def recognise(headings: Sequence[str]) -> list[str | None] | None:
    roles = [_role()(heading) for heading in headings]
    return roles if "type" in roles and ("time" in roles or "date" in roles) else None


def read_table(sheet: Sheet, header: Header, job: Job) -> Iterator[Block]:
    table = Table(sheet, header, recognise, job.account, job.log)
    table.expected, table.ignored = sorted(all_fields()), job.reading.ignore_columns
    return in_blocks(_messages(table, job))


def _messages(table: Table, job: Job) -> Iterator[Incoming]:
    fields = Fields(job.names, job.account, decimal_comma=table.sheet.separator == ";")
    previous, steps = None, set()
    times = RowTimes(job, table)
    for row, time in times.timed(table.rows()):
        try:
            if "id" in row.dittos:
                raise fault("a ditto mark would give two rows one id. Write the id, or leave it empty.", "id")
            tag = type_named(as_text(row.cells.get("type", ""), "type"))
            filled = ((role, cell) for role, cell in row.cells.items() if role not in TIME_COLUMNS and role != "type")
            data = fields.from_cells(tag, filled)
            placed = job.place({"id": UNNAMED, "precision": times.precision(row, time), **data, "time": time})
        except BadInput as error:
            table.bad(row, error)
            continue
        if previous is not None:
            steps.add((placed.at > previous) - (placed.at < previous))
        previous = placed.at
        yield Incoming(placed, job.file, row.line) if "id" in data else job.named(placed, row.line)
    if steps == {-1, 0}:
        job.account.note("The rows run newest first. Those that share a time were still taken from the top down.")
