"""How exact a time is: just as exact as it was written."""

from datetime import datetime, time, timedelta
from typing import Literal

from safeworking.typed.cells import Cell, shown
from safeworking.typed.clock import lacks_seconds

Precision = Literal["second", "minute"]


class ToTheMinute:
    """Marks a workbook's time cell that is kept to the minute. It is otherwise the value that the workbook holds."""


class _Moment(ToTheMinute, datetime):
    pass


class _TimeOfDay(ToTheMinute, time):
    pass


class _SinceMidnight(ToTheMinute, timedelta):
    pass


def to_the_minute(cell: datetime | time | timedelta) -> Cell:
    if isinstance(cell, datetime):
        return _Moment.combine(cell, cell.time())
    return _TimeOfDay(cell.hour, cell.minute) if isinstance(cell, time) else _SinceMidnight(cell.days, cell.seconds)


def precision_of(cell: Cell) -> Precision:
    """Of a cell that has been read as a time."""
    if isinstance(cell, datetime | time | timedelta):
        return "minute" if isinstance(cell, ToTheMinute) else "second"
    return "minute" if lacks_seconds(cell) else "second"


def as_written(cell: Cell) -> str:
    """A cell as text that is read again no more exactly than the cell was."""
    return shown(cell).removesuffix(":00") if isinstance(cell, ToTheMinute) else shown(cell)
