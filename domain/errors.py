"""Errors that a user can mend, worded for them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches


class SafeworkingError(Exception):
    """Shown as it stands, with no traceback."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input. `text` says what, and how to mend it."""

    text: str
    field: str | None = None
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = [self.file, self.line and f"line {self.line}", self.field and f"field {self.field}"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.text}" if where else self.text


class BadInput(SafeworkingError):
    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def at(self, file: str | None, line: int | None = None) -> "BadInput":
        """The same problems, placed in a file."""
        return type(self)(*(replace(p, file=p.file or file, line=p.line or line) for p in self.problems))


def quoted(value: object, limit: int = 60) -> str:
    """Input echoed in an error: short, and with control characters made visible."""
    text = repr(value)
    return text if len(text) <= limit else f"{text[:limit]}..."


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """Says that there is no such thing, and offers the nearest name."""
    names = {candidate.casefold(): candidate for candidate in known}
    said = f"there is no {kind} {quoted(name)}."
    if nearest := get_close_matches(name[:200].strip().casefold(), names, n=1, cutoff=0.5):
        return f"{said} Did you mean {names[nearest[0]]!r}?"
    if not names:
        return f"{said} The layout has none."
    listed = sorted(names.values())
    return f"{said} Use one of {', '.join(listed[:8])}{', ...' if len(listed) > 8 else '.'}"
