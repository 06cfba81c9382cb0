"""What the rules conclude, and the conditions that they conclude it from."""

import hashlib
from collections.abc import Iterable, Iterator
from datetime import tzinfo
from functools import reduce
from itertools import groupby
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from domain.catalogue import citation_of
from domain.times import moment

# Raise this with any change that can alter a finding or the folded state. Older snapshots are then set aside.
RULES_VERSION = 2

Verdict = Literal["breach", "refused", "unproven", "discrepancy"]
SEVERITY: tuple[Verdict, ...] = ("breach", "refused", "discrepancy", "unproven")


class Stamp(NamedTuple):
    """Points at a message: when it happened, and its identity."""

    at: int
    id: str
    source: str | None = None


class Condition(NamedTuple):
    """One thing that a rule needs. `held` is None when the record cannot tell; `text` says how things stand."""

    held: bool | None
    text: str
    evidence: tuple[Stamp, ...] = ()


class Finding(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    section: str
    message: Stamp
    rule: str
    verdict: Verdict
    # When it could first be said: later than the message, if a reaction time had to pass.
    raised: int
    explanation: str
    evidence: tuple[Stamp, ...] = ()
    rules_version: int

    @property
    def id(self) -> str:
        """The same for the same fault, whatever order the reports arrived in."""
        parts = (self.section, self.message.source or "", self.message.id, self.rule, str(self.raised))
        return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:12]

    @property
    def order(self) -> tuple[int, str, str, tuple[str, int], str, int]:
        book, _, number = self.rule.partition("-")
        stamp = self.message
        return stamp.at, stamp.source or "", stamp.id, (book, int(number)), self.section, self.raised

    def says_the_same(self, other: "Finding") -> bool:
        return (self.verdict, self.explanation, self.evidence) == (other.verdict, other.explanation, other.evidence)

    def joined(self, other: "Finding") -> "Finding":
        """One finding that says what both do, with the graver verdict."""
        grave, slight = sorted((self, other), key=lambda finding: SEVERITY.index(finding.verdict))
        said = slight.explanation in grave.explanation
        explanation = grave.explanation if said else f"{grave.explanation} {slight.explanation}"
        evidence = tuple(sorted({*grave.evidence, *slight.evidence}, key=by_time))
        return grave.model_copy(update={"explanation": explanation, "evidence": evidence})

    def row(self, zone: tzinfo) -> dict[str, Any]:
        """The public form."""
        return {
            "message": self.message.id,
            "rule": self.rule,
            "verdict": self.verdict,
            "clause": citation_of(self.rule),
            "section": self.section,
            "time": moment(self.message.at, zone).isoformat(),
            "explanation": self.explanation,
            "evidence": [stamp.id for stamp in self.evidence],
            "source": self.message.source,
            "finding": self.id,
        }


def one_per_rule_and_message(ordered: Iterable[Finding]) -> Iterator[Finding]:
    """Joins what one message drew under one rule, as when a box bounds two sections. Takes them in `order`."""
    for _, group in groupby(ordered, key=lambda finding: (finding.message, finding.rule)):
        yield reduce(Finding.joined, group)


def by_time(stamp: Stamp) -> tuple[int, str, str]:
    return stamp.at, stamp.source or "", stamp.id
