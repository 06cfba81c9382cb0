"""How far the topics have got, read from the topics themselves, and whether they are this ledger's at all.

No bookmark is trusted: a crash, a restored database or a broker that lost its tail could each make one wrong.
"""

from collections.abc import Mapping
from typing import NamedTuple

from adapters.evidence.signed_notes import Checkpoint
from adapters.kafka import cloudevents
from adapters.kafka.cloudevents import Relayed, Signed
from adapters.kafka.scan import Scan
from adapters.ledger import checkpoint_rows
from adapters.ledger.reader import Reader
from adapters.ledger.tree import Query, stored_frontier, stored_leaves
from domain.errors import SafeworkingError


class WrongLedger(SafeworkingError):
    pass


class Standing(NamedTuple):
    # As many as the topic began with: partitions added later would move a section, and break its order.
    partitions: int
    # For each partition, the position of its last entry. It has all of its own up to there.
    tails: dict[int, int]
    # Every entry up to here is on the topic.
    through: int


def ledger_source(query: Query) -> str:
    return cloudevents.source_of(stored_leaves(query, 1, 1)[0])


def earliest(events: Scan) -> Relayed | None:
    """The first entry on a topic says whose it is."""
    firsts = (events.first(partition, cloudevents.read_entry) for partition in events.ends)
    return min(filter(None, firsts), key=lambda first: first.position, default=None)


def rolled_back(topic: str, position: int, size: int, what: str = "entry") -> WrongLedger:
    how = f"this ledger ends at {size:,}" if position > size else "this ledger's differs"
    return WrongLedger(
        f"the topic {topic} holds {what} {position:,}, but {how}: it has been rolled back or altered. Nothing more is "
        "published. Run `safeworking kafka compare`, then restore the ledger from the topic, or give it a new --prefix."
    )


def _another(topic: str) -> WrongLedger:
    return WrongLedger(f"the topic {topic} belongs to another ledger. Check --db, or give this one its own --prefix.")


def survey(events: Scan, query: Query, before: Mapping[int, int]) -> Standing:
    """`before` leaves a partition's records from some offset on out of account."""
    source, first, reader = ledger_source(query), earliest(events), Reader(query)
    if first and first.source != source:
        raise _another(events.topic)
    partitions = first.partitions if first else len(events.ends)

    def own(value: bytes | None) -> Relayed | None:
        found = cloudevents.read_entry(value)
        return found if found and found.source == source else None

    tails = dict.fromkeys(range(partitions), 0)
    for partition in tails.keys() & events.ends.keys():
        if last := events.last(partition, own, before.get(partition)):
            if reader.stored(last.position) != last.state:
                raise rolled_back(events.topic, last.position, reader.head().size)
            tails[partition] = last.position
    size = reader.head().size
    wanted = (
        reader.next_position(name, tails[cloudevents.partition_of(name, partitions)]) for name in reader.streams()
    )
    return Standing(partitions, tails, min([size + 1, *filter(None, wanted)]) - 1)


def last_checkpoint(checkpoints: Scan, query: Query) -> int:
    """The number, in this store, of the last checkpoint that the topic has."""
    source, first = ledger_source(query), checkpoints.first(0, cloudevents.read_checkpoint)
    if first and first.source != source:
        raise _another(checkpoints.topic)

    def own(value: bytes | None) -> Signed | None:
        found = cloudevents.read_checkpoint(value)
        return found if found and found.source == source else None

    if not (last := checkpoints.last(0, own)):
        return 0
    # The partitions' ends vouch only for themselves. This vouches for everything before it.
    size = Reader(query).head().size
    if last.size > size or stored_frontier(query, last.size).root() != Checkpoint.parse(last.note).root:
        raise rolled_back(checkpoints.topic, last.size, size, "a checkpoint at entry")
    kept = checkpoint_rows.latest_within(query, last.size)
    return kept.number if kept else 0
