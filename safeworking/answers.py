"""What is sent to a ledger, and what it answers."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any, NamedTuple

from domain.findings import Finding, one_per_rule_and_message
from domain.messages.base import Message


class Submission(NamedTuple):
    # A message, or the plain data of one. In plain data, a live request needs no `time`.
    message: Message | Mapping[str, Any]
    recorder: str | None = None
    # Live: a request is judged at the ledger's clock. Otherwise its time is taken as given.
    live: bool = True


class Answer(NamedTuple):
    message: Message
    # None for a dry run.
    position: int | None
    accepted: bool
    repeat: bool = False
    refusals: Sequence[Finding] = ()

    def data(self, zone: tzinfo) -> dict[str, Any]:
        """The public form. A repeat is given the first answer."""
        ordered = sorted(self.refusals, key=lambda finding: finding.order)
        return {
            "id": self.message.id,
            "source": self.message.source,
            "type": self.message.type,
            "time": self.message.time.astimezone(zone).isoformat(),
            "position": self.position,
            "accepted": self.accepted,
            "refusals": [finding.row(zone) for finding in one_per_rule_and_message(ordered)],
        }


@dataclass
class Ingested:
    recorded: int = 0
    repeats: int = 0
    refused: int = 0
    raised: Counter[str] = field(default_factory=Counter)  # findings, by verdict
    withdrawn: int = 0
