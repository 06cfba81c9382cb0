"""The benchmark. It prints a Markdown table as it goes; docs/performance.md gives the method."""

import argparse
import os
import platform
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.bench import board, bulk, history, live
from tests.bench.running import Stores
from tests.support.postgres import Postgres

PARTS = ("bulk", "history", "live", "board", "national")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.bench", description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="default: all but national")
    parser.add_argument("--store", choices=("sqlite", "postgres"), action="append", help="default: both")
    parser.add_argument("--messages", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3, help="of the bulk part; default: 3")
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--national", type=int, default=8_000_000, metavar="MESSAGES")
    options = parser.parse_args()
    parts = options.only or PARTS[:-1]
    print(f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}, Python {platform.python_version()}\n")
    print("| Store | Work | Measured | Against |\n|---|---|---|---|", flush=True)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="safeworking-bench-")))
        os.environ["XDG_CONFIG_HOME"] = str(folder)
        for kind in options.store or ("sqlite", "postgres"):
            postgres = None
            if kind == "postgres":
                postgres = Postgres(durable=True)
                stack.callback(postgres.remove)
                postgres.start()
            stores = Stores(folder, postgres)
            if "bulk" in parts:
                bulk.measure(stores, options.messages, options.rounds)
            if "history" in parts:
                history.measure(stores, options.days)
            if "national" in parts:
                bulk.national_day(stores, options.national)
            if "live" in parts:
                live.measure(stores)
            if "board" in parts and not postgres:
                board.measure(stores)


if __name__ == "__main__":
    main()
