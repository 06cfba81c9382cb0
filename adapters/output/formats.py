"""Rows for other programs. Both writers stream."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, TextIO

from adapters.output.text import cell


def jsonl_lines(rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    return (json.dumps(row) + "\n" for row in rows)


def write_jsonl(rows: Iterable[Mapping[str, Any]], out: TextIO) -> int:
    return _write(jsonl_lines(rows), out)


def inert(value: Any) -> str:
    """Text that a spreadsheet would run as a formula gets the apostrophe that keeps it text."""
    text = cell(value)
    risky = not isinstance(value, int | float) and text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if risky or text.startswith(("\t", "\r")) else text


def csv_lines(rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> Iterator[str]:
    """The header is the first row's fields, or `columns` if there are no rows."""
    rest = iter(rows)
    first = next(rest, None)
    fields = list(dict.fromkeys([*(first or ()), *columns]))
    cells = ([row.get(field) for field in fields] for row in chain([first] if first else [], rest))
    for values in chain([fields], cells):
        line = io.StringIO()
        csv.writer(line).writerow(map(inert, values))
        yield line.getvalue().removesuffix("\r\n") + "\n"


def write_csv(rows: Iterable[Mapping[str, Any]], columns: Sequence[str], out: TextIO) -> int:
    return _write(csv_lines(rows, columns), out) - 1


def _write(lines: Iterable[str], out: TextIO) -> int:
    count = 0
    for line in lines:
        out.write(line)
        count += 1
    return count
