"""Time. The rules count whole microseconds since 1970 UTC, which neither round nor know daylight saving."""

from datetime import UTC, datetime, timedelta, tzinfo

from domain.errors import BadInput, Problem

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
DAWN = -(2**62)
NEVER = 2**62
YEARS = range(1900, 2200)

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def micros(time: datetime) -> int:
    since = time - _EPOCH
    return (since.days * 86_400 + since.seconds) * SECOND + since.microseconds


def moment(at: int, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + timedelta(0, 0, at)).astimezone(zone)


def localised(time: datetime, zone: tzinfo, field: str = "time") -> datetime:
    """A time with its offset. A local time that the clocks skipped or repeated is refused, not guessed."""
    if time.year not in YEARS:
        raise BadInput(Problem(f"the year {time.year} is outside {YEARS[0]} to {YEARS[-1]}. Check the date.", field))
    if time.tzinfo is not None:
        return time
    first, second = time.replace(tzinfo=zone, fold=0), time.replace(tzinfo=zone, fold=1)
    if first.utcoffset() == second.utcoffset():
        return first
    if first.astimezone(UTC).astimezone(zone).replace(tzinfo=None) != time:
        text = f"{time} never happened in {zone}: the clocks went forward for daylight saving. Give its offset."
    else:
        text = (
            f"{time} is ambiguous in {zone}: it came twice when daylight saving ended. "
            f"Write {first.isoformat()} for the first or {second.isoformat()} for the second."
        )
    raise BadInput(Problem(text, field))


def span(length: int) -> str:
    """A length of time, as it would be said."""
    if length < 2 * MINUTE:
        return f"{length / SECOND:.9g} s"
    if length < 2 * HOUR:
        return f"{length // MINUTE} min"
    if length < 2 * DAY:
        return f"{length // HOUR} h {length % HOUR // MINUTE} min"
    return f"{length // DAY} days"


def local(at: int, zone: tzinfo, *, whole: bool = False) -> str:
    """A time as it is read out: local, and with its offset, so that the hour when clocks go back is not in doubt."""
    time = moment(at, zone)
    fraction = f".{time.microsecond:06}".rstrip("0") if time.microsecond and not whole else ""
    return f"{time:%Y-%m-%d %H:%M:%S}{fraction} {time.isoformat(timespec='seconds')[19:]}"
