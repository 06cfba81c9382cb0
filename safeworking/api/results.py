"""What the API gives back. The fields are those of the commands' JSON rows, and each time is an aware `datetime`."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, Self

from domain.findings import Verdict


@dataclass(frozen=True)
class Finding:
    # The id of the message that drew it, and that message's source and time.
    message: str
    source: str | None
    time: datetime
    rule: str
    verdict: Verdict
    clause: str
    section: str
    explanation: str
    # The ids of the other messages that it rests on.
    evidence: tuple[str, ...]
    # Its own id, which `explain` takes.
    id: str

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        same = {
            name: row[name] for name in ("message", "source", "rule", "verdict", "clause", "section", "explanation")
        }
        return cls(**same, time=datetime.fromisoformat(row["time"]), evidence=tuple(row["evidence"]), id=row["finding"])


@dataclass(frozen=True)
class Answer:
    """A report is always accepted. A request is only if `refusals` is empty."""

    id: str
    source: str | None
    time: datetime
    accepted: bool
    refusals: list[Finding]
    # What it drew by taking effect, such as a report's breaches.
    findings: list[Finding]
    # Why no rule read it, if none did.
    unchecked: str | None
    # Its place in the ledger. None for a dry run.
    position: int | None
    # It had been recorded before, and this is the first answer.
    repeat: bool


@dataclass(frozen=True)
class Event:
    """A recorded message."""

    id: str
    source: str | None
    type: str
    time: datetime
    # The rest of the message, as it would stand in JSON.
    fields: Mapping[str, Any]
    said: str
    status: Literal["reported", "accepted", "refused", "struck through"]
    position: int
    recorded: datetime
    recorder: str | None
    # The position of the correction that struck it through.
    struck_by: int | None
    # Its file and line, if it was read from one.
    origin: str | None


@dataclass(frozen=True)
class Fact:
    """One thing about a section at a moment, such as what a signal showed."""

    section: str
    kind: str
    name: str
    state: str
    # When it came to be so, and by which message.
    since: datetime | None
    message: str | None
    source: str | None
    detail: str

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        return cls(**{**row, "since": row["since"] and datetime.fromisoformat(row["since"])})


@dataclass(frozen=True)
class Verification:
    intact: bool
    # Each fault, in words.
    damage: list[str]
    cautions: list[str]
    entries: int
    # How many of them a checkpoint covers.
    signed: int
