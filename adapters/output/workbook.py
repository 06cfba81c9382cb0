"""Rows as an xlsx workbook, written as they come."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from adapters.output.text import cell, printable

ROWS_A_SHEET = 1_000_000
LONGEST_CELL = 32_767


def write_workbook(
    rows: Iterable[Mapping[str, Any]], columns: Sequence[str], out: IO[bytes], about: Mapping[str, str]
) -> int:
    """`about` goes on a sheet of its own. Rows that do not fit one sheet go on to the next."""
    rest = iter(rows)
    first = next(rest, None)
    fields = list(dict.fromkeys([*(first or ()), *columns]))
    book = Workbook(write_only=True)
    widths = [min(80, max(len(field), len(cell((first or {}).get(field))), 8) + 2) for field in fields]
    sheet, count = _sheet(book, "Rows", fields, widths), 0
    for row in chain([first] if first else [], rest):
        if count and not count % ROWS_A_SHEET:
            sheet = _sheet(book, f"Rows {count // ROWS_A_SHEET + 1}", fields, widths)
        sheet.append([_cell(sheet, row.get(field)) for field in fields])
        count += 1
    sheet = _sheet(book, "About", ["About this export", ""], [24, 100])
    for pair in about.items():
        sheet.append([_cell(sheet, each) for each in pair])
    book.save(out)
    return count


def _sheet(book: Workbook, title: str, heading: Sequence[str], widths: Sequence[int]) -> Any:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    cells = [_cell(sheet, text) for text in heading]
    for each in filter(None, cells):
        each.font = Font(bold=True)
    sheet.append(cells)
    return sheet


def _cell(sheet: Any, value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    text = ILLEGAL_CHARACTERS_RE.sub(lambda found: printable(found[0]), cell(value))
    text = text.replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")  # XML has no place for these two
    if len(text) > LONGEST_CELL:
        cut = " [cut: too long for a cell]"
        text = text[: LONGEST_CELL - len(cut)] + cut
    written = WriteOnlyCell(sheet, text)
    written.data_type = "s"  # left alone, text that starts with = would become a formula
    return written
