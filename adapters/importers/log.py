"""What became of each file: what was read, skipped and why, assumed, and wrong."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from adapters.importers.rejects import Rejects
from domain.errors import BadInput, Problem

MAX_PROBLEMS = 50
MAX_NAMES = 2000
OTHERS = "(others)"


class Contradiction(BadInput):
    """Puts the whole file in doubt, so that skipping the row that showed it would not do."""


@dataclass
class Account:
    name: str
    format: str
    read: int = 0
    rejected: int = 0
    skipped: Counter[str] = field(default_factory=Counter)  # by reason
    names: dict[str, Counter[str]] = field(default_factory=dict)  # of what was skipped, by reason
    notes: dict[str, str] = field(default_factory=dict)  # by topic

    def skip(self, reason: str, name: str | None = None, count: int = 1) -> None:
        self.skipped[reason] += count
        if name is not None:
            names = self.names.setdefault(reason, Counter())
            names[name if name in names or len(names) < MAX_NAMES else OTHERS] += count

    def note(self, text: str, topic: str | None = None) -> None:
        """Says something that was assumed. Only the first note on a topic is kept."""
        if len(self.notes) < MAX_PROBLEMS:
            self.notes.setdefault(topic or text, text)


class Log:
    """Gathers problems so that they are listed together or, with `rejects`, sets the bad rows aside."""

    def __init__(self, rejects: Rejects | None = None) -> None:
        self.rejects = rejects
        self.problems: list[Problem] = []

    def bad(
        self, account: Account, line: int, error: BadInput, row: str | Sequence[str], header: Sequence[str] = ()
    ) -> None:
        """`row` is a line of JSON, or the cells of a table with this header."""
        if isinstance(error, Contradiction):
            raise error.at(account.name, line)
        if self.rejects:
            account.rejected += 1
            self.rejects.add(account.name, " ".join(map(str, error.at(None, line).problems)), row, header)
        else:
            self.add(error.at(account.name, line))

    def add(self, error: BadInput) -> None:
        self.problems += error.problems
        if len(self.problems) > MAX_PROBLEMS:
            raise self.refusal()

    def refusal(self, fatal: BadInput | None = None) -> BadInput:
        last = [p for p in fatal.problems if p not in self.problems] if fatal else []
        files = list(dict.fromkeys(problem.file for problem in self.problems))
        listed = sorted(dict.fromkeys(self.problems), key=lambda p: (files.index(p.file), p.line or 0))
        if len(listed) > MAX_PROBLEMS:
            more = Problem(f"stopped after {MAX_PROBLEMS} problems. With --skip-bad, every bad row goes to a file.")
            return BadInput(*listed[:MAX_PROBLEMS], more)
        return BadInput(*listed, *last)
