"""The topics' copy of a ledger, put in order on disk: partitions interleave, records repeat, and memory is bounded."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from adapters.kafka import cloudevents
from adapters.kafka.scan import Scan, scanning
from adapters.kafka.settings import Settings
from adapters.kafka.topic_progress import earliest
from adapters.ledger.scratch import LedgerCopy, ScratchError, ScratchFile, scratch_file
from domain.errors import BadInput, SafeworkingError


class Spool:
    def __init__(self, db: ScratchFile, settings: Settings) -> None:
        self.topic = settings.events
        self.records = 0
        # Records that are not this ledger's relay's.
        self.strays = 0
        # The highest position on each partition.
        self.tails: dict[int, int] = {}
        copy = self._copy = LedgerCopy(db)
        # Checkpoints first: each went out after its entries, so the entries read next must cover them all.
        with scanning(settings, settings.checkpoints) as scan:
            copy.add_checkpoints(self._checkpoints(scan))
        with scanning(settings, settings.events) as scan:
            if not (first := earliest(scan)):
                raise BadInput(f"the topic {self.topic} holds no entries. Check --prefix, or run `safeworking relay`.")
            self.source, self.partitions = first.source, first.partitions
            copy.add_entries(self._entries(scan))
        self.strays += copy.drop_foreign_checkpoints(self.source)
        self.last = max(self.tails.values())
        self.repeats = self.records - copy.entry_count()
        self.signed = copy.signed_size()

    def entries(self) -> Iterator[tuple[int, bytes, bool]]:
        """Each position that the topic has, its first bytes there, and whether a repeat contradicts them."""
        return self._copy.entries()

    def checkpoints(self) -> Iterator[tuple[int, str]]:
        return self._copy.checkpoints()

    def _entries(self, scan: Scan) -> Iterator[tuple[int, bytes]]:
        for record in scan.records():
            found = cloudevents.read_entry(record.value)
            if found and found.source == self.source:
                self.records += 1
                self.tails[record.partition] = max(self.tails.get(record.partition, 0), found.position)
                yield found.position, found.state
            else:
                self.strays += 1

    def _checkpoints(self, scan: Scan) -> Iterator[tuple[int, str, str]]:
        for record in scan.records():
            if found := cloudevents.read_checkpoint(record.value):
                yield found.size, found.note, found.source
            else:
                self.strays += 1


@contextmanager
def spooled(settings: Settings) -> Iterator[Spool]:
    with closing(scratch_file()) as db:
        try:
            yield Spool(db, settings)
        except ScratchError as error:
            raise SafeworkingError(f"sorting the topic failed: {error}. Set TMPDIR to a folder with room.") from None
