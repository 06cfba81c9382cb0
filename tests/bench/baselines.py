"""What we are measured against: a plain eventsourcing application with no rules or proofs, and the bare driver."""

import json
import sqlite3
import time
from contextlib import closing

import psycopg
from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

from adapters.ledger.connecting import is_postgres

SECTIONS = 200
A_SAVE = 1000


class PlainSection(Aggregate):
    def __init__(self):
        self.last = None

    @event("Reported")
    def report(self, message):
        self.last = message


def _application(db, **settings):
    if is_postgres(db):
        parts = psycopg.conninfo.conninfo_to_dict(db)
        env = {f"POSTGRES_{name.upper()}": value for name, value in parts.items()}
        return Application(env={"PERSISTENCE_MODULE": "eventsourcing.postgres", **env, **settings})
    return Application(env={"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": db, **settings})


def plain(db, messages, singles):
    """Events a second: at 1,000 a save, replayed, and one a save with the aggregate cache on."""
    with closing(_application(db)) as app:
        sections = [PlainSection() for _ in range(SECTIONS)]
        app.save(*sections)
        start = time.perf_counter()
        for number, message in enumerate(messages, 1):
            sections[number % SECTIONS].report(message)
            if number % A_SAVE == 0 or number == len(messages):
                app.save(*sections)
        saved = time.perf_counter()
        for section in sections:
            app.repository.get(section.id)
        replayed = time.perf_counter()
    with closing(_application(db, AGGREGATE_CACHE_MAXSIZE="1000")) as app:
        for section in sections:
            app.repository.get(section.id)
        warm = time.perf_counter()
        for number, message in enumerate(messages[:singles]):
            section = app.repository.get(sections[number % SECTIONS].id)
            section.report(message)
            app.save(section)
        one_by_one = time.perf_counter() - warm
    return {
        "batched": len(messages) / (saved - start),
        "replay": len(messages) / (replayed - saved),
        "cached": singles / one_by_one,
    }


def bare(db, messages, singles):
    """Rows a second: 1,000 a commit, and one a commit."""
    rows = [(number, json.dumps(message)) for number, message in enumerate(messages)]
    postgres = is_postgres(db)
    with closing(psycopg.connect(db) if postgres else sqlite3.connect(db)) as connection:
        if not postgres:
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = FULL")
        connection.execute(f"CREATE TABLE bare (id {'bigint' if postgres else 'INTEGER'} PRIMARY KEY, state text)")
        connection.commit()
        insert = "INSERT INTO bare VALUES (%s, %s)" if postgres else "INSERT INTO bare VALUES (?, ?)"
        start = time.perf_counter()
        for first in range(0, len(rows), A_SAVE):
            if postgres:
                with connection.cursor().copy("COPY bare FROM STDIN") as copy:
                    for row in rows[first : first + A_SAVE]:
                        copy.write_row(row)
            else:
                connection.executemany(insert, rows[first : first + A_SAVE])
            connection.commit()
        batched = time.perf_counter()
        for number, text in rows[:singles]:
            connection.execute(insert, (len(rows) + number, text))
            connection.commit()
        return {"batched": len(rows) / (batched - start), "single": singles / (time.perf_counter() - batched)}
