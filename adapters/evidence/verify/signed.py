"""Holds the tree, as it is hashed again, to the stored nodes and to every checkpoint."""

from collections.abc import Iterator, Sequence
from heapq import merge
from itertools import pairwise
from typing import Any, NamedTuple

from adapters.evidence.checkpoints import LedgerKey, key_for
from adapters.evidence.signed_notes import Checkpoint, successor
from adapters.evidence.verify.report import Broken, Report
from adapters.ledger import checkpoint_rows, stored_rows
from adapters.ledger.tree import LOWEST_STORED_LEVEL, Frontier, Node, Query
from domain.errors import BadInput
from domain.times import DAWN
from safeworking.verifying.damage import Damage


class Claim(NamedTuple):
    checkpoint: Checkpoint
    name: str
    # Its row's time of recording, if it is one of the store's own.
    recorded: int | None = None


def check_handovers(keys: Sequence[LedgerKey], report: Report) -> None:
    for old, new in pairwise(keys):
        event = new.event
        if event.handover is None:
            lost = " A checkpoint that the old key had signed was given up: entries were lost." * bool(event.abandoned)
            report.cautions.append(
                f"at entry {new.position} {event.by} replaced the key without the old one's word: {event.reason}.{lost}"
            )
            continue
        try:
            vouched = successor(old.key, event.handover) == new.key
        except BadInput:
            vouched = False
        if not vouched:
            report.add(Damage("it adopts a key that the old key did not vouch for.", new.position, new.position))


def stored_claims(query: Query, report: Report) -> Iterator[Claim]:
    after, size = DAWN, 0
    for number, stated, recorded, note in checkpoint_rows.after(query, after):
        if number != max(after, 0) + 1:
            report.add(Damage(f"checkpoint {max(after, 0) + 1} was removed."))
        after = number
        try:
            checkpoint = Checkpoint.parse(note)
        except (BadInput, TypeError):
            report.add(Damage(f"checkpoint {number} cannot be read."))
            continue
        if checkpoint.size != stated or checkpoint.size <= size:
            report.add(Damage(f"checkpoint {number} is out of order, or listed under the wrong size."))
            continue
        size = checkpoint.size
        report.checkpoints += 1
        yield Claim(checkpoint, f"checkpoint {number}", recorded or 0)


class Signed:
    def __init__(self, query: Query, keys: Sequence[LedgerKey], outside: Sequence[Claim], report: Report) -> None:
        self.query, self.keys, self.report = query, keys, report
        self.tree = Frontier()
        ordered = sorted(outside, key=lambda claim: claim.checkpoint.size)
        self._claims = merge(stored_claims(query, report), ordered, key=lambda claim: claim.checkpoint.size)
        self._next = next(self._claims, None)
        # How far the store's own checkpoints, and the outsiders', have been borne out.
        self._agreed = {True: 0, False: 0}
        self._odd_node: Damage | None = None
        self._nodes = 0

    def take(self, rows: Sequence[Any]) -> None:
        """Rows whose leaves have been checked against their bytes."""
        before = self.tree.size
        while self._next and (upto := self._next.checkpoint.size) <= before + len(rows):
            self._extend(rows[self.tree.size - before : upto - before])
            self._hold_to(self._next, rows[upto - before - 1][6])
            self._next = next(self._claims, None)
        self._extend(rows[self.tree.size - before :])

    def finish(self) -> None:
        size = self.tree.size
        if self._next:
            checkpoint, name, _ = max([self._next, *self._claims], key=lambda claim: claim.checkpoint.size)
            if self.keys and checkpoint.origin != self.keys[0].key.name:
                raise self._foreign(checkpoint, name)
            text = f"cut off, or lost in a restore from an older backup. The ledger ends at {size}, and {name} covers"
            raise Broken(f"{text} {checkpoint.size}.", size + 1, checkpoint.size)
        if self._odd_node:
            self.report.add(self._odd_node)
        elif stored_rows.node_count(self.query) != self._nodes:
            raise Broken(f"cut off, or the tree was added to. It has hashes for more than {size} entries.", size + 1)
        if self.keys and not self.report.checkpoints:
            self.report.add(Damage("every checkpoint was removed. A ledger with a key has at least one."))

    def _extend(self, rows: Sequence[Any]) -> None:
        nodes = self.tree.extend([row[5] for row in rows])
        self._nodes += len(nodes)
        if nodes and not self._odd_node:
            stored = self._stored_nodes(nodes)
            if odd := next((node for node in nodes if node not in stored), None):
                first, last = (odd[1] << odd[0]) + 1, (odd[1] + 1) << odd[0]
                self._odd_node = Damage("one of them, or the tree's stored hash over them, was changed.", first, last)

    def _stored_nodes(self, nodes: list[Node]) -> set[Node]:
        stored: set[Node] = set()
        for level in range(LOWEST_STORED_LEVEL, max(nodes)[0] + 1):
            numbers = [node[1] for node in nodes if node[0] == level]
            stored.update(stored_rows.node_rows(self.query, level, numbers[0], numbers[-1]))
        return stored

    def _hold_to(self, claim: Claim, recorded: int) -> None:
        checkpoint, name, _ = claim
        own, size = claim.recorded is not None, checkpoint.size
        if not own and not any(each.key.name == checkpoint.origin for each in self.keys):
            raise self._foreign(checkpoint, name)
        genuine = checkpoint.signer(key_for(self.keys, size))
        if checkpoint.root != self.tree.root() and (genuine or not own):
            first, last = self._agreed[own] + 1, size
            if self._odd_node:
                first, last = max(first, self._odd_node.first), self._odd_node.last
            by = "" if genuine else ", though this ledger's key did not sign that"
            raise Broken(f"rewritten. They are not the entries that {name} is of{by}.", min(first, last), last)
        if not genuine:
            self.report.add(Damage(f"{name} is not signed by the key that the ledger had at entry {size}."))
            return
        if self._odd_node:
            text = "the tree's stored hash over them was changed, though they are as they were signed."
            self._odd_node = self._odd_node._replace(text=text)
        self._agreed[own] = size
        if not own:
            self.report.held_against.append(f"{name}, of {size:,} entries")
            return
        self.report.signed = size
        if claim.recorded != recorded:
            self.report.add(Damage(f"{name} is listed under the wrong time."))

    @staticmethod
    def _foreign(checkpoint: Checkpoint, name: str) -> Broken:
        text = f"this is not the ledger {checkpoint.origin}, which {name} is of. It was replaced, or is another one."
        return Broken(text, 1, checkpoint.size)
