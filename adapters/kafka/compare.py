"""Holds a ledger against its topics, byte for byte."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from adapters.evidence.checkpoints import key_for, verifier_keys
from adapters.evidence.signed_notes import Checkpoint
from adapters.kafka import cloudevents
from adapters.kafka.settings import Settings
from adapters.kafka.spool import Spool, spooled
from adapters.ledger.ledger import Ledger
from adapters.ledger.tree import Frontier
from domain.errors import BadInput
from safeworking.entries import Damaged, leaf_hash

EXAMPLES = 5

DIFFERS = "Entries that differ between the ledger and the topic"
DISPUTED = "Entries on the topic twice, with different contents"
NOT_ON_TOPIC = "Entries lost from the topic"
NOT_IN_LEDGER = "Entries on the topic that the ledger lacks"
UNSOUND = "Checkpoints on the topic, by size, that the ledger does not bear out"


@dataclass
class Fault:
    count: int = 0
    first: list[int] = field(default_factory=list)


@dataclass
class Comparison:
    size: int
    repeats: int
    strays: int
    # The tree over the entries that both hold alike, from the first with no break.
    agreed: Frontier = field(default_factory=Frontier)
    # Entries that the relay has yet to publish, which is no fault.
    waiting: int = 0
    checkpoints: int = 0
    faults: dict[str, Fault] = field(default_factory=dict)

    def fault(self, what: str, position: int) -> None:
        fault = self.faults.setdefault(what, Fault())
        fault.count += 1
        if fault.count <= EXAMPLES:
            fault.first.append(position)


def compare(ledger: Ledger, settings: Settings) -> Comparison:
    with spooled(settings) as spool:
        # Measured after the topic was read, so a live ledger can only be ahead of it.
        result = Comparison(ledger.size(), spool.repeats, spool.strays)
        try:
            keys = verifier_keys(ledger)
        except Damaged:
            keys = []  # the entry will be named as differing, and no checkpoint will be borne out
        tree, checkpoints = Frontier(), spool.checkpoints()
        due = next(checkpoints, None)
        for leaf in _ledger_leaves(ledger, spool, result):
            tree.extend([leaf])
            while due and due[0] == tree.size:
                signed = _parsed(due[1])
                if signed and (signed.size, signed.root) == (tree.size, tree.root()):
                    sound = bool(signed.signer(key_for(keys, tree.size)))
                else:
                    sound = False
                result.checkpoints += sound
                if not sound:
                    result.fault(UNSOUND, tree.size)
                due = next(checkpoints, None)
        while due:
            result.fault(UNSOUND, due[0])
            due = next(checkpoints, None)
        return result


def _parsed(note: str) -> Checkpoint | None:
    try:
        return Checkpoint.parse(note)
    except BadInput:
        return None


def _ledger_leaves(ledger: Ledger, spool: Spool, result: Comparison) -> Iterator[bytes]:
    """Hashes the ledger's entries anew, and notes on the way how each stands on the topic."""
    theirs = spool.entries()
    copy = next(theirs, None)
    for stored in ledger.stored(0, result.size):
        while copy and copy[0] < stored.id:
            result.fault(NOT_IN_LEDGER, copy[0])
            copy = next(theirs, None)
        leaf = leaf_hash(stored.state)
        if copy and copy[0] == stored.id:
            if copy[1] != stored.state or copy[2]:
                result.fault(DIFFERS if copy[1] != stored.state else DISPUTED, stored.id)
            elif result.agreed.size + 1 == stored.id:
                result.agreed.extend([leaf])
            copy = next(theirs, None)
        else:
            tail = spool.tails.get(cloudevents.partition_of(str(stored.originator_id), spool.partitions), 0)
            if stored.id <= max(tail, spool.signed):
                result.fault(NOT_ON_TOPIC, stored.id)
            else:
                result.waiting += 1
        yield leaf
    while copy:
        result.fault(NOT_IN_LEDGER, copy[0])
        copy = next(theirs, None)
