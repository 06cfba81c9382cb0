"""The review of findings."""

from typing import Literal

from pydantic import AwareDatetime

from domain.events.base import Note
from domain.words import Name, Text

ReviewStep = Literal["acknowledged", "explained", "notifiable", "notified", "closed"]


class FindingReviewed(Note):
    """One step. `category` and `deadline` are the operator's own: nothing here decides what the law requires."""

    kind = "review"
    stream = "@reviews"
    finding: Name
    step: ReviewStep
    by: Name
    note: Text | None = None
    category: Name | None = None
    deadline: AwareDatetime | None = None
    recorder: str | None = None


class PseudonymsKeyed(Note):
    """The secret from which exports make pseudonyms. It is kept so that they stay the same wherever the ledger goes."""

    kind = "pseudonyms"
    stream = "@pseudonyms"
    secret: str
