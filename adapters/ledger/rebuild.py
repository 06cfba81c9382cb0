"""Makes every stored projection again from the ledger, while recording goes on."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cache, partial
from typing import Any

from adapters import workers
from adapters.ledger import schema
from adapters.ledger.ledger import Ledger
from adapters.ledger.patient_lock import lock_in_turn
from adapters.ledger.projection_rows import finding_row, heard_rows, snapshot_row
from adapters.ledger.reader import Reader
from adapters.ledger.store import Session
from adapters.ledger.tables import drop_misshapen
from adapters.ledger.tree import LOWEST_STORED_LEVEL, Frontier
from domain.events import Entry
from domain.events.railway import FindingRaised, FindingWithdrawn, HistoryRejudged, LayoutRecorded, MessageRecorded
from domain.folding import Folding
from domain.railway import NETWORK, Railways
from domain.times import DAWN, NEVER, micros
from safeworking.bootstrap import account
from safeworking.entries import Damaged, decode, leaf_hash
from safeworking.recording import rejudging
from safeworking.recording.changes import Changes

SCAN = 50_000


class Tables:
    """The rows of `findings`, `strikes` and `heard` that a run of entries gives."""

    def __init__(self, railways: Railways) -> None:
        self.railways = railways
        self.findings: dict[int, tuple[Any, ...]] = {}
        self.strikes: list[tuple[int, int]] = []
        self.heard: list[tuple[str, int, int]] = []

    def take(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            event, position = entry.event, entry.position
            if isinstance(event, FindingRaised):
                self.findings[position] = finding_row(position, event.finding)
            elif isinstance(event, FindingWithdrawn):
                self.findings[event.position] = finding_row(event.position, event.finding, position)
            elif isinstance(event, MessageRecorded):
                if event.strikes:
                    self.strikes.append((event.strikes, position))
                if entry.originator_id == NETWORK:
                    _, at, route = self.railways.place(event.message)
                    self.heard += heard_rows(position, at, route)

    def by_name(self) -> dict[str, list[Any]]:
        return {"findings": list(self.findings.values()), "strikes": self.strikes, "heard": self.heard}


def projected_entries(reader: Reader, after: int, upto: int) -> Iterable[Entry]:
    """The entries that `Tables` has a use for."""
    sql = (
        "SELECT state, notification_id FROM stored_events WHERE notification_id > ? AND notification_id <= ? "
        "AND (topic <> 'message' OR type = 'entry.struck' OR (originator_id = ? AND type <> 'heartbeat')) "
        "ORDER BY notification_id"
    )
    for start in range(after, upto, SCAN):
        yield from (decode(*row) for row in reader.query(sql, [start, min(start + SCAN, upto), NETWORK]))


def rebuild(ledger: Ledger, progress: Callable[[int], None] = lambda sections: None, db: str | None = None) -> None:
    """The long work is done beside the writers. They wait only while each result is swapped in.

    Given `db`, the ledger's own address, other processes may share the work.
    """
    size = ledger.size()
    tables = Tables(ledger.railways)
    tables.take(projected_entries(ledger.read, 0, size))
    with ledger.store.session() as session:
        lock_in_turn(session)
        reader = ledger.read.through(session.rows)
        tables.railways = reader.railways()
        tables.take(projected_entries(reader, size, reader.head().size))
        drop_misshapen(session)
        schema.make_projections(session)
        _complete_tree(session, reader.head().size)
        for table, rows in tables.by_name().items():
            session.rows(f"DELETE FROM {table}")
            session.insert(table, rows)
        sections = tables.railways.sections
        session.rows(f"DELETE FROM snapshots WHERE section NOT IN ({','.join('?' * len(sections))})", sections)
        session.commit()
    with ExitStack() as stack:
        done: Iterable[None] = map(partial(_snapshots, ledger), sections)
        if db and len(sections) > 1 and workers.worthwhile(size):
            done = stack.enter_context(workers.shared_out(partial(_in_a_worker, db), sections))
        for _ in done:
            progress(1)


def _complete_tree(session: Session, size: int) -> None:
    """Puts back the tree's stored hashes that are missing. The checkpoints still tell if an entry was changed."""
    wanted = sum(size >> level for level in range(LOWEST_STORED_LEVEL, size.bit_length()))
    if session.rows("SELECT count(*) FROM tree_nodes")[0][0] >= wanted:
        return
    tree, stored = Frontier(), set(session.rows("SELECT level, number FROM tree_nodes"))
    sql = "SELECT state FROM stored_events WHERE notification_id > ? AND notification_id <= ? ORDER BY notification_id"
    for after in range(0, size, SCAN):
        nodes = tree.extend(leaf_hash(state) for (state,) in session.rows(sql, [after, after + SCAN]))
        if tree.size != min(size, after + SCAN):
            raise Damaged(f"an entry after {after} is missing")
        session.insert("tree_nodes", [node for node in nodes if node[:2] not in stored])


_opened = cache(Ledger.open)


def _in_a_worker(db: str, section: str) -> None:
    _snapshots(_opened(db), section)


def _snapshots(ledger: Ledger, section: str) -> None:
    size, guessed = ledger.size(), ledger.read.layout_stream().upgrade_is_due
    railways = ledger.read.railways(size)
    folding = Folding(railways.plans_of(section), keep=True)
    for _ in folding.replay(ledger.read.history(section, known=size)):
        pass
    with ledger.store.session() as session:
        lock_in_turn(session)
        changed = _changed_from(ledger.read.through(session.rows), section, size)
        if guessed:  # until the upgrade fixes how far trains are let go, what lies past the guess may read otherwise
            changed = min(changed, railways.let_go_until + 1)
        session.rows("DELETE FROM snapshots WHERE section = ?", [section])
        session.insert("snapshots", [snapshot_row(section, each) for each in folding.snapshots if each.at < changed])
        session.commit()


def _changed_from(reader: Reader, section: str, size: int) -> int:
    """The earliest moment of a section's history that the entries after `size` may have changed."""
    # Joining '' on keeps the planner from walking the whole stream instead of the few new positions.
    sql = (
        "SELECT state, notification_id FROM stored_events WHERE notification_id > ? AND originator_id || '' IN (?,?,?)"
    )
    earliest = NEVER
    for row in reader.query(sql, [size, section, NETWORK, LayoutRecorded.stream]):
        event = decode(*row).event
        if isinstance(event, LayoutRecorded):
            return DAWN
        if isinstance(event, MessageRecorded):
            struck = reader.entry(event.strikes).event if event.strikes else event
            assert isinstance(struck, MessageRecorded)
            earliest = min(earliest, micros(struck.message.time))
    return earliest


def rejudge(
    ledger: Ledger, act: HistoryRejudged | None = None, each: Callable[[Changes], None] = lambda due: None
) -> tuple[int, int]:
    """Judges all history by today's rules, and records the differences. Gives the numbers raised and withdrawn.

    It is one transaction, so that no finding changes without the entry that says who asked, and why.
    """
    act = act or rejudging.act_of(account(), "Asked for with a rebuild.")
    with ledger.writing(judging=False, patient=True) as writer:
        rejudging.apply(writer, act, each)
    return writer.raised.total(), writer.withdrawn
