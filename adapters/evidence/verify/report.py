"""What `verify` has to say."""

from dataclasses import dataclass, field

from adapters.evidence.signed_notes import VerifierKey
from safeworking.verifying.damage import Damage

MAX_LISTED = 20


class Broken(Exception):
    """Damage to the entries themselves, past which nothing can be checked."""

    def __init__(self, text: str, first: int = 0, last: int = 0) -> None:
        self.damage = Damage(text, first, last or first)


@dataclass
class Report:
    size: int = 0
    root: bytes = b""
    key: VerifierKey | None = None
    checkpoints: int = 0
    # How many entries the latest checkpoint covers.
    signed: int = 0
    # What else the ledger was held against, and found to agree with.
    held_against: list[str] = field(default_factory=list)
    # What is not damage, and still must be said.
    cautions: list[str] = field(default_factory=list)
    # Each version of each added rulebook that has judged it, in words.
    rulebooks: list[str] = field(default_factory=list)
    # Findings that differ when it is judged again, only because earlier rules judged that history.
    findings_of_version: int = 0
    damage: list[Damage] = field(default_factory=list)
    unlisted: int = 0

    def add(self, damage: Damage) -> None:
        """Keeps the earliest, with damage to the entries ahead of damage to what is derived from them."""
        self.damage.append(damage)
        self.damage.sort(key=lambda each: (each.derived, not each.first, each.first))
        self.unlisted += len(self.damage[MAX_LISTED:])
        del self.damage[MAX_LISTED:]
