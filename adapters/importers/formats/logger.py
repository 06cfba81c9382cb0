"""Reads a logger's export, a row for each change of a relay or bit, through its mapping."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from adapters.importers.formats.delimited import Line
from adapters.importers.formats.mapping import STATES, MappingFile, Relay
from adapters.importers.formats.row_times import RowTimes
from adapters.importers.formats.table import Header, Row, Sheet, Table, find_header
from adapters.importers.sources.job import UNNAMED, Block, Job, digest, in_blocks
from adapters.importers.values.fields import as_number_id, loose
from adapters.ledger.incoming import Incoming
from domain.errors import BadInput, Problem, quoted
from domain.times import micros, moment
from safeworking.sorter import Sorter
from safeworking.typed.cells import Cell, as_text, conversion, fault, number_cause, shown

UNMAPPED = "names with no mapping"


def header_for(top: list[Line], mapped: MappingFile) -> Header | None:
    if not mapped.numbered:
        return find_header(top, mapped.recognise)
    # With no header, the table starts at the first row that has every column, and a figure for its time.
    last, key = max(map(int, mapped.columns.values())), int(mapped.columns["time"]) - 1
    for number, (line, cells) in enumerate(top):
        if len(cells) >= last and re.search(r"\d", shown(cells[key])):
            width = max(len(cells) for _, cells in top[number:])
            headings = [f"column {n}" for n in range(1, width + 1)]
            return Header(line - 1, headings, mapped.roles(headings), top[:number])
    return None


def read_logger(sheet: Sheet, header: Header, mapped: MappingFile, job: Job) -> Iterator[Block]:
    return in_blocks(_Logger(Table(sheet, header, mapped.recognise, job.account, job.log), mapped, job).messages())


class _Logger:
    def __init__(self, table: Table, mapped: MappingFile, job: Job) -> None:
        self.table, self.mapped, self.job = table, mapped, job
        self.mapping = mapping = mapped.mapping
        self.words = {loose(word): True for word in mapping.states.up}
        self.words |= {loose(word): False for word in mapping.states.down}
        self.ignored = {loose(name) for name in mapping.ignore}
        self.numbers = {as_number_id(name) for name in mapped.relays} - {None}
        self.times = RowTimes(job, table, mapped.zone, mapping.date_order)

    def messages(self) -> Iterator[Incoming]:
        # Equipment with two relays has the state that both give, so the rows must be taken in order of time.
        changes = Sorter()
        try:
            self._gather(changes)
            relays_of = Counter(relay[:2] for relay in self.mapped.relays.values())
            relays: dict[tuple[str, str], dict[str, str]] = {}
            for at, line, name, state, word, precision in changes:
                kind, equipment, *_ = self.mapped.relays[name]
                states = relays.setdefault((kind, equipment), {})
                states[name] = state
                data: dict[str, Any] = {"id": UNNAMED, "precision": precision, kind: equipment}
                data |= {"time": moment(at, self.job.railways.zone), **STATES[kind][_combined(kind, states)]}
                try:
                    # The id is made from the row as the logger wrote it, so that importing it again with another
                    # offset or polarity is refused and not doubled. Only a pair of relays may differ between exports.
                    key = digest(at, name, word)
                    named = self.job.named(self.job.place(data), abs(line), key)
                    yield named._replace(derived=relays_of[kind, equipment] > 1)
                except BadInput as error:
                    self.job.log.add(error.at(self.job.account.name, abs(line)))
        finally:
            changes.close()

    def _gather(self, changes: Sorter) -> None:
        mapping, account = self.mapping, self.job.account
        steps: Counter[int] = Counter()
        previous, mapped = None, 0
        for row, time in self.times.timed(self.table.rows(), mapping.newest_first):
            at = micros(time)
            if previous is not None:
                steps[(at > previous) - (at < previous)] += 1
            previous = at
            try:
                if change := self._change(row):
                    line = -row.line if mapping.newest_first else row.line
                    changes.add((at, line, *change, self.times.precision(row, time)))
                    mapped += 1
            except BadInput as error:
                self.table.bad(row, error)
        along, against = (steps[-1], steps[1]) if mapping.newest_first else (steps[1], steps[-1])
        if steps[0] and against > 3 * along:
            text = (
                f"the rows run {'oldest' if mapping.newest_first else 'newest'} first, which decides the order of "
                f"those that share a time. Put newest_first = {str(not mapping.newest_first).lower()} in the mapping."
            )
            raise BadInput(Problem(text, file=account.name))
        if not mapped and (names := account.names.get(UNMAPPED)) and not self.job.log.problems:
            text = f"none of its names, such as {quoted(next(iter(names)))}, is in {self.mapped.name}. Map them there."
            raise BadInput(Problem(text, file=account.name))

    def _change(self, row: Row) -> tuple[str, str, bool | str] | None:
        cell = row.cells.get("name", "")
        written = as_text(cell, "name")
        if not written or not written.isprintable():
            raise fault("is empty, or holds a NUL or another control character. Mend it.", "name")
        if relay := self.mapped.relays.get(name := loose(written)):
            return name, *self._state(relay, written, row.cells.get("state", ""))
        if cause := conversion(cell) or self._lost_zeros(written):
            raise fault(cause, "name")
        self.job.account.skip("names that the mapping ignores" if name in self.ignored else UNMAPPED, written[:80])
        return None

    def _lost_zeros(self, written: str) -> str | None:
        return number_cause(written) if written.isdecimal() and as_number_id(written) in self.numbers else None

    def _state(self, relay: Relay, name: str, cell: Cell) -> tuple[str, bool | str]:
        """The equipment's state, and the relay's: up, down, or the state itself in words."""
        word = loose(as_text(cell, "state")).removesuffix(".0")
        if word not in self.words:
            if word in STATES[relay.kind]:
                return word, word
            text = f"{quoted(shown(cell))} is neither up nor down. Mend it, or list it under [states] in the mapping."
            raise fault(text, "state")
        if state := (relay.up if self.words[word] else relay.down):
            return state, self.words[word]
        raise fault(f"the mapping does not say what {shown(cell)} means for {quoted(name)}. Give its `up`.", "state")


def _combined(kind: str, states: dict[str, str]) -> str:
    given = set(states.values())
    if kind == "points" and {"normal", "reverse"} <= given:
        return "none"
    return next(state for state in STATES[kind] if state in given)
