"""Reads a time as a person types it, in the layout's zone unless it has an offset."""

import re
from datetime import datetime, timedelta, tzinfo

from domain.errors import BadInput, Problem, quoted
from domain.times import localised, micros

_DATE = re.compile(r"(?:(\d{4})[-/](\d\d?)[-/](\d\d?)|(\d\d?)[-/.](\d\d?)[-/.](\d{4}))(?:[Tt ,]+(.+))?")
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.]?(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?)? ?([ap]m)? ?(z|utc|[-+ ]\d\d(?::?\d\d)?)?", re.IGNORECASE
)


def typed_time(text: str, zone: tzinfo, option: str, *, end: bool = False) -> int:
    """A date is read day first unless it starts with the year. Alone it means its start or, with `end`, all of it."""
    try:
        time, whole_day = _read(" ".join(text.split()))
        if whole_day and end:
            return micros(localised(time + timedelta(days=1), zone, option)) - 1
        return micros(localised(time, zone, option))
    except BadInput as error:
        raise BadInput(f"{option}: {error.problems[0].text}") from None
    except (ValueError, OverflowError):
        said = f"{option}: {quoted(text)} is not a date and time. Write it as 2026-03-02 06:15, or 2/3/2026 6:15 am."
        raise BadInput(Problem(said)) from None


def _read(text: str) -> tuple[datetime, bool]:
    if not (date := _DATE.fullmatch(text)):
        raise ValueError(text)
    year, month, day = date.group(1, 2, 3) if date[1] else date.group(6, 5, 4)
    if date[7] is None:
        return datetime(int(year), int(month), int(day)), True
    if not (clock := _CLOCK.fullmatch(date[7])):
        raise ValueError(text)
    hours, minutes, seconds, fraction, half, offset = clock.groups("")
    hour = int(hours)
    if half:
        if not 1 <= hour <= 12:
            raise ValueError(text)
        hour = hour % 12 + (12 if half.lower() == "pm" else 0)
    # An address turns the plus of an offset into a space.
    offset = "Z" if offset.isalpha() else offset.replace(" ", "+")
    written = f"{year}-{month:0>2}-{day:0>2}T{hour:02}:{minutes or '00'}:{seconds or '00'}.{fraction or 0}{offset}"
    if offset and offset[0] == "+" and clock[6][0] == " " and not seconds:
        raise ValueError(text)  # "06 15" is not six o'clock, fifteen hours ahead
    return datetime.fromisoformat(written), False
