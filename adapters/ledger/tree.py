"""The Merkle tree (RFC 9162) over the entries' stored bytes. The entry at position n is leaf n - 1."""

from collections.abc import Callable, Iterable
from hashlib import sha256
from typing import Any

from adapters.ledger.store import Params
from safeworking.entries import Damaged

EMPTY_ROOT = sha256().digest()
# Lower nodes are cheaper to hash again from their leaves than to store.
LOWEST_STORED_LEVEL = 6

Query = Callable[[str, Params], list[Any]]
Node = tuple[int, int, bytes]  # level, number within the level, hash


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


class Frontier:
    """The roots of a tree's complete subtrees, largest first: all that is needed to extend it, or give its root."""

    def __init__(self, size: int = 0, peaks: Iterable[bytes] = ()) -> None:
        self.size = size
        self.peaks = list(peaks)

    def extend(self, leaves: Iterable[bytes]) -> list[Node]:
        """Adds leaf hashes, and gives the nodes that they complete and that are high enough to store."""
        nodes, peaks, size = [], self.peaks, self.size
        for node in leaves:
            size += 1
            level = 0
            while not size >> level & 1:
                node = sha256(b"\x01" + peaks.pop() + node).digest()
                level += 1
                if level >= LOWEST_STORED_LEVEL:
                    nodes.append((level, (size >> level) - 1, node))
            peaks.append(node)
        self.size = size
        return nodes

    def root(self) -> bytes:
        root = self.peaks[-1] if self.peaks else EMPTY_ROOT
        for peak in reversed(self.peaks[:-1]):
            root = node_hash(peak, root)
        return root


def stored_leaves(query: Query, first: int, last: int) -> list[bytes]:
    """The leaf hashes of the entries from one position to another, both included."""
    sql = "SELECT leaf FROM stored_events WHERE notification_id BETWEEN ? AND ? ORDER BY notification_id"
    return [leaf for (leaf,) in query(sql, [first, last])]


def stored_node(query: Query, level: int, number: int) -> bytes:
    """The hash of the complete subtree over leaves `number * 2**level` onwards."""
    first, last = (number << level) + 1, (number + 1) << level
    if level >= LOWEST_STORED_LEVEL:
        if found := query("SELECT hash FROM tree_nodes WHERE level = ? AND number = ?", [level, number]):
            return bytes(found[0][0])
    else:
        subtree = Frontier()
        subtree.extend(stored_leaves(query, first, last))
        if subtree.size == 1 << level:
            return subtree.root()
    raise Damaged(f"the tree over entries {first} to {last} is incomplete")


def stored_frontier(query: Query, size: int) -> Frontier:
    """The tree as it stood at any earlier size."""
    levels = [level for level in reversed(range(size.bit_length())) if size >> level & 1]
    return Frontier(size, (stored_node(query, level, (size >> level) - 1) for level in levels))
