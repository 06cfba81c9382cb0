"""Every leaf of every small tree, against the recursive definitions of RFC 9162."""

from hashlib import sha256
from itertools import combinations

import pytest

from adapters.evidence import merkle
from adapters.ledger.tree import Frontier

LEAVES = [sha256(bytes([number])).digest() for number in range(34)]
OTHER = sha256(b"other").digest()


def split(size):
    return max(2**power for power in range(8) if 2**power < size)


def root(leaves):
    if len(leaves) == 1:
        return leaves[0]
    middle = split(len(leaves))
    return sha256(b"\1" + root(leaves[:middle]) + root(leaves[middle:])).digest()


def path(index, leaves):
    if len(leaves) == 1:
        return []
    middle = split(len(leaves))
    if index < middle:
        return [*path(index, leaves[:middle]), root(leaves[middle:])]
    return [*path(index - middle, leaves[middle:]), root(leaves[:middle])]


def subproof(old, leaves, whole=True):
    if old == len(leaves):
        return [] if whole else [root(leaves)]
    middle = split(len(leaves))
    if old <= middle:
        return [*subproof(old, leaves[:middle], whole), root(leaves[middle:])]
    return [*subproof(old - middle, leaves[middle:], False), root(leaves[:middle])]


def nodes(level, number):
    return root(LEAVES[number << level : (number + 1) << level])


def spoilt(proof):
    yield [*proof, OTHER]
    for at in range(len(proof)):
        yield [*proof[:at], *proof[at + 1 :]]
        yield [*proof[:at], OTHER, *proof[at + 1 :]]


def test_inclusion_is_proved_for_that_leaf_and_no_other():
    for index, size in combinations(range(len(LEAVES) + 1), 2):
        proof, top = merkle.prove_inclusion(nodes, index, size), root(LEAVES[:size])
        assert proof == path(index, LEAVES[:size])
        assert merkle.check_inclusion(LEAVES[index], index, size, proof, top)
        assert not merkle.check_inclusion(OTHER, index, size, proof, top)
        assert not merkle.check_inclusion(LEAVES[index], index + 1, size, proof, top)
        assert not any(merkle.check_inclusion(LEAVES[index], index, size, bad, top) for bad in spoilt(proof))


def test_consistency_is_proved_for_those_roots_and_no_others():
    for size in range(1, len(LEAVES) + 1):
        for old in range(1, size + 1):
            proof, was, top = merkle.prove_consistency(nodes, old, size), root(LEAVES[:old]), root(LEAVES[:size])
            assert proof == subproof(old, LEAVES[:size])
            assert merkle.check_consistency(old, was, size, top, proof)
            assert not merkle.check_consistency(old, OTHER, size, top, proof)
            assert not merkle.check_consistency(old, was, size, OTHER, proof)
            assert not any(merkle.check_consistency(old, was, size, top, bad) for bad in spoilt(proof))


@pytest.mark.parametrize("size", [1, 7, 16, 34])
def test_any_run_of_leaves_can_be_stood_in_for_by_its_subtrees(size):
    for start, end in combinations(range(size + 1), 2):
        tree = Frontier()
        tree.extend(LEAVES[:start])
        for level, number in merkle.subtrees(start, end):
            merkle.graft(tree, level, nodes(level, number))
        tree.extend(LEAVES[end:size])
        assert tree.root() == root(LEAVES[:size])
