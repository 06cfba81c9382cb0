"""Says what a file holds, before any of it is trusted."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from adapters.importers.drafts.mapping_draft import Survey
from adapters.importers.formats import register, table_messages
from adapters.importers.formats.delimited import SEPARATORS
from adapters.importers.formats.describer.capture import is_capture, sent_in
from adapters.importers.formats.json_text import is_json, items_of, value_blocks
from adapters.importers.formats.table import Header, Recognise, Sheet, Table, find_header, sheets_of
from adapters.importers.sources.problems import Log
from adapters.importers.sources.source import Source
from adapters.importers.values.fields import Names
from domain.errors import BadInput, Problem
from domain.layout import Layout
from domain.railway import Railways
from domain.times import moment
from domain.words import counted
from safeworking.file_account import Account
from safeworking.typed.cells import shown

MOST_SHOWN = 30
_ENCODINGS = {"utf-8-sig": "UTF-8 with a byte-order mark", "cp1252": "Windows-1252"}


class Tolerant(Log):
    """Counts bad rows and goes on, since nothing is being recorded."""

    def add(self, error: BadInput) -> None:
        self.problems = self.problems or list(error.problems)


def inspect(path: str | Path, layout: Layout | None, encoding: str | None) -> tuple[list[str], str | None]:
    """What is seen, and the draft of a mapping if the file is a logger's export."""
    with Source(path, encoding) as source, ExitStack() as stack:
        form = _ENCODINGS.get(source.encoding, source.encoding.upper()) or "an xlsx workbook"
        seen = [f"{source.name}: {counted(source.size, 'byte')}, {form}.", f"SHA-256 {source.sha256()}"]
        log, draft = Tolerant(), None
        if is_json(opening := source.opening()):
            seen += _capture(source, log) if is_capture(opening) else _json(source, log)
        elif not (opening.strip() or source.is_workbook):
            seen.append("It is empty.")
        else:
            for sheet in sheets_of(source, stack):
                top = sheet.top()
                if sheet.title:
                    seen.append(
                        f"Sheet {sheet.title}{', which is hidden and is not imported' if sheet.hidden else ''}:"
                    )
                if header := find_header(top, table_messages.recognise):
                    seen += _table(sheet, header, table_messages.recognise, "A table of messages", log)
                elif header := find_header(top, register.recognise):
                    seen += _table(sheet, header, register.recognise, "A train register", log)
                elif survey := Survey.of(sheet, top, log):
                    seen += [*_shape(sheet, survey.header), *survey.findings()]
                    draft = draft or survey.draft(layout, Names(Railways(layout)) if layout else None)
                elif sheet.title:
                    seen.append("No table with times is seen there.")
                else:
                    text = "this is not JSON, or a table with a time, a name and a state in each row. Check the file."
                    raise BadInput(Problem(text, file=source.name))
        return [*seen, *(f"The first problem: {problem}" for problem in log.problems[:1])], draft


def tallied(counts: Counter[str]) -> str:
    most = ", ".join(f"{name[:60] or '(empty)'} ({count:,})" for name, count in counts.most_common(MOST_SHOWN))
    return most + (f", and {len(counts) - MOST_SHOWN:,} more" if len(counts) > MOST_SHOWN else "")


def _count(counts: Counter[str], name: str) -> None:
    counts[name if name in counts or len(counts) < 10_000 else "(others)"] += 1


def _shape(sheet: Sheet, header: Header) -> Iterator[str]:
    if sheet.separator:
        yield f"Cells are parted by {SEPARATORS[sheet.separator]}."
    if header.titles:
        yield f"Above the table: {counted(len(header.titles), 'title row')}."
    columns = zip(header.headings, header.roles, strict=True)
    yield "Columns: " + ", ".join(f"{heading} -> {role or 'not read'}" for heading, role in columns if heading) + "."


def _table(sheet: Sheet, header: Header, recognise: Recognise, what: str, log: Log) -> Iterator[str]:
    types: Counter[str] = Counter()
    for row in Table(sheet, header, recognise, Account(sheet.name, what), log).rows():
        _count(types, shown(row.cells.get("type", "")))
    yield f"{what}, with {counted(types.total(), 'row')}. It needs no mapping."
    yield from _shape(sheet, header)
    if "type" in header.roles and types:
        yield f"Types: {tallied(types)}."


def _json(source: Source, log: Log) -> Iterator[str]:
    types: Counter[str] = Counter()
    for line, text in (value for block in value_blocks(source) for value in block):
        try:
            for item in items_of(text):
                _count(types, str(item.get("type", "")) if isinstance(item, dict) else "")
        except BadInput as error:
            log.add(error.at(source.name, line))
    yield f"JSON, with {counted(types.total(), 'value')}. It needs no mapping."
    yield f"Types: {tallied(types) or 'none'}."


def _capture(source: Source, log: Log) -> Iterator[str]:
    areas: Counter[str] = Counter()
    types: Counter[str] = Counter()
    span: list[int] = []
    account = Account(source.name, "capture")
    for sent in sent_in(source, account, log):
        _count(areas, sent.area)
        types[sent.type] += 1
        span = [min([*span, sent.ms]), max([*span, sent.ms])]
    yield f"A train describer capture, with {counted(types.total(), 'message')}. It needs --td-bits AREA=FILE."
    if span:
        yield f"From {moment(span[0] * 1000).isoformat()} to {moment(span[1] * 1000).isoformat()}."
        yield f"Types: {tallied(types)}."
        yield f"{counted(len(areas), 'area')}: {tallied(areas)}."
    yield from account.notes.values()
