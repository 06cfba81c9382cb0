"""What became of one file: what was read, what was skipped and why, and what was assumed."""

from collections import Counter
from dataclasses import dataclass, field

from domain.errors import BadInput

MAX_PROBLEMS = 50
MAX_NAMES = 2000
OTHERS = "(others)"
TO_THE_MINUTE = "Times that are to the minute were each read as any moment in that minute."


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
