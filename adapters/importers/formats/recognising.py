"""Tells a file's format from its content."""

from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

from adapters.importers.formats import logger, register, table_messages
from adapters.importers.formats.delimited import Line
from adapters.importers.formats.table import Sheet, find_header, sheets_of
from adapters.importers.sources.job import Part, Stated
from adapters.importers.sources.source import Source
from domain.errors import BadInput, Problem, quoted
from safeworking.typed.cells import shown

if TYPE_CHECKING:
    from adapters.importers.formats.mapping import MappingFile

TABLE, REGISTER, LOGGER = "table", "train register", "logger export"

# A mapping, and the one export that it is for, if the user has said.
Mapped = tuple["MappingFile", str | None]


def tables_in(source: Source, mappings: Sequence[Mapped], stack: ExitStack) -> tuple[list[Part], list[str]]:
    """The tables of a file or workbook, and a note on each sheet that is not one."""
    tied = [mapping for mapping, export in mappings if export and source.is_called(export)]
    usable = tied or [mapping for mapping, export in mappings if export is None]
    parts, notes, unread = [], [], None
    for sheet in sheets_of(source, stack):
        top = sheet.top()
        if sheet.hidden:
            notes.append(f"The hidden sheet {quoted(sheet.title)} was not read.")
        elif part := table_in(sheet, top, usable):
            parts.append(part)
        elif top:
            notes.append(f"The sheet {quoted(sheet.title)} has no header that is known, and was not read.")
            unread = unread or _unknown(sheet, top, usable)
    if not parts:
        raise BadInput(unread or Problem("the workbook has no rows on any sheet that is shown.", file=source.name))
    return parts, notes


def table_in(sheet: Sheet, top: list[Line], mappings: Sequence["MappingFile"]) -> Part | None:
    part = partial(Part, sheet.source, sheet.name)
    read_with = {"sheet": sheet.title} if sheet.title else {}
    fitting = [(mapping, header) for mapping in mappings if (header := logger.header_for(top, mapping))]
    if not (by_heading := [(mapping, header) for mapping, header in fitting if not mapping.numbered]):
        if header := find_header(top, table_messages.recognise):
            return part(TABLE, partial(table_messages.read_table, sheet, header), read_with)
        if header := find_header(top, register.recognise):
            return part(REGISTER, partial(register.read_register, sheet, header), read_with)
    if len(fitting := by_heading or fitting) > 1:
        both = f"{fitting[0][0].name} and {fitting[1][0].name}"
        raise BadInput(Problem(f"the mappings {both} both fit. Choose with --mapping EXPORT=FILE.", file=sheet.name))
    if not fitting:
        return None
    mapping, header = fitting[0]
    kept = {"file": mapping.name, "sha256": mapping.sha256} | mapping.mapping.model_dump(mode="json", exclude_none=True)
    stated = Stated(mapping.mapping.clock_offset_s, mapping.mapping.source)
    return part(LOGGER, partial(logger.read_logger, sheet, header, mapping), {**read_with, "mapping": kept}, stated)


def _unknown(sheet: Sheet, top: list[Line], mappings: Sequence["MappingFile"]) -> Problem:
    line, cells = max(top, key=lambda row: sum(cell != "" for cell in row[1]))
    seen = quoted(", ".join(shown(cell) for cell in cells if cell != ""), 120)
    if any("\0" in shown(cell) for _, cells in top for cell in cells):
        text = "the file holds NULs, so it is not a text file. Export it as CSV."
    elif mappings:
        wanted = ", ".join(map(str, mappings[0].columns.values()))
        text = f"no row has the columns that {mappings[0].name} names ({wanted}). This one has {seen}."
    else:
        text = (
            f"{seen} is not a JSON message, the header of a table with `type` and `time`, or that of a train "
            "register. If this is a logger's export, draft a mapping with `safeworking inspect`, and give --mapping."
        )
    return Problem(text, file=sheet.name, line=line)
