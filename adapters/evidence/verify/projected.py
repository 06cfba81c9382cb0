"""Holds the tables `findings`, `strikes` and `heard` to the entries that they are made from, a page at a time."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from adapters.evidence.verify.report import Broken, Report
from adapters.ledger.reader import Reader
from adapters.ledger.rebuild import Tables
from adapters.ledger.stored_rows import ProjectedRows, ProjectedTable
from domain.errors import BadInput
from domain.events import Entry
from domain.events.railway import FindingWithdrawn
from domain.railway import Railways
from safeworking.entries import Damaged
from safeworking.verifying.damage import Damage

TABLES: tuple[ProjectedTable, ...] = ("findings", "strikes", "heard")


class Projected:
    def __init__(self, reader: Reader, railways: Railways, report: Report) -> None:
        self.reader, self.railways, self.report = reader, railways, report
        self.stored = ProjectedRows(reader)
        self.rows: Counter[str] = Counter()
        self.faulty: set[str] = set()

    def take(self, entries: Iterable[Entry], first: int, last: int) -> None:
        tables = Tables(self.railways)
        for entry in entries:
            if isinstance(entry.event, FindingWithdrawn):
                if self.stored.withdrawn_by(entry.event.position) != [entry.position]:
                    self._wrong("findings", entry.event.position)
                continue
            try:
                tables.take([entry])
            except BadInput:
                raise Broken("its message does not fit the layout.", entry.position) from None
        self._findings(tables.findings, first, last)
        self._strikes(tables.strikes, first, last)
        self._heard(tables.heard, first, last)

    def finish(self, size: int) -> None:
        """Every row that should be there has been found, so any more are too many."""
        for table in TABLES:
            if self.stored.count(table) != self.rows[table]:
                if self.stored.count_past(table, size):
                    text = f"cut off, or the table {table} was added to. It has rows for entries past the last."
                    self.report.add(Damage(text, size + 1, size + 1))
                elif table not in self.faulty:
                    self.report.add(Damage(f"the table {table} has rows that no entry gives.", derived=True))

    def _findings(self, expected: dict[int, tuple[Any, ...]], first: int, last: int) -> None:
        stored = self.stored.findings(first, last)
        self._compare("findings", [row[:-1] for row in stored], [row[:-1] for row in expected.values()], 0)
        for position, *_, withdrawn in stored:
            if withdrawn is not None:
                event = self._event(withdrawn)
                if not (isinstance(event, FindingWithdrawn) and event.position == position):
                    self._wrong("findings", position)

    def _strikes(self, expected: list[tuple[int, int]], first: int, last: int) -> None:
        self.rows["strikes"] += len(expected)
        for position, correction in expected:
            if self.stored.struck_by(position) != [correction]:
                self._wrong("strikes", position)
        for position, correction in self.stored.strikes(first, last):
            if getattr(self._event(correction), "strikes", None) != position:
                self._wrong("strikes", position)

    def _heard(self, expected: list[tuple[str, int, int]], first: int, last: int) -> None:
        times: dict[str, list[int]] = {}
        for section, at, _ in expected:
            times.setdefault(section, []).append(at)
        stored = [
            row for name, ats in times.items() for row in self.stored.heard(name, min(ats), max(ats), first, last)
        ]
        self._compare("heard", stored, expected, 2)

    def _compare(self, table: str, stored: Sequence[Any], expected: Sequence[Any], position_column: int) -> None:
        self.rows[table] += len(expected)
        if differing := set(stored) ^ set(expected):
            self._wrong(table, min(row[position_column] for row in differing))

    def _event(self, position: object) -> object:
        try:
            return self.reader.entry(position).event if isinstance(position, int) else None
        except (BadInput, Damaged):
            return None

    def _wrong(self, table: str, position: int) -> None:
        damage = Damage(f"the table {table} is wrong about it.", position, position, derived=True)
        self.faulty.add(table)
        if damage not in self.report.damage:
            self.report.add(damage)
