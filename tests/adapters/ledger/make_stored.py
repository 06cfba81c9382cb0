"""Makes the fixture of the current store version: `python -m tests.adapters.ledger.make_stored`.

Run it once for each new version. A released version's fixture is never made again.
"""

import json
import lzma
import os
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from click.testing import CliRunner

from adapters.cli import cli
from adapters.importers.formats.layout import read_layout
from adapters.ledger.schema import MIGRATIONS
from adapters.simulation.files import write_simulation
from adapters.simulation.traffic import simulated
from domain.times import micros
from tests.support.script import LAYOUTS

STORED = Path(__file__).parent / "stored"
DEMO = LAYOUTS.parent / "demo" / "north-line.jsonl"


def run(db, *words):
    done = CliRunner().invoke(cli, [*map(str, words), "--db", str(db)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def answers(db):
    """What must never change, whatever later releases add to these rows."""
    kept = {
        ("events",): ("position", "id", "type", "time", "status"),
        ("findings",): ("finding", "message", "rule", "verdict", "explanation", "evidence"),
        ("review", "list"): ("finding", "review"),
        ("token", "list"): ("name", "role"),
    }
    rows = {words: map(json.loads, run(db, *words, "--format", "jsonl").splitlines()) for words in kept}
    return {" ".join(words): [[row[key] for key in kept[words]] for row in rows[words]] for words in kept}


def main():
    os.environ["LOGNAME"] = "operator"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        db, layout = Path("ledger.db"), LAYOUTS / "pilot-working.toml"
        Path(DEMO.name).write_bytes(DEMO.read_bytes())
        run(db, "init", layout)
        run(db, "ingest", DEMO.name)
        railway = read_layout(layout)
        write_simulation(Path("more"), railway, simulated(railway, 1, micros(datetime(2026, 3, 9, tzinfo=UTC)), 300))
        run(db, "ingest", "more/messages.jsonl")  # enough for a snapshot
        run(db, "token", "add", "auditor-1", "--role", "auditor")
        found = answers(db)["findings"]
        run(db, "review", "acknowledge", found[0][0], "--by", "auditor-1")
        breach = next(row for row in found if row[3] == "breach")
        run(db, "strike", breach[1], "--by", "sig-alder", "--reason", "entered in error")
        run(db, "revise", layout, "--effective", "2026-04-01")
        run(db, "key", "rotate")
        run(db, "events", "--pseudonyms", "--output", "events.csv")
        run(db, "bundle", "make", "bundle.zip", "--section", "alder-cedar")
        run(db, "checkpoint")
        version = len(MIGRATIONS)
        (STORED / f"version-{version}.json").write_text(json.dumps(answers(db)) + "\n")
        (STORED / f"version-{version}.db.xz").write_bytes(lzma.compress(db.read_bytes()))


if __name__ == "__main__":
    main()
