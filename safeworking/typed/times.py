"""Reads a time that is typed as an option or a parameter, in any form that a file could have it."""

import re
from datetime import datetime, time, timedelta, tzinfo

from domain.errors import BadInput, quoted
from domain.times import localised, micros
from safeworking.file_account import Account
from safeworking.typed.clock import ONE_DAY, Clock

# An address turns the plus of an offset into a space. Only after seconds: "06:15 20" is no time twenty hours ahead.
_LOST_PLUS = re.compile(r"(:\d\d:\d\d(?:[.,]\d+)?) (\d\d(?::?\d\d)?)$")


def typed_time(text: str, zone: tzinfo, option: str, *, end: bool = False, exact: bool = False) -> int:
    """A date is read day first unless it starts with the year.

    A date alone means its start or, with `end`, all of it. With `exact` it is refused.
    """
    try:
        day, since, own = Clock(Account(option, "typed"), "dmy").parts(_LOST_PLUS.sub(r"\1+\2", text.strip()), option)
    except BadInput:
        day = None  # its remedies are for files
    if day is None:
        remedy = "Write it as 2026-03-02 06:15, or day first as 2/3/2026 6:15 am."
        raise BadInput(f"{option}: {quoted(text)} is not a date and time. {remedy}")
    if since is None and exact:
        raise BadInput(f"{option}: a date alone does not say when it happened. Add the time of day.")
    all_day = since is None and end
    moment = datetime.combine(day, time(), own) + (ONE_DAY if all_day else since or timedelta())
    try:
        return micros(localised(moment, zone, option)) - all_day
    except BadInput as error:
        raise BadInput(f"{option}: {error.problems[0].text}") from None
