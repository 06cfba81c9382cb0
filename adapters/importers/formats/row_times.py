"""A table's times: from one column or several, in the zone that the file or the user gives."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime, tzinfo

from adapters.importers.formats.table import Header, Row, Table
from adapters.importers.sources.job import Job
from adapters.importers.values.daylight import Daylight
from domain.errors import BadInput, Problem, quoted
from domain.times import localised
from safeworking.reading import DateOrder
from safeworking.typed.cells import Cell, as_text, fault, shown
from safeworking.typed.clock import Clock, fixed_zone, zone_named
from safeworking.typed.precision import Precision, precision_of

TIME_COLUMNS = {
    "time": "timestamp time_stamp datetime date_time date_and_time time_of_day event_time",
    "date": "event_date",
    "zone": "timezone time_zone tz offset utc_offset",
    "am_pm": "ampm a_m_p_m",
    "milliseconds": "ms msec millis",
}
_ZONE = r"(?<![a-z])(?:(?:utc|gmt) ?[+-][\d:]+|utc|gmt|bst|a[ecw][sd]t)(?![a-z])"


def zone_in_heading(header: Header) -> str | None:
    found = re.search(_ZONE, f"{header.heading('time')} {header.heading('date')}", re.IGNORECASE)
    return found[0] if found else None


class RowTimes:
    def __init__(self, job: Job, table: Table, zone: tzinfo | None = None, order: DateOrder | None = None) -> None:
        self.job, self.table = job, table
        header = table.header
        if re.search(r"\bm+[/.-]d+[/.-]y+", f"{header.heading('date')} {header.heading('time')}", re.IGNORECASE):
            order = order or "mdy"
        self.clock = Clock(job.account, job.reading.date_order or order)
        self.zone = fixed_zone(zone_in_heading(header) or "") or zone or job.zone
        self.stated_day = self.clock.day(job.reading.date, "--date") if job.reading.date else None
        # A title may say that the times are not local. That is for the user to confirm.
        self._doubt: Problem | None = None
        if not (zone or job.reading.timezone or zone_in_heading(header)):
            for line, cells in header.titles:
                if said := re.search(rf"\b(?:times|zone|timezone)\b.*?({_ZONE})", _joined(cells), re.IGNORECASE):
                    text = f"the title says that times are in {said[1]}. Confirm the zone with --timezone."
                    self._doubt = Problem(text, file=job.account.name, line=line)
        self._previous: datetime | None = None

    def timed(
        self, rows: Iterable[Row], newest_first: bool = False, local: Callable[[Row], datetime] | None = None
    ) -> Iterator[tuple[Row, datetime]]:
        """The rows whose times are sound, each with its offset."""
        daylight: Daylight[Row] = Daylight(self.job.account, self.zone, newest_first)

        def settled() -> Iterator[tuple[Row, datetime | BadInput]]:
            for row in rows:
                try:
                    time = (local or self._local)(row)
                except BadInput as error:
                    if "date" in row.cells and not local:  # rows beneath must not take an older date for this one
                        self._previous = self.stated_day = None
                    self.table.bad(row, error)
                    continue
                if self._doubt and not time.tzinfo:
                    raise BadInput(self._doubt)
                yield from daylight.take(row, time, row.line)
            yield from daylight.flush()

        for row, time in settled():
            if isinstance(time, BadInput):
                self.table.bad(row, time)
            else:
                yield row, time

    def precision(self, row: Row, time: datetime) -> Precision:
        """How exactly the row writes the time that `timed` gave for it."""
        if time.second or "milliseconds" in row.cells:
            return "second"
        cell = row.cells["time" if "time" in row.header.roles else "date"]
        return precision_of(self._time_cell(row) if "am_pm" in row.cells and isinstance(cell, str) else cell)

    def _local(self, row: Row) -> datetime:
        cells, previous = row.cells, self._previous
        field = "time" if "time" in row.header.roles else "date"
        cell = self._time_cell(row) if field == "time" else cells.get("date", "")
        parts = self.clock.parts(cell, field)
        day = self.clock.day(cells["date"]) if field == "time" and "date" in cells else None
        inherited = not parts[0] and (day is None or "date" in row.dittos)
        if inherited and day is None:
            day = previous.date() if previous else self.stated_day
            self.job.account.note("A row with no date was given the date of the row above, or of --date.")
        time = self.clock.joined(cell, parts, day, field)
        if inherited:
            if previous and (previous - time.replace(tzinfo=None)).total_seconds() > 3600:
                self._previous = self.stated_day = None
                cells.pop("date", None)
                raise fault("the time is earlier than the row above, so the date may have changed. Write it.", "date")
            cells["date"] = time.date()
        self._previous = time.replace(tzinfo=None)
        return self._completed(time, cells)

    def _time_cell(self, row: Row) -> Cell:
        cell = row.cells.get("time", "")
        return f"{as_text(cell, 'time')} {as_text(row.cells['am_pm'], 'am_pm')}" if "am_pm" in row.cells else cell

    def _completed(self, time: datetime, cells: dict[str, Cell]) -> datetime:
        if "milliseconds" in cells:
            if not re.fullmatch(r"[0-9]{1,3}", text := as_text(cells["milliseconds"], "milliseconds")):
                raise fault(f"{quoted(text)} should be from 0 to 999.", "milliseconds")
            time = time.replace(microsecond=int(text) * 1000)
        if "zone" in cells and not time.tzinfo:
            return localised(time, zone_named(as_text(cells["zone"], "zone"), "zone"))
        return time

    def day_in_titles(self) -> date | None:
        """The one date that the rows above the header give, if they give just one."""
        days = set()
        for _, cells in self.table.header.titles:
            if re.search(r"export|print|transcri|generat|creat|saved", _joined(cells), re.IGNORECASE):
                continue
            written = re.findall(r"\d+[-/.]\d+[-/.]\d+|\d\d?(?:st|nd|rd|th)? [A-Za-z]{3,9},? \d{4}", _joined(cells))
            days |= {self.clock.day(text) for text in written}
        return days.pop() if len(days) == 1 else None


def _joined(cells: list[Cell]) -> str:
    return " ".join(map(shown, cells))[:1000]
