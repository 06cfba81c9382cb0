"""Reads a transcribed train register: a row a train, with times of day that may run past midnight."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from adapters.importers.formats.row_times import RowTimes
from adapters.importers.formats.table import Header, Row, Sheet, Table, role_in
from adapters.importers.sources.job import UNNAMED, Block, Job, in_blocks
from adapters.importers.values.daylight import ambiguity, readings
from adapters.importers.values.fields import Fields
from adapters.ledger.incoming import Incoming
from domain.errors import BadInput, Problem, quoted, unknown_name
from domain.plan import Plan
from domain.times import MINUTE, micros
from safeworking.typed.cells import DASHES, DITTOS, Cell, as_boolean, as_text, fault, folded, shown
from safeworking.typed.clock import ONE_DAY
from safeworking.typed.precision import precision_of
from safeworking.typed.shapes import shapes

COLUMNS = {
    "date": "",
    "train": "",
    "section": "",
    "line": "",
    "from": "location box entered_at departed_from",
    "to": "arrived_at destination",
    "permitted": "permission time_permitted permission_given",
    "departed": "dep depart departure entered time_departed departure_time dep_time time_entered",
    "arrived": "arr arrive arrival time_arrived arrival_time arr_time",
    "complete": "arrived_complete",
    "pilot": "",
    "accompanied": "p_a_p_d pa_pd p_a_or_p_d pa_or_pd",
    "signaller": "by",
    "remarks": "remark notes comments",
    "precision": "",
}
# Rows are not always written in order. A step back between these could be a late entry or the next day.
LATE_ENTRY = timedelta(hours=2)
HALF_A_DAY = timedelta(hours=12)

_role = role_in(COLUMNS)
_PILOT = {"pa": True, "pd": False, "accompanied": True, "despatched": False, "dispatched": False}


def recognise(headings: Sequence[str]) -> list[str | None] | None:
    roles = [_role(heading) for heading in headings]
    return roles if "train" in roles and ("departed" in roles or "arrived" in roles) else None


def read_register(sheet: Sheet, header: Header, job: Job) -> Iterator[Block]:
    table = Table(sheet, header, recognise, job.account, job.log)
    table.dittos = DITTOS | {"do", "Do", "DO", ",,"}
    table.expected, table.ignored = list(COLUMNS), job.reading.ignore_columns
    return in_blocks(_Register(table, job).messages())


class _Register:
    def __init__(self, table: Table, job: Job) -> None:
        self.table, self.job = table, job
        self.times = RowTimes(job, table)
        self.fields = Fields(job.names, job.account)
        self.previous: datetime | None = None
        self.written_day: date | None = None
        self.lost = False

    def messages(self) -> Iterator[Incoming]:
        for row, first_time in self.times.timed(self._trains(), local=self._first_time):
            try:
                placed = [self.job.place({"id": UNNAMED, **data}) for data in self._entries(row, first_time)]
            except BadInput as error:
                self.table.bad(row, BadInput(*dict.fromkeys(error.problems)))
            else:
                yield from (self.job.named(each, row.line) for each in placed)

    def _trains(self) -> Iterator[Row]:
        for row in self.table.rows():
            for role in [role for role, cell in row.cells.items() if cell in DASHES]:
                del row.cells[role]
            words = " ".join(shown(cell) for cell in row.written).casefold()
            if len(row.cells) <= 1 and "line working" in words:
                # The rulebook has these written across the page. The working itself needs messages of its own.
                self.job.account.skip("headings ruled across the register", " ".join(words.split())[:80])
            elif list(row.cells) == ["date"]:
                try:
                    self.written_day, self.previous = self.times.clock.day(row.cells["date"]), None
                    self.lost = False
                except BadInput as error:
                    self.lost = True
                    self.table.bad(row, error)
            else:
                yield row

    def _first_time(self, row: Row) -> datetime:
        """When the train departed or, if only its arrival is entered, arrived."""
        role, clock, previous = _first_column(row), self.times.clock, self.previous
        if "date" in row.dittos:
            del row.cells["date"]
            if self.lost:
                raise fault("the date above is in doubt, so this row's is too. Write it.", "date")
        elif "date" in row.cells:
            self.lost = True  # until it proves to be a date
            day = clock.day(row.cells["date"])
            repeated, self.written_day, self.lost = day == self.written_day, day, False
            if not repeated:
                self.previous = None
            local = clock.moment(row.cells.get(role, ""), day, role)
            if repeated and previous and previous - local.replace(tzinfo=None) > HALF_A_DAY:
                text = f"the times have run past midnight, but the date is still {day}. Correct it, or leave it empty."
                raise fault(text, "date")
            self.previous = local.replace(tzinfo=None)
            return local
        cell = row.cells.get(role, "")
        if clock.parts(cell, role)[0]:
            local, self.lost = clock.moment(cell, field=role), False
        elif self.lost:
            raise fault("the date above is in doubt, so this row's is too. Write it.", "date")
        else:
            local = clock.moment(cell, previous.date() if previous else self._first_day(), role)
            local += self._days_on(previous - local.replace(tzinfo=None)) if previous else timedelta()
            row.cells["date"] = local.date()
        self.previous = local.replace(tzinfo=None)
        return local

    def _first_day(self) -> date | None:
        if day := self.written_day or self.times.stated_day:
            return day
        if day := self.times.day_in_titles():
            self.job.account.note(f"The register's first date, {day}, was taken from its title.")
        return day

    def _days_on(self, back: timedelta) -> timedelta:
        if back > HALF_A_DAY:
            self.job.account.note("Times that run past midnight were put on the next day.")
            return ONE_DAY
        if back > LATE_ENTRY:
            self.lost = True
            raise fault(
                "the time is hours before the row above: a late entry, or the next day? Write the date.", "date"
            )
        if -back >= ONE_DAY - LATE_ENTRY:  # just before midnight, written after a train just past it
            if self.previous and self.previous.date() != (self.written_day or self._first_day()):
                return -ONE_DAY
            raise fault("the time could be late on this day or on the day before. Write the date.", "date")
        return timedelta()

    def _near(self, row: Row, role: str, departed: datetime, sign: int) -> datetime:
        """The time in this column, within half a day after the departure or, with `sign` -1, before it."""
        day, since, zone = self.times.clock.parts(row.cells[role], role)
        if since is None:
            raise fault(f"{quoted(shown(row.cells[role]))} has no time of day. Add it.", role)
        # Leave given at 06:10:20 may well come before a departure at 0610.
        loose = self._precision(row, role if sign > 0 else _first_column(row)) == "minute"
        for each in [day] if day else [departed.date(), departed.date() + sign * ONE_DAY]:
            local = datetime.combine(each, time(), zone) + since
            reach = timedelta.max if day else HALF_A_DAY
            if not -timedelta(hours=1) <= sign * (local.replace(tzinfo=None) - departed.replace(tzinfo=None)) <= reach:
                continue
            gaps = [(m, sign * (micros(m) - micros(departed))) for m in readings(local, self.times.zone)]
            fitting = [m for m, gap in gaps if gap >= 0] or [m for m, gap in gaps if loose and gap > -MINUTE]
            if len(fitting) == 2:
                raise ambiguity(local, self.times.zone, role)
            if fitting:
                return fitting[0]
        when = "within 12 hours after" if sign > 0 else "within 12 hours before"
        raise fault(f"{quoted(shown(row.cells[role]))} is not {when} the departure. Check it, or add its date.", role)

    def _precision(self, row: Row, role: str) -> str:
        """Of the time in this column, unless the row says what all of its times are."""
        if "precision" not in row.cells:
            return precision_of(row.cells[role])
        return str(self.fields.single(shapes("train.entered")["precision"], row.cells["precision"], "precision"))

    def _entries(self, row: Row, first_time: datetime) -> Iterator[dict[str, Any]]:
        cells = row.cells
        plan, start, end = self._journey(row, micros(first_time))
        train: list[tuple[str, Cell]] = [("section", plan.id), *_given(cells, train="train")]
        first = _first_column(row)

        def entry(tag: str, role: str, *more: tuple[str, Cell]) -> dict[str, Any]:
            at = first_time if role == first else self._near(row, role, first_time, -1 if role == "permitted" else 1)
            return self.fields.from_cells(tag, [*train, *more]) | {"time": at, "precision": self._precision(row, role)}

        by = _given(cells, by="signaller")
        for role in ("permitted", "remarks"):
            if role in cells and not by and (role == "permitted" or "signaller" in row.header.roles):
                raise fault(f"is empty, but the row has {role}. Name who made the entry.", "signaller")
        if "permitted" in cells:
            yield entry("entry.permitted", "permitted", ("location", start), *by)
        if "departed" in cells:
            line = cells.get("line", next(iter(plan.lines)) if len(plan.lines) == 1 else "")
            if line == "":
                raise fault(f"is empty, and {plan.id} has several lines. Name the one that was used.", "line")
            yield entry("train.entered", "departed", ("line", line), ("location", start), *by, *_pilot(cells))
        if "arrived" in cells:
            if "complete" not in row.header.roles:
                self.job.account.note("With no Complete column, each arrival was taken as complete.")
            elif "complete" not in cells:
                raise fault("is empty, but the train has arrived. Write yes or no.", "complete")
            yield entry("train.arrived", "arrived", ("location", end), ("complete", cells.get("complete", True)))
        if "remarks" in cells and by:
            box = start if "departed" in cells else end
            yield entry("register.noted", first, ("location", box), ("text", cells["remarks"]), *by)
        elif "remarks" in cells:
            self.job.account.note("With no Signaller column, the remarks were not read.")

    def _journey(self, row: Row, at: int) -> tuple[Plan, str, str]:
        """The section, and where the train ran from and to."""
        railway, names = self.job.railways.at(at), self.job.names
        given = {}
        for role, kind in (("section", "section"), ("from", "location"), ("to", "location")):
            if role in row.cells:
                given[role] = names.in_layout(kind, row.cells[role], role)
                if given[role] not in (known := railway.index.get(kind, {})):
                    raise fault(unknown_name(kind, given[role], known), role)
        start, end = given.get("from"), given.get("to")
        if not (start or end) or start == end:
            raise fault("name the end that the train left from and, if you like, another place that it ran to.", "from")
        plans = [
            plan
            for plan in railway.plans.values()
            if plan.ends and given.get("section", plan.id) == plan.id and end in (None, *plan.places)
            if (start in plan.ends if start else end in plan.ends or "departed" not in row.cells)
        ]
        if len(plans) != 1:
            text = "several sections fit" if plans else "no section fits"
            raise BadInput(Problem(f"{text} this row's From and To. Check them, or name the section.", "section"))
        ends = plans[0].ends
        return plans[0], start or ends[end == ends[0]], end or ends[start == ends[0]]


def _first_column(row: Row) -> str:
    return "departed" if "departed" in row.cells or "arrived" not in row.cells else "arrived"


def _given(cells: dict[str, Cell], **roles: str) -> list[tuple[str, Cell]]:
    return [(field, cells[role]) for field, role in roles.items() if role in cells]


def _pilot(cells: dict[str, Cell]) -> list[tuple[str, Cell]]:
    if "accompanied" not in cells and "pilot" not in cells:
        return []
    if "accompanied" not in cells:
        raise fault("a pilot is named, but not whether the pilot rode. Write P.A or P.D in its own column.", "P.A/P.D")
    if "pilot" not in cells:
        raise fault("the train is marked P.A or P.D, so name the pilot in a Pilot column.", "pilot")
    mark = folded(as_text(cells["accompanied"], "P.A/P.D")).replace("_", "")
    try:
        rode = _PILOT[mark] if mark in _PILOT else as_boolean(cells["accompanied"], "P.A/P.D")
    except BadInput:
        raise fault(f"{quoted(shown(cells['accompanied']))} should be P.A or P.D.", "P.A/P.D") from None
    return [("pilot", cells["pilot"]), ("accompanied", rode)]
