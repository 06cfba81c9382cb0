"""Splits CSV, TSV and their kin into cells.

The csv module is not used: it lets a stray quote swallow the rows after it, and a ditto mark is a stray quote.
"""

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from functools import cache

from adapters.importers.sources.source import MAX_LINE_BYTES, Source
from safeworking.typed.cells import Cell, tidied

Line = tuple[int, list[Cell]]

SPACES = "  "  # columns lined up with two spaces or more, as in a printout
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", SPACES: "spaces"}
MAX_LINES_IN_A_CELL = 100
SAMPLE_LINES = 120


def separator_of(opening: str) -> str:
    """The one that gives the most lines the same number of cells."""
    if (stated := re.match(r'"?sep=(.)"?\n', opening, re.IGNORECASE)) and stated[1] in SEPARATORS:
        return stated[1]
    lines = [re.sub(r'"[^"]*"', "x", line[:2000]) for line in opening.split("\n", SAMPLE_LINES)[:SAMPLE_LINES]]

    def score(separator: str) -> tuple[bool, bool, int]:
        widths = Counter(len(_plain(line, separator)) for line in lines if line.strip())
        del widths[1]
        # A heading has no digits, and lists and decimal commas are only in the rows beneath it.
        headed = any(
            len(parts := _plain(line, separator)) > 1 and sum(bool(_HEADING.fullmatch(p)) for p in parts) > 1
            for line in lines
        )
        agreeing = max((count * min(width, 4) for width, count in widths.items()), default=0)
        return separator != SPACES and headed and widths.total() * 4 >= len(lines) - 30, agreeing > 0, agreeing

    return max(SEPARATORS, key=score)


_HEADING = re.compile(r" *[^\W\d][^,;\t|\d]* *")


def _plain(text: str, separator: str) -> list[str]:
    return re.split(r" {2,}", text.strip()) if separator == SPACES else text.split(separator)


@cache
def _field(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    return re.compile(rf' *+"((?:[^"]++|"")*+)(?:" *+({mark}|\Z)|(\Z))|(?! *")([^{mark}]*+)({mark}|\Z)')


def _quoted(text: str, separator: str) -> list[str] | bool:
    """The cells, or else whether the text ends inside a quote."""
    pattern, at, found = _field(separator), 0, []
    while match := pattern.match(text, at):
        if match[3] is not None:
            return True
        found.append(match[4] if match[1] is None else match[1].replace('""', '"'))
        if not (match[2] or match[5]):
            return found
        at = match.end()
    return False


def _split(text: str, separator: str) -> list[str] | bool:
    parts = _plain(text, separator)
    if '"' not in text or separator == SPACES or all(part.strip() == '"' for part in parts if '"' in part):
        return parts
    return _quoted(text, separator)


def rows_of(source: Source, separator: str) -> Iterator[Line]:
    numbered = (pair for first, lines in source.line_blocks() for pair in enumerate(lines, first))
    ahead: deque[tuple[int, str]] = deque()
    widths: set[int] = set()  # of the rows since the widest

    def look_ahead() -> Iterator[str]:
        for index in range(MAX_LINES_IN_A_CELL):
            if index == len(ahead):
                if (following := next(numbered, None)) is None:
                    return
                ahead.append(following)
            yield ahead[index][1]

    while pair := (ahead.popleft() if ahead else next(numbered, None)):
        line, text = pair
        parts = _split(text, separator)
        if parts is True:
            parts, used = _joined(text, look_ahead(), separator, max(widths, default=0))
            for _ in range(used):
                ahead.popleft()
        if isinstance(parts, bool):
            yield line, _spoilt(text, separator, 'a quote (") is not closed, or the line is cut off. Mend it.')
        elif "\0" in text and not "".join(parts).strip("\0"):
            yield line, _spoilt(text, separator, "the line holds a NUL. Remove it.")
        elif len(widths) == 1 and len(parts) < max(widths) and source.ends_mid_line and not any(look_ahead()):
            yield line, _spoilt(text, separator, "the last line is cut off. Mend or remove it.")
        else:
            if text.strip():
                widths = {len(parts)} if len(parts) > max(widths, default=0) else widths | {len(parts)}
            yield line, [tidied(part) if part else "" for part in parts]


def _joined(text: str, following: Iterable[str], separator: str, width: int) -> tuple[list[str] | bool, int]:
    """A row with line breaks in a quoted cell, and how many more lines it took."""
    for used, more in enumerate(following, 1):
        text += f"\n{more}"
        parts = _quoted(text, separator)
        if isinstance(parts, list):
            # Two stray quotes can pair up, with whole rows between them.
            swallowed = width > 2 and any("\n" in part and part.count(separator) >= width - 1 for part in parts)
            return (False, 0) if swallowed else (parts, used)
        if not parts or len(text) > MAX_LINE_BYTES:
            break
    return False, 0


class Spoilt(list[Cell]):
    """A row that could not be split with certainty. Its cells are a best guess, for the file of rejects."""

    why: str


def _spoilt(text: str, separator: str, why: str) -> Spoilt:
    row = Spoilt(part or "" for part in _plain(text, separator))
    row.why = why
    return row
