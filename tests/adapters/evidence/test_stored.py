"""What an earlier release wrote still opens."""

import json
from pathlib import Path

import pytest

from adapters.evidence.bundle import check
from adapters.evidence.keyfile import KeyFile
from domain.state import State
from tests.support.evidence import run

STORED = Path(__file__).parent / "stored" / "v1"
KEY = ["--key", STORED / "keys.pub"]


def test_a_stored_bundle_holds():
    said = run("bundle", "verify", STORED / "bundle.zip", *KEY)
    assert "genuine and complete" in said
    assert "breach" in said


@pytest.mark.parametrize("state_changed", [False, True])
def test_a_bundle_of_older_rules_opens_and_says_so(monkeypatch, state_changed):
    monkeypatch.setattr(check, "RULES_VERSION", 99)
    monkeypatch.setattr("domain.section.Section._judge", lambda *_: None)
    if state_changed:
        monkeypatch.setattr(State, "from_bytes", lambda _, read=State.from_bytes: read(b"[]"))
    said = run("bundle", "verify", STORED / "bundle.zip", *KEY)
    assert "of the rules. This program has 99" in said
    assert ("not judged again" if state_changed else "By today's rules") in said
    assert "give the same findings" not in said


def test_a_stored_backup_restores_and_agrees_with_the_stored_bundle(db, tmp_path):
    run("restore", STORED / "ledger.backup", "--db", db)
    run("bundle", "unpack", STORED / "bundle.zip", tmp_path / "out", *KEY)
    assert "agrees with" in run("verify", "--db", db, "--checkpoint", tmp_path / "out" / "checkpoint.txt", *KEY)
    assert run("receipt", "make", 9, "--db", db) == (STORED / "receipt.tlog-proof").read_text(encoding="utf-8")


def test_a_key_file_of_format_1_gives_the_same_key(tmp_path):
    seed = "A" * 43 + "="
    fields = {
        "format": "safeworking-key",
        "version": 1,
        "ledger": "safeworking/0",
        "private_keys": [seed],
        "last": None,
    }
    (tmp_path / "key").write_text(json.dumps(fields))
    (key,) = KeyFile.read(tmp_path / "key").keys
    assert key.verifier.public.hex().startswith("3b6a27bcceb6a42d")  # Ed25519's key for a seed of zeros


def test_a_stored_receipt_holds():
    assert "Entry 9 is in the ledger" in run("receipt", "verify", STORED / "receipt.tlog-proof", *KEY)
