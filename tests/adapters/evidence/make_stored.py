"""Makes the stored bundle and backup of format 1: `python -m tests.adapters.evidence.make_stored`.

They stand for what users hold. Once their format is released they are never made again.
"""

import shutil
import tempfile
from pathlib import Path

from adapters.evidence.backup import write_backup
from adapters.evidence.bundle import make
from adapters.evidence.checkpoints import verifier_keys
from adapters.evidence.proofs import receipt
from domain.times import MINUTE
from tests.support.evidence import SECTION, eventful

STORED = Path(__file__).parent / "stored" / "v1"


def main():
    shutil.rmtree(STORED, ignore_errors=True)
    STORED.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as folder, eventful(f"{folder}/ledger.db", count=60) as ledger:
        start = ledger.read.message("m20").at
        with (STORED / "bundle.zip").open("wb") as out:
            make.make_bundle(ledger, out, make.period(ledger.read, SECTION, start, start + 2 * MINUTE), "auditor")
        with (STORED / "ledger.backup").open("wb") as out:
            write_backup(ledger, out)
        (STORED / "receipt.tlog-proof").write_text(receipt(ledger, 9), encoding="utf-8")
        (STORED / "keys.pub").write_text("".join(f"{each.key}\n" for each in verifier_keys(ledger)))


if __name__ == "__main__":
    main()
