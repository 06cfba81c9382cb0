"""Looks over a logger's export, and drafts its mapping. Whatever is a guess is marked as one."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Self

from adapters.importers.formats.delimited import Line
from adapters.importers.formats.mapping import DOWN, MAPPING_VERSION, STATES, UP
from adapters.importers.formats.row_times import TIME_COLUMNS, zone_in_heading
from adapters.importers.formats.table import Header, Row, Sheet, Table, find_header, role_in
from adapters.importers.sources.problems import Log
from adapters.importers.values.fields import Names, loose
from adapters.output.text import printable
from domain.errors import BadInput
from domain.layout import Layout
from domain.words import counted
from safeworking.file_account import Account, Contradiction
from safeworking.reading import DateOrder
from safeworking.typed.cells import Cell, folded, shown
from safeworking.typed.clock import Clock

MAX_NAMES = 20_000
# Usual relay names: the equipment, and its state when the relay is up.
RELAYS = {
    **dict.fromkeys(("TR", "TPR", "TKR"), ("track", "clear")),
    **dict.fromkeys(("HR", "HPR", "HDR", "HGKR"), ("signal", "proceed")),
    **dict.fromkeys(("RGKR", "RGPR"), ("signal", "stop")),
    **dict.fromkeys(("NWKR", "NKR", "NWKPR"), ("points", "normal")),
    **dict.fromkeys(("RWKR", "RKR", "RWKPR"), ("points", "reverse")),
}
_STATE_WORDS = {state for states in STATES.values() for state in states}
_role = role_in(
    {role: TIME_COLUMNS[role] for role in ("time", "date", "zone", "milliseconds")}
    | {"name": "relay bit tag input function variable item channel mnemonic point", "state": "status value new_state"}
)


def toml_text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _by_heading(headings: Sequence[str]) -> list[str | None] | None:
    roles = [_role(heading) for heading in headings]
    return roles if {"name", "state"} <= set(roles) and {"time", "date"} & set(roles) else None


def _holds(cell: Cell) -> str:
    """What a cell looks like."""
    if loose(shown(cell)) in (*UP, *DOWN, "on", "off", *_STATE_WORDS):
        return "state"
    for order in ("dmy", "mdy"):
        with suppress(BadInput):
            day, time, _ = Clock(Account("", ""), order).parts(cell, "")
            return "moment" if day and time is not None else "date" if day else "time"
    return "name" if re.search(r"[^\W\d]", shown(cell)) else ""


def _by_content(top: list[Line]) -> tuple[Header, bool] | None:
    """The columns of a table whose headings are unfamiliar or missing, and whether it has any."""
    looks = [[_holds(cell) for cell in cells[:50]] for _, cells in top]
    start = next(
        (n for n, look in enumerate(looks) if {"name", "state"} <= {*look} and {"time", "moment"} & {*look}), None
    )
    if start is None:
        return None
    width = len(looks[start])
    rows = [(cells, look) for (_, cells), look in zip(top[start:], looks[start:], strict=True) if len(look) >= width]
    usual = [Counter(look[n] for _, look in rows).most_common(1)[0][0] for n in range(width)]
    roles: list[str | None] = [None] * width
    for role in ("date", "time", "name", "state"):
        fitting = [n for n in range(width) if usual[n].replace("moment", "time") == role]
        if role == "time":  # a row number can pass for a time, but not one with colons
            fitting.sort(key=lambda n: ":" not in shown(rows[0][0][n]))
        if role in ("name", "state"):
            fitting.sort(key=lambda n: -len({shown(cells[n]) for cells, _ in rows}))
        if fitting:
            roles[fitting[0]] = role
        elif role != "date":
            return None
    above = [shown(cell) for cell in top[start - 1][1]] if start else []
    if len(above) >= width and all(above[n] and not re.search(r"\d", above[n]) for n in range(width) if roles[n]):
        return Header(top[start - 1][0], above, roles + [None] * (len(above) - width), top[: start - 1]), True
    return Header(top[start][0] - 1, [f"column {n + 1}" for n in range(width)], roles, top[:start]), False


class Survey:
    def __init__(self, sheet: Sheet, header: Header, headed: bool, log: Log) -> None:
        self.header, self.headed = header, headed
        self.names: dict[str, Counter[str]] = {}
        self.rows = 0
        self.order: DateOrder = "dmy"
        self.steps: Counter[int] = Counter()
        self.span: list[datetime] = []
        self._clock = Clock(Account(sheet.name, ""), "dmy")
        self._previous: datetime | None = None
        spelling: dict[str, str] = {}
        headings = list(map(folded, header.headings))

        def again(cells: Sequence[str]) -> list[str | None] | None:
            return header.roles if list(map(folded, cells)) == headings else None

        for row in Table(sheet, header, again, Account(sheet.name, ""), log).rows():
            self.rows += 1
            name = shown(row.cells.get("name", ""))[:200]
            if name.isprintable() and name and (loose(name) in spelling or len(spelling) < MAX_NAMES):
                states = self.names.setdefault(spelling.setdefault(loose(name), name), Counter())
                if (state := shown(row.cells.get("state", ""))[:40]) in states or len(states) < 20:
                    states[state] += 1
            self._time(row, sheet.name, log)

    @classmethod
    def of(cls, sheet: Sheet, top: list[Line], log: Log) -> Self | None:
        if header := find_header(top, _by_heading):
            roles = [None if role in header.roles[:n] else role for n, role in enumerate(header.roles)]
            if "time" not in roles:
                roles[roles.index("date")] = "time"
            return cls(sheet, header._replace(roles=roles), True, log)
        found = _by_content(top)
        return cls(sheet, *found, log) if found else None

    def _time(self, row: Row, name: str, log: Log) -> None:
        try:
            day = self._clock.day(row.cells["date"]) if "date" in row.cells else None
            time = self._clock.moment(row.cells.get("time", ""), day).replace(tzinfo=None)
        except BadInput as error:
            if isinstance(error, Contradiction) and self.order == "dmy" and "month first" in str(error):
                self.order, self._clock = "mdy", Clock(self._clock.account, "mdy")
                self.span, self._previous = [], None
                self._time(row, name, log)
            else:
                log.add(error.at(name, row.line))
            return
        if self._previous:
            self.steps[(time > self._previous) - (time < self._previous)] += 1
        self._previous, self.span = time, [min([*self.span, time]), max([*self.span, time])]

    def findings(self) -> Iterator[str]:
        yield f"A logger export, with {counted(self.rows, 'row')} and {counted(len(self.names), 'name')}."
        if self.span:
            read = "day" if self.order == "dmy" else "month"
            yield f"From {self.span[0]} to {self.span[1]}, reading dates {read} first."

    def draft(self, layout: Layout | None, names: Names | None) -> str:
        zone = zone_in_heading(self.header) or (layout and layout.timezone)
        lines = [
            "# A draft. Check each polarity against the circuit book before you rely on a finding.",
            f"version = {MAPPING_VERSION}",
            '# source = "logger-1"  # name the logger, if there are several',
            f"timezone = {toml_text(zone)}" if zone else '# timezone = "Australia/Sydney"  # if not the layout\'s',
            "clock_offset_s = 0  # added to each time: -90 for a clock that is 90 s fast",
            f'date_order = "{self.order}"' if self.order != "dmy" else '# date_order = "mdy"  # if 2/3 is February 3',
            *(["newest_first = true"] if self.steps[-1] > self.steps[1] else []),
            "",
            "[columns]",
        ]
        for number, (heading, role) in enumerate(zip(self.header.headings, self.header.roles, strict=True), 1):
            lines += [f"{role} = {toml_text(heading) if self.headed else number}"] if role else []
        words = {loose(word) for states in self.names.values() for word in states} - {"", *_STATE_WORDS}
        if odd := sorted(words - {*UP, *DOWN}):
            lines += ["", f"# Add each of these to up or to down: {printable(', '.join(odd[:20]))}", "[states]"]
            for key, usual in (("up", UP), ("down", DOWN)):
                lines.append(f"{key} = [{', '.join(toml_text(word) for word in usual if word in words)}]")
        lines += ["", "[names]", *(self._line(name, names) for name in sorted(self.names))]
        return "\n".join(lines) + "\n"

    def _line(self, name: str, names: Names | None) -> str:
        seen = printable(", ".join(f"{state} {count:,}" for state, count in self.names[name].items()))
        match = re.fullmatch(rf"(.+?)[ _.-]*({'|'.join(sorted(RELAYS, key=len, reverse=True))})", name, re.IGNORECASE)
        if match:
            kind, up = RELAYS[match[2].upper()]
            if equipment := (names.find(kind, match[1]) if names else match[1]):
                return f'{toml_text(name)} = {{ {kind} = {toml_text(equipment)}, up = "{up}" }}  # {seen}'
        stems = [name, name.rpartition(" ")[0]]
        for stem, kind in ((stem, kind) for stem in stems for kind in STATES):
            if equipment := names and names.find(kind, stem):
                start = f"{toml_text(name)} = {{ {kind} = {toml_text(equipment)}"
                if all(loose(word) in STATES[kind] for word in self.names[name]):
                    return f"{start} }}  # {seen}"
                return f'# {start}, up = "{" or ".join(list(STATES[kind])[:2])}" }}  # {seen}'
        return f'# {toml_text(name)} = {{ track = "?", up = "?" }}  # {seen}'
