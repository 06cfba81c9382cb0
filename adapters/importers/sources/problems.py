"""The problems of an import, gathered so that they are listed together."""

from collections.abc import Sequence

from adapters.importers.sources.rejects import Rejects
from domain.errors import BadInput, Problem
from safeworking.file_account import MAX_PROBLEMS, Account, Contradiction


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
