"""The public test vectors for RFC 9162 proofs and C2SP signed notes."""

import json
from base64 import b64decode
from pathlib import Path

import pytest

from adapters.evidence import merkle
from adapters.evidence.signed_notes import VerifierKey
from adapters.ledger.tree import Frontier
from safeworking.entries import leaf_hash

VECTORS = Path(__file__).parents[3] / "shared" / "vectors"
# The one deliberate difference. Its roots are 12-byte placeholders, and every hash here must have 32 bytes.
REFUSED_ON_PURPOSE = "consistency/additional/sizes-are-equal-one-and-proof-is-empty.json"


def vectors(name):
    return json.loads((VECTORS / f"{name}.json").read_text(encoding="utf-8"))


def hashes(case, *names):
    return [b64decode(case[name] or "") for name in names], [b64decode(node or "") for node in case["proof"] or ()]


@pytest.mark.parametrize("case", vectors("merkle_inclusion")["cases"], ids=lambda case: case["file"])
def test_inclusion(case):
    (leaf, root), proof = hashes(case, "leafHash", "root")
    assert merkle.check_inclusion(leaf, case["leafIdx"], case["treeSize"], proof, root) != case["wantErr"]


@pytest.mark.parametrize("case", vectors("merkle_consistency")["cases"], ids=lambda case: case["file"])
def test_consistency(case):
    (old, new), proof = hashes(case, "root1", "root2")
    refused = case["wantErr"] or case["file"].endswith(REFUSED_ON_PURPOSE)
    assert merkle.check_consistency(case["size1"], old, case["size2"], new, proof) != refused


def test_roots():
    data, tree = vectors("merkle_roots"), Frontier()
    leaves, roots = [leaf_hash(bytes.fromhex(leaf)) for leaf in data["leaf_inputs_hex"]], [tree.root().hex()]
    for leaf in leaves:
        tree.extend([leaf])
        roots.append(tree.root().hex())
    assert [leaf.hex() for leaf in leaves] == data["leaf_hashes_hex"]
    assert roots == data["root_by_size_hex"]


def test_signed_note():
    data = vectors("signed_note")
    key = VerifierKey.parse(data["vkey"])
    assert key.signed(data["note"])
    assert not key.signed(data["note"].replace("example message", "altered message"))
