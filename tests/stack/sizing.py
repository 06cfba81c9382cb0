"""What an area has used, for sizing a deployment."""

from contextlib import suppress

import psutil

from adapters.ledger.ledger import Ledger

_TABLE_BYTES = "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables"
_CONNECTIONS = "SELECT count(*) - 1 FROM pg_stat_activity WHERE datname = current_database()"


def usage(area, broker):
    """Lines to print, while its processes still run."""
    with Ledger.open(area.db) as ledger:
        size, rows = ledger.size(), ledger.store.rows
        relayed = rows("SELECT max(position) FROM relay_progress")[0][0] or 0
        yield f"{area.name}: {size:,} entries, {relayed:,} relayed, {rows(_CONNECTIONS)[0][0]} Postgres connections"
        stored = {"Postgres": int(rows(_TABLE_BYTES)[0][0])}
    for topic in (area.kafka.events, area.kafka.inbox()):
        stored[topic] = sum(file.stat().st_size for file in broker.folder.glob(f"data/{topic}-*/*.log"))
    for name, total in stored.items():
        yield f"  {name:<16} {total // size:6,} bytes an entry"
    for name, process in area.processes.items():
        with suppress(psutil.Error):
            found = psutil.Process(process.pid)
            yield f"  {name:<16} {found.memory_info().rss >> 20:6,} MiB {sum(found.cpu_times()[:2]):8.1f} s of CPU"
