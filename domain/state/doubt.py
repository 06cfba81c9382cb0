"""What a section keeps of findings that later messages may yet change."""

from dataclasses import dataclass, field
from typing import NamedTuple

from domain.findings import Finding, Stamp


@dataclass(slots=True)
class Question:
    """A message whose revisable findings may be withdrawn or reworded, up to `until`."""

    on: Stamp
    until: int
    findings: list[Finding] = field(default_factory=list)
    # They are withdrawn, but may yet be raised again.
    suspended: bool = False


class OpenRun(NamedTuple):
    """The latest messages, which may yet be read in another order, as a snapshot keeps them."""

    # The section just before them, as JSON.
    before: str
    # Each as JSON, and then the rest of its `Heard`.
    heard: list[tuple[str, int, int | None, int, int]]
    until: int
    raised: list[Finding]
    withdrawn: list[Finding]
    searched: int
