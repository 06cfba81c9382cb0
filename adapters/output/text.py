"""Tables for people: wrapped to fit a terminal, and one row a line in a pipe."""

import json
import re
import shutil
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice, zip_longest
from typing import Any, TextIO

SAMPLE_ROWS = 500
NARROWEST_PROSE = 40
_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T([\d:.]+)([+-]\d\d:\d\d)")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Users' text cannot move the cursor, forge a row or turn the line around."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(map(cell, value))
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else str(value)


def terminal_width(out: TextIO) -> int | None:
    return shutil.get_terminal_size().columns if out.isatty() else None


def write_table(rows: Iterable[Mapping[str, Any]], columns: Sequence[str], out: TextIO, width: int | None) -> int:
    """The last column is prose. Where it has no room beside the others it goes under them, as do any that overrun."""
    lines = ([printable(cell(row.get(column))) for column in columns] for row in rows)
    sample = list(islice(lines, SAMPLE_ROWS))
    if not sample:
        return 0
    heading = [column.replace("_", " ").upper() for column in columns]
    if width and (offsets := _shared_offsets(sample)):
        heading = [f"{text} ({offsets[n]})" if n in offsets else text for n, text in enumerate(heading)]
        sample = [_without(offsets, line) for line in sample]
        lines = (_without(offsets, line) for line in lines)
    widths = [max(len(line[n]) for line in (heading, *sample)) for n in range(len(columns))]
    room = width - sum(widths[:-1]) - 2 * len(widths[:-1]) if width else 0
    across = len(columns) - 1
    while width and across > 1 and sum(widths[:across]) + 2 * (across - 1) > width:
        across -= 1
    count = -1
    for *cells, prose in chain([heading], sample, lines):
        left = "".join(text.ljust(size) + "  " for text, size in zip(cells[:across], widths, strict=False))
        if width is None or widths[-1] <= room:
            written = [left + prose]
        elif room >= NARROWEST_PROSE:
            parts = zip_longest([left], textwrap.wrap(prose, room, break_on_hyphens=False), fillvalue="")
            written = [start.ljust(len(left)) + part for start, part in parts]
        else:
            overrun = zip(heading[across:], cells[across:], strict=False)
            under = (
                [prose, "; ".join(f"{name.lower()}: {text}" for name, text in overrun if text)] if count >= 0 else []
            )
            wrapped = (
                part for text in under for part in textwrap.wrap(text, max(width - 4, 20), break_on_hyphens=False)
            )
            written = [left, *(f"    {part}" for part in wrapped)]
        out.writelines(f"{line.rstrip()}\n" for line in written)
        count += 1
    return count


def _shared_offsets(lines: list[list[str]]) -> dict[int, str]:
    """The columns that hold only times with one offset, which their heading can then say once."""
    shared = {}
    for number, column in enumerate(zip(*lines, strict=True)):
        offsets = {time[3] if (time := _ISO_TIME.fullmatch(text)) else "" for text in column if text}
        if len(offsets) == 1 and "" not in offsets:
            shared[number] = offsets.pop()
    return shared


def _without(offsets: dict[int, str], line: list[str]) -> list[str]:
    return [
        f"{time[1]} {time[2]}" if (time := _ISO_TIME.fullmatch(text)) and time[3] == offsets.get(number) else text
        for number, text in enumerate(line)
    ]
