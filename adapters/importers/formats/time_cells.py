"""Tells which of a sheet's time cells are kept to the minute. A cell's value cannot say: 06:10 is held as 06:10:00."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from functools import lru_cache
from itertools import islice
from typing import Any

SAMPLE_ROWS = 1000
# A column with seconds in more of its cells than this is kept to the second. Fewer are stray entries.
STRAY_SHARE = 0.25

Timed = datetime | time | timedelta

# Quoted and escaped text, padding, colours and locales. Elapsed time, as in [ss], is in brackets too.
_NOT_A_CODE = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')


class TimeCells:
    def __init__(self, rows: Iterable[Iterable[Any]]) -> None:
        """A spreadsheet hides a logger's seconds unasked, so a format that shows none is held against its column."""
        hiding: Counter[int] = Counter()
        hidden: Counter[int] = Counter()
        for cell in (cell for row in islice(rows, SAMPLE_ROWS) for cell in row):
            if isinstance(cell.value, Timed) and not _shows_seconds(cell.number_format):
                hiding[cell.column] += 1
                hidden[cell.column] += _has_seconds(cell.value)
        self._exact_columns = {column for column, count in hiding.items() if hidden[column] > count * STRAY_SHARE}

    def is_to_the_minute(self, cell: Any) -> bool:
        return not (
            _has_seconds(cell.value) or _shows_seconds(cell.number_format) or cell.column in self._exact_columns
        )


@lru_cache(maxsize=256)
def _shows_seconds(style: str | None) -> bool:
    return "s" in _NOT_A_CODE.sub("", (style or "").lower())


def _has_seconds(value: Timed) -> bool:
    if isinstance(value, timedelta):
        return bool(value.seconds % 60 or value.microseconds)
    return bool(value.second or value.microsecond)
