"""Checkpoints, keys and receipts still serve after e-mail and editors have been at them."""

import pytest

from tests.support.evidence import run

SAVED = {
    "padded": lambda text: text.replace("\n", "  \n\t").encode(),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "Windows-1252": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "UTF-16, big-endian": lambda text: f"\ufeff{text}".encode("utf-16-be"),
}


@pytest.mark.parametrize("how", SAVED)
def test_small_files_are_read_however_they_were_saved(sqlite_copy, tmp_path, how):
    for name, words in {"pub": "key show --all", "checkpoint": "checkpoint", "receipt": "receipt make 12"}.items():
        (tmp_path / name).write_bytes(SAVED[how](run(*words.split(), "--db", sqlite_copy)))
    assert "agrees with the checkpoint" in run("verify", "--db", sqlite_copy, "--checkpoint", tmp_path / "checkpoint")
    assert "Entry 12 is in the ledger" in run("receipt", "verify", tmp_path / "receipt", "--key", tmp_path / "pub")
