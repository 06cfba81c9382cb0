"""Exports, and changes of signing key."""

from typing import Literal

from pydantic import JsonValue

from domain.events.base import Fact, Note
from domain.events.railway import RulebookAdopted

Disclosure = Literal["period", "since", "all"]


class KeyAdopted(Note):
    """From this entry on, checkpoints are signed by `key`, a C2SP verifier key."""

    kind = "key"
    stream = "@keys"
    key: str
    # The old key's signed word for the new. The first key has none, nor has one that replaces a lost key.
    handover: str | None = None
    by: str | None = None
    reason: str | None = None
    # The last checkpoint that the old key signed, where the ledger no longer bears it out.
    abandoned: str | None = None


class SectionSealed(Note):
    """Marks the end of a section's own stream for a bundle, which is of the record as it stood at this entry."""

    kind = "seal"
    section: str
    start: int
    end: int
    disclose: Disclosure
    # The id of the message that instituted the working, for a bundle of one.
    working: str | None = None

    @property
    def stream(self) -> str:  # type: ignore[override]
        return self.section


class FileDigest(Fact):
    size: int
    sha256: str


class BundleContents(Fact):
    """What a bundle holds. Being in the ledger, it can be held against the rest of the record for ever."""

    seal: int
    # Messages are judged up to here: past the period's end, if a finding on one of its messages fell due later.
    until: int
    # How far the record had reached, up to `until`. Reaction times ran out against it.
    reached: int
    rules_version: int
    # How many entries the stream of layouts had, and the first and last `seq` of the run of the network's stream.
    layouts: int
    shared: tuple[int, int]
    files: dict[str, FileDigest]
    # Each version of each added rulebook that had judged the ledger, oldest first.
    rulebooks: tuple[RulebookAdopted, ...] = ()


class ExportMade(Note):
    """Records left the service. `checkpoint` is the size of the latest checkpoint when they did."""

    kind = "export"
    stream = "@exports"
    by: str
    what: str
    checkpoint: int | None = None
    # What was asked for, such as the section and period.
    details: dict[str, JsonValue] = {}
    sha256: str | None = None
    bundle: BundleContents | None = None
