"""Finds the table in a sheet: its header beneath any titles, and its rows among blank ones and repeated headers."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from difflib import get_close_matches
from functools import partial
from itertools import islice
from typing import NamedTuple

from adapters.importers.formats.delimited import Line, Spoilt, rows_of, separator_of
from adapters.importers.sources.problems import Log
from adapters.importers.sources.rejects import REASON_COLUMN
from adapters.importers.sources.source import Source
from domain.errors import BadInput, Problem, quoted
from safeworking.file_account import Account
from safeworking.typed.cells import DITTOS, MERGED, Cell, folded, shown
from safeworking.typed.precision import as_written

MAX_TITLE_ROWS = 100
_TOTAL = re.compile(r"(grand |sub-? ?)?totals?\b", re.IGNORECASE).match
_UNIT = re.compile(
    r"[(\[]?(-|m|km/h|s|ms|h+:?mm(:?ss)?|d+/m+/y+|text|units?|y/n|yes/no)[)\]]?", re.IGNORECASE
).fullmatch
_RULE = re.compile(r"[-=_ +]{3,}|```\w*").fullmatch
_FOOTER = re.compile(
    r"\W*(page \d+( ?(of|/) ?\d+)?|end( of (the )?(report|file|log|export|data))?"
    r"|[\d,]+ (rows?|records?|events?)( (selected|affected|exported))?)\W*",
    re.IGNORECASE,
).fullmatch
# Few tables have these fields, and ordinary headings resemble them: Decision, Position, Siding length.
_NEVER_GUESSED = frozenset({"precision", "portion", "siding", "before", "keep"})
_HAS_DIGIT = re.compile(r"\d").search


class Sheet(NamedTuple):
    source: Source
    title: str | None
    separator: str | None
    rows: Callable[[], Iterator[Line]]
    hidden: bool = False

    @property
    def name(self) -> str:
        return f"{self.source.name}, sheet {self.title}" if self.title else self.source.name

    def top(self) -> list[Line]:
        """The first rows that are not blank."""
        return list(islice((line for line in self.rows() if any(cell != "" for cell in line[1])), MAX_TITLE_ROWS))


def sheets_of(source: Source, stack: ExitStack) -> list[Sheet]:
    if not source.is_workbook:
        separator = separator_of(source.opening())
        return [Sheet(source, None, separator, partial(rows_of, source, separator))]
    from adapters.importers.formats.workbook import Workbook

    book = Workbook(source, stack)
    return [Sheet(source, title, None, partial(book.rows, title), not seen) for title, seen in book.sheets.items()]


# Given a row, the part that each cell would name as a heading, or None if the row is not this format's header.
Recognise = Callable[[Sequence[str]], list[str | None] | None]


class Header(NamedTuple):
    line: int
    headings: list[str]
    roles: list[str | None]
    titles: list[Line]

    def heading(self, role: str) -> str:
        return self.headings[self.roles.index(role)] if role in self.roles else ""


def find_header(top: list[Line], recognise: Recognise) -> Header | None:
    for number, (line, cells) in enumerate(top):
        headings = [shown(cell) for cell in cells]
        if roles := recognise(headings):
            return Header(line, headings, roles, top[:number])
    return None


def role_in(synonyms: dict[str, str]) -> Callable[[str], str | None]:
    """Matches a heading, whatever its case, to a role. `synonyms` gives each role's other names, parted by spaces."""
    roles = {name: role for role, names in synonyms.items() for name in names.split()} | {r: r for r in synonyms}

    def role(heading: str) -> str | None:
        if found := roles.get(name := folded(heading)):
            return found
        # What is in brackets after a date or a time is read with it.
        plain = roles.get(folded(re.sub(r"\(.*\)|\[.*\]|[ _](utc|gmt|local|a[ecw][sd]t)$", "", heading.lower())))
        return plain if plain in ("date", "time") else roles.get(re.sub(r"_(id|no|number|name)$", "", name))

    return role


class Row(NamedTuple):
    line: int
    cells: dict[str, Cell]  # by role, less the empty ones
    dittos: set[str]
    header: Header
    written: list[Cell]


class Table:
    def __init__(self, sheet: Sheet, header: Header, recognise: Recognise, account: Account, log: Log) -> None:
        self.sheet, self.header, self.recognise = sheet, header, recognise
        self.account, self.log = account, log
        self.dittos = DITTOS
        # Roles that a mistyped heading might have meant, and the headings that the user has told us to pass over.
        self.expected: Sequence[str] = ()
        self.ignored: Sequence[str] = ()

    def rows(self) -> Iterator[Row]:
        header = self._checked(self.header)
        titles = {tuple(cell for cell in cells if cell != "") for _, cells in header.titles}
        for line, cells in header.titles:
            self._title(Row(line, {}, set(), header, cells))
        above: dict[str, Cell] = {}
        unused = {n for n, role in enumerate(header.roles) if role is None}
        for line, cells in self.sheet.rows():
            if line <= self.header.line or not (filled := tuple([cell for cell in cells if cell != ""])):
                continue
            row = Row(line, {}, set(), header, cells)
            if isinstance(cells, Spoilt):
                self.bad(row, BadInput(cells.why))
                above = {}
            elif filled in titles or _is_rule(filled):
                self.account.skip("title rows")
            elif len(filled) == 1 and _FOOTER(shown(filled[0])):
                self.account.skip("page numbers and closing lines")
            elif _TOTAL(shown(filled[0])) and not self._has_time(row):
                self.account.skip("rows of totals")
            elif line == header.line + 1 and all(_UNIT(shown(cell)) for cell in filled):
                self.account.skip("rows of units")
            elif not self._has_key(row) and (roles := self.recognise(headings := [shown(cell) for cell in cells])):
                header = self._checked(Header(line, headings, roles, header.titles))
                unused = {n for n, role in enumerate(header.roles) if role is None}
                self.account.skip("repeated headers")
            elif self._fill(row, above):
                for column in [n for n in unused if n < len(cells) and cells[n] != ""]:
                    self._pass_over(header, column)
                    unused.remove(column)
                above = row.cells
                yield row
            else:
                above = {}

    def bad(self, row: Row, error: BadInput) -> None:
        """Ditto marks, and whatever else the reader has filled in, are written out, as the row will stand alone."""
        roles = dict(enumerate(row.header.roles))
        written = [*row.written, *[""] * (len(roles) - len(row.written))]
        cells = [as_written(row.cells.get(roles.get(n) or "", cell)) for n, cell in enumerate(written)]
        added = [role for role in row.cells if role not in row.header.roles]
        cells[len(roles) : len(roles)] = [shown(row.cells[role]) for role in added]
        self.log.bad(self.account, row.line, error, cells, [*row.header.headings, *added])

    def _has_key(self, row: Row) -> bool:
        """Whether the row has a figure where its time, or the like, belongs. A header has none."""
        roles, cells = row.header.roles, row.written
        key = next((roles.index(role) for role in ("time", "departed", "date", "bit") if role in roles), len(cells))
        return key < len(cells) and bool(_HAS_DIGIT(shown(cells[key])))

    def _has_time(self, row: Row) -> bool:
        times = (
            cell for role, cell in zip(row.header.roles, row.written, strict=False) if role in ("time", "departed")
        )
        return any(re.match(r"\d\d?[:./-]|\d{3}", shown(cell)) for cell in times)

    def _title(self, row: Row) -> None:
        filled = sum(cell != "" for cell in row.written)
        if self._has_time(row) and filled >= 3 and len(row.written) >= len(row.header.roles):
            self.bad(row, BadInput("this looks like a row of the table, but is above its header. Move or remove it."))
        else:
            self.account.skip("title rows")

    def _fill(self, row: Row, above: dict[str, Cell]) -> bool:
        problems = []
        for role, cell in zip(row.header.roles, row.written, strict=False):
            if role and cell != "":
                if cell in self.dittos:
                    row.dittos.add(role)
                    if role not in above:
                        problems.append(Problem("the ditto mark has no value above it. Write the value.", role))
                        continue
                    cell = above[role]
                row.cells[role] = cell
            elif cell is MERGED and role and role in above:
                row.dittos.add(role)
                row.cells[role] = above[role]
            elif cell is MERGED and role and not above:
                problems.append(Problem("the cell is merged with one that could not be read. Write the value.", role))
        width = len(row.header.roles)
        while width and not row.header.headings[width - 1]:
            width -= 1
        if len(row.written) > width and any(cell != "" for cell in row.written[width:]):
            text = "the row has more cells than the header. Put quotes round a cell that holds the separator."
            problems = [Problem(text)]
        if problems:
            self.bad(row, BadInput(*problems))
        return not problems

    def _checked(self, header: Header) -> Header:
        ignored = {folded(name) for name in self.ignored}
        roles = [None if folded(h) in ignored else role for h, role in zip(header.headings, header.roles, strict=True)]
        for column, role in enumerate(roles):
            if role and (first := roles.index(role)) != column:
                both = f"{quoted(header.headings[first])} and {quoted(header.headings[column])}"
                text = f"the columns {both} both give it. Rename or remove one."
                raise BadInput(Problem(text, role, self.account.name, header.line))
        return header._replace(roles=roles)

    def _pass_over(self, header: Header, column: int) -> None:
        heading, name = header.headings[column], folded(header.headings[column])
        if name == REASON_COLUMN:
            return
        absent = [role for role in self.expected if role not in header.roles and role not in _NEVER_GUESSED]
        near = get_close_matches(name, absent, 1, 0.75) or [r for r in absent if len(r) > 3 and r in name.split("_")]
        if near and name not in map(folded, self.ignored):
            text = f"there is no such field. Did you mean {near[0]!r}? If not, give --ignore-column {quoted(heading)}."
            raise BadInput(Problem(text, heading[:60], self.account.name, header.line))
        self.account.note(f"The column {quoted(heading) if heading else f'numbered {column + 1}'} was not read.")


def _is_rule(filled: tuple[Cell, ...]) -> bool:
    """A line drawn across a printout, or the fence round a table copied from a page."""
    return bool(_RULE(shown(filled[0]))) and all(isinstance(cell, str) and _RULE(cell) for cell in filled)
