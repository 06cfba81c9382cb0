"""Runs the installed command as a user would, and measures it from outside."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

COMMAND = Path(sys.executable).parent / "safeworking"
SAMPLE_S = 1  # each look takes 10 ms of a core that the command is using


class Run(NamedTuple):
    seconds: float
    # The peak, over the command and its workers together, with shared pages counted once.
    megabytes: float


def run(*words, output=None, status=(0,)):
    start, peak = time.perf_counter(), 0
    with open(output or "/dev/null", "wb") as out:
        process = psutil.Popen([COMMAND, *map(str, words)], stdout=out, stderr=subprocess.DEVNULL)
        while True:
            try:
                code = process.wait(SAMPLE_S)
                break
            except psutil.TimeoutExpired:
                with suppress(psutil.Error):
                    peak = max(peak, sum(map(_bytes, (process, *process.children(recursive=True)))))
    if code not in status:
        raise SystemExit(f"safeworking {' '.join(map(str, words[:1]))} exited {code}")
    return Run(time.perf_counter() - start, peak / 1e6)


def _bytes(process):
    memory = process.memory_full_info()
    return getattr(memory, "pss", memory.rss)


class Stores:
    """Empty stores of one kind, in a scratch folder or on a scratch server."""

    def __init__(self, folder, postgres=None):
        self.folder, self.postgres, self.made = folder, postgres, 0
        self.name = "Postgres" if postgres else "SQLite"

    def new(self):
        self.made += 1
        return self.postgres.new_database() if self.postgres else str(self.folder / f"store-{self.made}.db")

    def drop(self, db):
        if self.postgres:
            self.postgres.drop_database(db)
        else:
            for path in self.folder.glob(f"{Path(db).name}*"):
                path.unlink()

    def size(self, db):
        if not self.postgres:
            return Path(db).stat().st_size
        import psycopg

        with psycopg.connect(db) as connection:
            return connection.execute("SELECT pg_database_size(current_database())").fetchone()[0]

    def filled(self, traffic):
        """A new ledger with a simulation's messages in it, and how the ingest went."""
        db = self.new()
        run("init", traffic / "layout.toml", "--db", db)
        return db, run("ingest", traffic / "messages.jsonl", "--db", db)


def simulate(folder, messages, *source):
    target = folder / f"traffic-{Path(str(source[-1])).stem}-{messages}"
    if not target.exists():
        run("simulate", *source, "--messages", messages, "--output", target)
    return target


def say(store, work, measured, against=""):
    print(f"| {store} | {work} | {measured} | {against} |", flush=True)
