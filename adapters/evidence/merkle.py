"""RFC 9162 proofs, in prove and check pairs. A tree is given as a function from a complete subtree to its hash."""

from collections.abc import Callable, Iterator, Sequence

from adapters.ledger.tree import Frontier, node_hash

HASH_BYTES = 32

# Takes a level, and a number within that level.
Nodes = Callable[[int, int], bytes]


def subtrees(start: int, end: int) -> Iterator[tuple[int, int]]:
    """The fewest complete subtrees that cover leaves `start` to `end - 1`, from the left, as level and number."""
    while start < end:
        level = (end - start).bit_length() - 1
        if start:
            level = min(level, (start & -start).bit_length() - 1)
        yield level, start >> level
        start += 1 << level


def span_hash(nodes: Nodes, start: int, end: int) -> bytes:
    return Frontier(end - start, (nodes(*subtree) for subtree in subtrees(start, end))).root()


def graft(tree: Frontier, level: int, node: bytes) -> None:
    """Extends a tree by a whole subtree, of which only the hash is known."""
    tree.size += 1 << level
    while not tree.size >> level & 1:
        node = node_hash(tree.peaks.pop(), node)
        level += 1
    tree.peaks.append(node)


def _descent(leaf: int, size: int, *, whole: bool = False) -> tuple[int, list[tuple[int, int]]]:
    """Walks from the root towards a leaf. Gives where it stopped, and the spans passed by, lowest first.

    With `whole`, it stops at the first subtree that ends with that leaf.
    """
    start, end, passed = 0, size, []
    while end - start > 1 and not (whole and end == leaf + 1):
        middle = start + (1 << (end - start - 1).bit_length() - 1)
        if leaf < middle:
            passed.append((middle, end))
            end = middle
        else:
            passed.append((start, middle))
            start = middle
    return start, passed[::-1]


def prove_inclusion(nodes: Nodes, index: int, size: int) -> list[bytes]:
    return [span_hash(nodes, *span) for span in _descent(index, size)[1]]


def check_inclusion(leaf: bytes, index: int, size: int, proof: Sequence[bytes], root: bytes) -> bool:
    passed = _descent(index, size)[1]
    if not 0 <= index < size or len(proof) != len(passed) or not _hashes(leaf, root, *proof):
        return False
    node = leaf
    for (start, _), other in zip(passed, proof, strict=True):
        node = node_hash(node, other) if start > index else node_hash(other, node)
    return node == root


def prove_consistency(nodes: Nodes, old_size: int, size: int) -> list[bytes]:
    start, passed = _descent(old_size - 1, size, whole=True)
    # From leaf 0, the subtree reached is the old tree itself, whose root the checker has.
    return [span_hash(nodes, *span) for span in ([(start, old_size)] if start else []) + passed]


def check_consistency(old_size: int, old_root: bytes, size: int, root: bytes, proof: Sequence[bytes]) -> bool:
    start, passed = _descent(old_size - 1, size, whole=True)
    path = list(proof) if start else [old_root, *proof]
    if not 0 < old_size <= size or len(path) != len(passed) + 1 or not _hashes(old_root, root, *proof):
        return False
    old = new = path[0]
    for (first, _), other in zip(passed, path[1:], strict=True):
        if first >= old_size:
            new = node_hash(new, other)
        else:
            old, new = node_hash(other, old), node_hash(other, new)
    return (old, new) == (old_root, root)


def _hashes(*values: bytes) -> bool:
    return all(len(value) == HASH_BYTES for value in values)
