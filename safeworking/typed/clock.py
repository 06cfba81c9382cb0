"""Dates and times as people write them."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from domain.errors import BadInput, Problem, quoted, unknown_name
from domain.times import YEARS
from safeworking.file_account import Account, Contradiction
from safeworking.reading import DateOrder
from safeworking.typed.cells import Cell, as_text, fault, shown

Parts = tuple[date | None, timedelta | None, tzinfo | None]

ONE_DAY = timedelta(days=1)
# Only those that mean one thing where these rulebooks and feeds are used. EST and CST do not.
ZONES = {"z": 0, "utc": 0, "gmt": 0, "bst": 60, "awst": 480, "acst": 570, "acdt": 630, "aest": 600, "aedt": 660}
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_FLAGS = re.IGNORECASE | re.ASCII

_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
    r"(?:(?P<numbers>\d{1,4}(?P<mark>[-/.])\d\d?(?P=mark)\d{1,4})|(?P<packed>(?:19|2[01])\d{6})"
    r"|(?P<day>\d\d?)(?:st|nd|rd|th)?[- /]?(?P<month>[a-z]{3,9})\.?,?[- /]?(?P<year>\d{4}|\d\d)"
    r"|(?P<month2>[a-z]{3,9})\.? (?P<day2>\d\d?)(?:st|nd|rd|th)?,? (?P<year2>\d{4}))"
    r"(?:$|T|,? +)",
    _FLAGS,
)
_CLOCK = re.compile(
    r"(?:(?P<h>\d\d?)(?P<mark>[:.h])(?P<m>\d\d)(?:[:.](?P<s>\d\d)(?:[.,](?P<part>\d{1,9})|:(?P<ms>\d{3}))?)?"
    r"|(?P<h2>\d\d?)(?P<m2>\d\d)(?:(?P<s2>\d\d)(?:[.,](?P<part2>\d{1,9}))?)?|(?P<h3>\d\d?)(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.?m\.?|hrs?|hours|h)? *(?P<zone>.*)",
    _FLAGS,
)
# What programs write. It is read just as the patterns above would, but sooner.
_ISO = re.compile(r"(\d{4}-\d\d-\d\d[T ])([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d{1,6}))?(Z|[+-][\d:]+)?", re.ASCII)
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?", _FLAGS)


@lru_cache(maxsize=256)
def fixed_zone(text: str) -> tzinfo | None:
    if (minutes := ZONES.get(text.lower())) is not None:
        return timezone(timedelta(minutes=minutes))
    if (offset := _OFFSET.fullmatch(text)) and int(offset[2]) <= 14:
        return timezone(timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)) * int(f"{offset[1]}1"))
    return None


def zone_named(name: str, field: str = "timezone") -> tzinfo:
    """A place, such as Australia/Adelaide, or a fixed offset, such as +09:30."""
    if zone := fixed_zone(name.strip()):
        return zone
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = {zone.casefold(): zone for zone in available_timezones()}
    if spelt := known.get(name.strip().casefold()):
        return ZoneInfo(spelt)
    raise fault(unknown_name("time zone", name, known.values()), field)


def lacks_seconds(cell: Cell) -> bool:
    """Of text or a number that `Clock` has read as a time."""
    text = shown(cell)
    if _ISO.fullmatch(text):
        return False
    text = " ".join(text.split())
    day = _DATE.match(text)
    clock = _CLOCK.fullmatch(text[day.end() :] if day else text.zfill(4) if type(cell) in (int, float) else text)
    return clock is not None and not (clock["s"] or clock["s2"])


class Clock:
    """Reads one file's dates and times, and notices when the file contradicts the way that they are read."""

    def __init__(self, account: Account, order: DateOrder | None = None) -> None:
        self.account = account
        self.order, self.order_stated = order or "dmy", order is not None
        self._dates: dict[str, date] = {}
        self._swapped: dict[date, date] = {}  # what each would be, read the other way
        self._previous: datetime | None = None
        self._lengths: set[int] = set()

    def moment(self, cell: Cell, day: date | None = None, field: str = "time") -> datetime:
        """From a cell with a date and a time, or with a time on `day`. It has an offset only if one is written."""
        return self.joined(cell, self.parts(cell, field), day, field)

    def joined(self, cell: Cell, parts: Parts, day: date | None, field: str) -> datetime:
        own, since_midnight, zone = parts
        if since_midnight is None:
            raise fault(f"{quoted(shown(cell))} has no time of day. Add it.", field)
        if own and day and own != day:
            raise fault(f"{quoted(shown(cell))} is not on the row's date, {day}. Make them agree.", field)
        if not (day := own or day):
            raise fault(f"{quoted(shown(cell))} has no date. Add a date column, or give --date.", field)
        moment = datetime.combine(day, time(), zone) + since_midnight
        if self._swapped:
            self._check_sequence(moment.replace(tzinfo=None))
        return moment

    def day(self, cell: Cell, field: str = "date") -> date:
        if day := self._dates.get(shown(cell)) or self.parts(cell, field, date_expected=True)[0]:
            return day
        raise fault(f"{quoted(shown(cell))} is not a date. Write it as 2/3/2026 or 2026-03-02.", field)

    def parts(self, cell: Cell, field: str, date_expected: bool = False) -> Parts:
        """Whichever a cell holds of a date, a time since midnight and a zone."""
        if type(cell) is str and (iso := _ISO.fullmatch(cell)) and (known := self._dates.get(iso[1])):
            _, hour, minute, second, part, offset = iso.groups("")
            if (zone := fixed_zone(offset)) or not offset:
                whole = int(hour) * 3600 + int(minute) * 60 + int(second)
                return known, timedelta(0, whole, int(part.ljust(6, "0"))), zone
        if isinstance(cell, datetime):
            since = cell.replace(tzinfo=None) - datetime.combine(cell, time())
            if cell.year <= 1900:  # a spreadsheet's day zero, under a time of day
                return None, since + ONE_DAY * (cell.date() == date(1900, 1, 1)), cell.tzinfo
            return _in_range(cell.date(), field), since, cell.tzinfo
        if isinstance(cell, date):
            return _in_range(cell, field), None, None
        if isinstance(cell, time):
            return None, datetime.combine(date.min, cell, None) - datetime.min, cell.tzinfo
        if isinstance(cell, timedelta) and timedelta() <= cell < 2 * ONE_DAY:
            return None, cell, None
        text = " ".join(as_text(cell, field).split())
        if not text:
            raise fault("is empty. Fill it in.", field)
        if re.fullmatch(r"[2-7]\d{4}(\.\d+)?" if date_expected else r"[2-7]\d{4}\.\d+|0?\.\d{3,}", text) or (
            isinstance(cell, float) and not cell.is_integer()
        ):
            remedy = "Format the column as a date or a time, and save the file again."
            raise fault(f"{text} is a spreadsheet's serial number, not a date or a time. {remedy}", field)
        if re.fullmatch(r"0\.\d\d?", text):  # 0.25 is 06:00 to a spreadsheet, and 00:25 to a person
            raise fault(
                f"{text} may be a spreadsheet's serial number, a fraction of a day. Write it with a colon.", field
            )
        if re.fullmatch(r"1\d{9}(\d{3})?", text, _FLAGS):
            seconds = timedelta(milliseconds=int(text.ljust(13, "0")))
            return self.parts(datetime.fromtimestamp(0, UTC) + seconds, field)
        day = None
        if match := _DATE.match(text):
            day = self._dates.get(match[0]) or self._date(match, field)
            if not (text := text[match.end() :]):
                return day, None, None
        elif date_expected:
            return None, None, None
        elif type(cell) in (int, float):
            text = text.zfill(4)
        return day, *self._time_of_day(text, shown(cell), field)

    def _time_of_day(self, text: str, whole: str, field: str) -> tuple[timedelta, tzinfo | None]:
        if re.fullmatch(r"\d\d:\d\d\.\d", text):
            raise fault(f"a spreadsheet has cut {text} to minutes and seconds. Export it from the original.", field)
        unreadable = f"{quoted(whole)} is not a date and time. Write it as 2/3/2026 06:15:20, or with an offset."
        if not (match := _CLOCK.fullmatch(text)) or (match["mark"] == ":" and text[match.end("m") :][:1] == "."):
            raise fault(unreadable, field)
        zone = fixed_zone(match["zone"].strip("()")) if match["zone"] else None
        if match["zone"] and not zone:
            if not re.fullmatch(r"[A-Za-z]{3,4}", match["zone"]):
                raise fault(unreadable, field)
            raise fault(f"the zone {match['zone']} is unknown, or could be several. Write its offset.", field)
        if match["h2"]:
            self._check_length(match, field)
        hour = int(match["h"] or match["h2"] or match["h3"])
        minute, second = int(match["m"] or match["m2"] or 0), int(match["s"] or match["s2"] or 0)
        micro = int((match["part"] or match["part2"] or match["ms"] or "").ljust(6, "0")[:6])
        if match["half"]:
            if hour > 12 or (hour == 0 and match["half"] in "pP"):
                raise fault(f"{quoted(whole)} mixes the 24-hour clock with am or pm. Use one.", field)
            hour = hour % 12 + (12 if match["half"] in "pP" else 0)
        since = timedelta(hours=hour, minutes=minute, seconds=second, microseconds=micro)
        if minute > 59 or second > 59 or since > ONE_DAY:
            raise fault(f"{quoted(whole)} is not a real time of day. Check it.", field)
        return since, zone

    def _check_length(self, match: re.Match[str], field: str) -> None:
        self._lengths.add(len(match["h2"]) + (4 if match["s2"] else 2))
        if 5 in self._lengths and min(self._lengths) < 5:
            text = "times have lost their leading zeros, so 1520 could be 15:20 or 00:15:20. Write them with colons."
            raise Contradiction(Problem(text, field))

    def _date(self, match: re.Match[str], field: str) -> date:
        written = match[0].rstrip("Tt, ")
        if match["numbers"]:
            day = self._numbered(written, re.split("[-/.]", match["numbers"]), field)
        elif packed := match["packed"]:
            day = _real(packed[:4], packed[4:6], packed[6:])
        else:
            name = (match["month"] or match["month2"]).lower()
            month = next((number for number, full in enumerate(_MONTHS, 1) if full.startswith(name)), 0)
            day = _real(match["year"] or match["year2"], str(month), match["day"] or match["day2"])
        if day is None:
            raise fault(f"{quoted(written)} is not a real date. Check it.", field)
        self._dates[match[0]] = _in_range(day, field)
        return day

    def _numbered(self, written: str, numbers: list[str], field: str) -> date | None:
        a, b, c = numbers
        if len(a) > 2:
            return _real(a, b, c)
        readings = {"dmy": _real(c, b, a), "mdy": _real(c, a, b), "ymd": _real(a, b, c) if len(c) <= 2 else None}
        day, other = readings[self.order], "mdy" if self.order == "dmy" else "dmy"
        if day is None and readings[other]:
            text = (
                f"dates are read {_ORDERS[self.order]}, but {written} can only be {_ORDERS[other]}. "
                f"If the file is written that way, give --date-order {other}."
            )
            raise Contradiction(Problem(text, field))
        if day and not self.order_stated and (swapped := readings[other]):
            self._swapped[day] = swapped
            if swapped != day:
                self.account.note(f"Dates were read day first: {written} is {day.day} {day:%B %Y}.", "date order")
        return day

    def _check_sequence(self, moment: datetime) -> None:
        previous, self._previous = self._previous, moment
        if previous is None or abs(moment - previous) < 27 * ONE_DAY:
            return
        before, after = (self._swapped.get(each.date()) for each in (previous, moment))
        if before and after and abs(after - before) == ONE_DAY:
            text = (
                f"read day first, the rows jump from {previous.date()} to {moment.date()}; read month first, they "
                "are on successive days. Give --date-order mdy or --date-order dmy."
            )
            raise Contradiction(Problem(text, "date"))


def _real(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _in_range(day: date, field: str) -> date:
    if day.year not in YEARS:
        raise BadInput(Problem(f"the year {day.year} is outside {YEARS[0]} to {YEARS[-1]}. Check the date.", field))
    return day
