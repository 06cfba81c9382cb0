"""Reads the sheets of an xlsx workbook, as the spreadsheet would show them."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime, time
from itertools import repeat
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import column_index_from_string

from adapters.importers.formats.delimited import Line
from adapters.importers.formats.time_cells import TimeCells, Timed
from adapters.importers.sources.source import BLOCK, MAX_LINE_BYTES, Source, check_expansion
from domain.errors import BadInput, Problem, SafeworkingError
from safeworking.typed.cells import MERGED, Cell, Unreadable, tidied
from safeworking.typed.precision import to_the_minute

MAX_ROWS = 1_048_576
MAX_PARTS = 2000
# All but the sheets is held in memory.
MAX_SHARED_BYTES = 128 * 2**20
MAX_OTHER_BYTES = 16 * 2**20

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    try:
        yield
    except BadInput as error:
        raise error.at(source.name) from None
    except SafeworkingError:
        raise
    except Exception as error:  # openpyxl lets out whatever its zip and XML readers raise
        text = f"the workbook is damaged ({type(error).__name__}). Open it, and save it again as .xlsx or CSV."
        raise BadInput(Problem(text, file=source.name)) from None


def _survey(source: Source) -> bool:
    """Refuses an archive that is not a sound workbook. Says whether it has formulas."""
    with zipfile.ZipFile(source.path) as archive:
        parts = archive.infolist()
        # The zip reader stops at a part's stated size, so the sizes cannot be understated to get past this.
        check_expansion(sum(part.file_size for part in parts), source.length)
        if not any(re.fullmatch(r"xl/workbook\w*\.xml", part.filename) for part in parts):
            raise BadInput("this is an archive, but not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
        sheets = [part for part in parts if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part.filename)]
        for part in parts:
            limit = MAX_SHARED_BYTES if "sharedStrings" in part.filename else MAX_OTHER_BYTES
            if len(parts) > MAX_PARTS or (
                part.file_size > limit and part.filename[-4:] == ".xml" and part not in sheets
            ):
                raise BadInput("the workbook is too large to read safely. Save its sheets as CSV.")
        for part in sheets:
            with archive.open(part) as sheet:
                tail = b""
                while block := sheet.read(BLOCK):
                    if _FORMULA.search(tail + block):
                        return True
                    tail = block[-20:]
    return False


def _merged_downwards(sheet: Any) -> dict[int, dict[int, int]]:
    """Merged cells that span rows: by their second row, each one's column from 0 and its last row."""
    found: dict[int, dict[int, int]] = {}
    with sheet._get_source() as xml:  # a sheet that is streamed does not say what is merged
        tail = b""
        while block := xml.read(BLOCK):
            for column, first, last in _MERGE.findall(tail + block):
                if int(last) > int(first):
                    found.setdefault(int(first) + 1, {})[column_index_from_string(column.decode()) - 1] = int(last)
            tail = block[-80:]
    return found


class Workbook:
    def __init__(self, source: Source, stack: ExitStack) -> None:
        self.source = source

        def opened(values: bool) -> Any:
            # Given a path, openpyxl would judge the file by its name.
            file = stack.enter_context(source.path.open("rb"))
            with warnings.catch_warnings(action="ignore"):
                return load_workbook(file, read_only=True, data_only=values, keep_links=False)

        with _reading(source):
            has_formulas = _survey(source)
            self._values = opened(values=True)
            self._formulas = opened(values=False) if has_formulas else None
            self._merges: dict[str, dict[int, dict[int, int]]] = {}
            self._times: dict[str, TimeCells] = {}
            # Each sheet's name, and whether it is shown.
            self.sheets = {str(sheet.title): sheet.sheet_state == "visible" for sheet in self._values.worksheets}

    def rows(self, title: str) -> Iterator[Line]:
        warnings.filterwarnings("ignore", module="openpyxl")
        with _reading(self.source):
            if title not in self._merges:
                self._merges[title] = _merged_downwards(self._values[title])
                self._times[title] = TimeCells(self._rows(self._values, title))
            times = self._times[title]
            merged: dict[int, int] = {}
            formulas = self._rows(self._formulas, title) if self._formulas else repeat(())
            for line, (row, written) in enumerate(zip(self._rows(self._values, title), formulas, strict=False), 1):
                if line > MAX_ROWS:
                    raise BadInput("the sheet has more rows than a spreadsheet can hold. Save it as CSV.")
                cells = [_cell(cell, times) for cell in row]
                for column, formula in enumerate(written):
                    if formula.data_type == "f" and row[column].value is None and row[column].data_type != "str":
                        why = "the formula's value was not saved. Open the workbook in a spreadsheet, and save it."
                        cells[column] = Unreadable(str(formula.value), why)
                if sum(len(cell) for cell in cells if type(cell) is str) > MAX_LINE_BYTES:
                    raise BadInput(Problem("the row is over 64 KiB long. Shorten it.", line=line))
                if merged := {n: last for n, last in merged.items() if last >= line} | self._merges[title].get(
                    line, {}
                ):
                    cells += [""] * (max(merged) + 1 - len(cells))
                    cells = [MERGED if n in merged and cell == "" else cell for n, cell in enumerate(cells)]
                yield line, cells

    @staticmethod
    def _rows(book: Any, title: str) -> Iterator[Any]:
        sheet = book[title]
        sheet.reset_dimensions()  # some writers understate them, which would hide rows
        return iter(sheet.iter_rows())


def _cell(cell: Any, times: TimeCells) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return tidied(value.replace("_x000D_", ""))
    style = cell.number_format or ""
    if isinstance(value, datetime) and value.time() == time() and "h" not in style.lower() and value.year > 1900:
        return value.date()
    if isinstance(value, Timed):
        return to_the_minute(value) if times.is_to_the_minute(cell) else value
    if type(value) in (int, float):
        if "E+" in style.upper():
            return f"{value:.15E}".replace("0" * 13 + "E", "E")
        if re.fullmatch("0{2,20}", style) and value == int(value):
            return str(int(value)).zfill(len(style))
    result: Cell = value
    return result
