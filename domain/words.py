"""The kinds of text that people give us, and small helpers for the text that we give back."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import StringConstraints

NAME_PATTERN = r"^[^\x00-\x1f\x7f-\x9f]*$"
TEXT_PATTERN = r"^[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]*$"

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=NAME_PATTERN)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=4000, pattern=TEXT_PATTERN)]


def listed(names: Iterable[str], joiner: str = "and") -> str:
    """`A`, `A and B`, `A, B and C`."""
    *most, last = list(names) or ["none"]
    return f"{', '.join(most)} {joiner} {last}" if most else last


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
