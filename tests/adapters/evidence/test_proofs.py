"""Receipts and consistency proofs, by our own commands and by Go's independent packages."""

import shutil
import subprocess
from itertools import combinations_with_replacement
from pathlib import Path

import pytest

from adapters.evidence.checkpoints import verifier_keys
from adapters.evidence.keys import create_ledger
from adapters.evidence.proofs import consistency, receipt
from adapters.evidence.signed_notes import to_base64
from adapters.evidence.signing import sign_now
from adapters.ledger.ledger import Ledger
from domain.events.evidence import ExportMade
from safeworking.entries import leaf_hash
from tests.support import needs
from tests.support.evidence import WEST, run


def grow(ledger, size):
    with ledger.writing(judging=False) as writer:
        for _ in range(size - ledger.size()):
            writer.appender.note(ExportMade(by="auditor", what="événements"))
    return sign_now(ledger)


def with_another_hash(proof, line):
    lines = proof.split("\n")
    lines[line] = to_base64(bytes(32))
    return "\n".join(lines)


@pytest.fixture
def saved(tmp_path):
    def save(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def test_a_proof_stays_pinned_to_its_checkpoint_while_the_tree_grows(db):
    with create_ledger(db, WEST) as ledger:
        grow(ledger, 70), grow(ledger, 131)
        before = receipt(ledger, 66), consistency(ledger, 70)
        grow(ledger, 200)
        assert (receipt(ledger, 66, 131), consistency(ledger, 70, 131)) == before
        assert receipt(ledger, 66) != before[0]


def test_a_receipt_is_checked_with_the_key_alone(sqlite_db, saved):
    with create_ledger(sqlite_db, WEST) as ledger:
        position = ledger.note(ExportMade(by="auditor", what="findings"))
        digest = leaf_hash(ledger.read.stored(position)).hex()
    key = saved("key", run("key", "show", "--db", sqlite_db))
    assert "signed before entry 3" in run("receipt", "make", 3, "--size", 2, "--db", sqlite_db, status=2)
    assert "no entry 4" in run("receipt", "make", 4, "--db", sqlite_db, status=2)
    text = run("receipt", "make", position, "--db", sqlite_db)
    assert digest in run("receipt", "verify", saved("good", text), "--key", key)
    for bad in (text.replace("index 2", "index 1"), with_another_hash(text, 3), text.replace("\n3\n", "\n4\n")):
        assert "REFUSED" in run("receipt", "verify", saved("bad", bad), "--key", key, status=1)
    assert "cut short" in run("receipt", "verify", saved("bad", text[:-20]), "--key", key, status=2)
    assert "private" in run("receipt", "verify", saved("good", text), "--key", f"{sqlite_db}.key", status=2)


def test_a_consistency_proof_exposes_a_fork(sqlite_db, saved, tmp_path):
    create_ledger(sqlite_db, WEST).close()
    fork = shutil.copy(sqlite_db, str(tmp_path / "fork.db"))
    shutil.copy(f"{sqlite_db}.key", f"{fork}.key")
    with Ledger.open(sqlite_db) as ledger, Ledger.open(fork) as other:
        kept, latest, _ = saved("kept", grow(ledger, 5).note), grow(ledger, 9), grow(other, 9)
    checked = ["--checkpoint", kept, "--key", run("key", "show", "--db", sqlite_db).strip()]
    honest, forked = (saved(Path(db).stem, run("consistency", "make", kept, "--db", db)) for db in (sqlite_db, fork))
    assert "only grown" in run("consistency", "verify", honest, *checked, "--save", tmp_path / "later")
    assert (tmp_path / "later").read_text(encoding="utf-8") == latest.note
    assert "does not begin with" in run("consistency", "verify", forked, *checked, status=1)


def test_go_accepts_our_checkpoints_and_proofs_and_refuses_spoilt_ones(sqlite_db, saved, tmp_path):
    source = Path(__file__).parent / "crosscheck"
    if not shutil.which("go"):
        needs.missing("Go is not installed")
    if (fetched := subprocess.run(["go", "mod", "download"], cwd=source, capture_output=True, text=True)).returncode:
        needs.missing(f"Go cannot get golang.org/x/mod: {fetched.stderr}")
    sizes = [2, 3, 7, 64, 65, 128, 197]
    with create_ledger(sqlite_db, WEST) as ledger:
        good = {f"{size}.checkpoint": grow(ledger, size).note for size in sizes}
        for old, size in combinations_with_replacement(sizes, 2):
            good[f"{old}-{size}.consistency"] = consistency(ledger, old, size)
        for size in sizes:
            good |= {f"{at}-{size}.tlog-proof": receipt(ledger, at, size) for at in range(1, size + 1)}
        (tmp_path / "entries.jsonl").write_bytes(b"".join(stored.state + b"\n" for stored in ledger.stored()))
        key = str(verifier_keys(ledger)[0].key)
    bad = {
        "bad.checkpoint": good["7.checkpoint"].replace("\n7\n", "\n8\n"),
        "bad.consistency": with_another_hash(good["7-197.consistency"], 2),
        "bad.tlog-proof": with_another_hash(good["9-197.tlog-proof"], 4),
    }
    for name, text in (good | bad).items():
        saved(name, text)
    done = subprocess.run(["go", "run", ".", key, tmp_path], cwd=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    verdicts = {line.partition(":")[0] for line in done.stdout.splitlines()}
    assert verdicts == {f"ok {name}" for name in good} | {f"refused {name}" for name in bad}
