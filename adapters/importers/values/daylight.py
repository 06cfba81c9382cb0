"""Gives local times their offsets. In the hour that daylight saving repeats, the order of the rows decides."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import pairwise
from typing import Generic, TypeVar

from domain.errors import BadInput, Problem
from domain.times import DAWN, HOUR, MINUTE, NEVER, localised, micros
from safeworking.file_account import Account, Contradiction

Row = TypeVar("Row")

# A step back this small is clocks disagreeing. It neither marks the change of hour nor counts as disorder.
JITTER = MINUTE // 2
MAX_WAITING = 100_000


def readings(local: datetime, zone: tzinfo) -> tuple[datetime, ...]:
    """The one moment that a time can mean, or the two. Raises if the clocks skipped it."""
    if local.tzinfo:
        return (local,)
    first, second = local.replace(tzinfo=zone, fold=0), local.replace(tzinfo=zone, fold=1)
    if first.utcoffset() != second.utcoffset() and first.astimezone(UTC) < second.astimezone(UTC):
        # Fixed offsets, because Python finds a repeated local time equal to no time in any other zone.
        return tuple(local.replace(tzinfo=timezone(each.utcoffset() or timedelta())) for each in (first, second))
    return (localised(local, zone),)


class Daylight(Generic[Row]):
    """Takes rows in the file's order, and gives each back, in that order, with its time or what is wrong with it."""

    def __init__(self, account: Account, zone: tzinfo, newest_first: bool = False) -> None:
        self.account, self.zone = account, zone
        self.sign = -1 if newest_first else 1
        self.waiting: list[tuple[Row, datetime]] = []
        self._last = DAWN
        self._in_order = True
        self._relied_on_order = False

    def take(self, row: Row, local: datetime, line: int) -> Iterator[tuple[Row, datetime | BadInput]]:
        try:
            moments = readings(local, self.zone)
        except BadInput as error:
            yield row, error
            return
        if len(moments) == 2:
            if self.waiting and abs(local - self.waiting[0][1]).days:
                yield from self.flush()
            if len(self.waiting) >= MAX_WAITING:
                text = f"over {MAX_WAITING:,} rows fall in the hour that daylight saving repeats. Give their offsets."
                raise Contradiction(Problem(text, "time", self.account.name, line))
            self.waiting.append((row, local))
            return
        at = self.sign * micros(moments[0])
        if self.waiting:
            yield from self.flush(at)
        self.passed(at, line)
        yield row, moments[0]

    def passed(self, at: int, line: int) -> None:
        """Hears of a row whose time was not in doubt."""
        if at < self._last - JITTER:
            self._in_order = False
            if self._relied_on_order:
                text = (
                    "this row is out of order, so the order of rows cannot settle the ambiguous times in the hour "
                    "that daylight saving repeats. Give those times their offsets."
                )
                raise Contradiction(Problem(text, "time", self.account.name, line))
        self._last = at

    def flush(self, following: int = NEVER) -> Iterator[tuple[Row, datetime | BadInput]]:
        waiting, self.waiting = self.waiting, []
        if not waiting:
            return
        both = [readings(local, self.zone)[:: self.sign] for _, local in waiting]
        change = self._change([(self.sign * micros(a), self.sign * micros(b)) for a, b in both], following)
        if change is not None:
            self._relied_on_order = True
            said = f"The order of rows settled the hour that daylight saving repeated on {waiting[0][1].date()}."
            self.account.note(said)
        for number, (row, local) in enumerate(waiting):
            yield row, ambiguity(local, self.zone) if change is None else both[number][number >= change]

    def _change(self, times: list[tuple[int, int]], following: int) -> int | None:
        """How many rows come before the clocks change, if only one answer keeps the rows in order."""
        steps_back = [n for n, (a, b) in enumerate(pairwise(times), 1) if b[0] < a[0] - JITTER]
        if not self._in_order or len(steps_back) > 1:
            return None
        fitting = [
            change
            for change in steps_back or range(len(times) + 1)
            if times[0][change == 0] >= self._last - JITTER and times[-1][change < len(times)] <= following + JITTER
        ]
        if len(fitting) != 1:
            return None
        # A row a few minutes late would pass for the change of hour, with most of an hour unrecorded.
        if steps_back and times[fitting[0]][1] - times[fitting[0] - 1][0] > HOUR - 2 * MINUTE:
            return None
        return fitting[0]


def ambiguity(local: datetime, zone: tzinfo, field: str = "time") -> BadInput:
    first, second = (moment.isoformat() for moment in readings(local, zone))
    text = (
        f"{local} is ambiguous in {zone}: it came twice when daylight saving ended, and the order of rows does not "
        f"settle which is meant. Write {first} for the first or {second} for the second."
    )
    return BadInput(Problem(text, field))
