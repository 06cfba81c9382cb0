"""What must be raised and withdrawn, for the findings on record to be those that the rules give."""

from collections.abc import Iterable
from typing import NamedTuple

from domain.findings import Finding
from safeworking.ports import Raised


class Changes(NamedTuple):
    raised: list[Finding]
    withdrawn: list[Raised]


def changes(derived: Iterable[Finding], recorded: Iterable[Raised]) -> Changes:
    standing: dict[str, list[Raised]] = {}
    for raised in recorded:
        standing.setdefault(raised.finding.id, []).append(raised)
    new = []
    for finding in derived:
        twins = standing.get(finding.id, [])
        if same := next((raised for raised in twins if raised.finding.says_the_same(finding)), None):
            twins.remove(same)
        else:
            new.append(finding)
    return Changes(new, sorted((each for left in standing.values() for each in left), key=lambda each: each.position))
