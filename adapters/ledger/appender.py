"""Adds entries within one writing transaction: numbers them, and sends them to the store in batches."""

from typing import Any

from adapters.ledger.mapper import reach
from adapters.ledger.projection_rows import finding_row, heard_rows, snapshot_row
from adapters.ledger.recorder import Recorder
from adapters.ledger.store import Session
from adapters.ledger.tree import Frontier
from domain.events import EVENT_VERSION, Event, Note
from domain.events.railway import FindingRaised, FindingWithdrawn
from domain.findings import Finding
from domain.folding import Snapshot
from domain.railway import NETWORK, Placed, Route
from safeworking.entries import entry_template, event_bytes, leaf_hash
from safeworking.ports import Head, Raised


class Tip:
    """The end of the ledger, as this process last saw it."""

    def __init__(self, head: Head, tree: Frontier) -> None:
        self.size, self.recorded, self.horizon = head
        self.tree = tree
        self.versions: dict[str, int] = {}

    def copy(self) -> "Tip":
        return Tip(Head(self.size, self.recorded, self.horizon), Frontier(self.tree.size, self.tree.peaks))


class Appender:
    def __init__(self, recorder: Recorder, session: Session, tip: Tip, now: int) -> None:
        self.recorder = recorder
        self.session = session
        self.tip = tip
        # Never before the last entry, whatever a clock does: "as known at" depends on it.
        self.now = max(now, tip.recorded)
        self._entries: list[tuple[Any, ...]] = []
        self._derived: dict[str, list[tuple[Any, ...]]] = {"findings": [], "heard": [], "strikes": []}

    @property
    def horizon(self) -> int:
        return self.tip.horizon

    def note(self, event: Note) -> int:
        return self._event(event.stream, event)

    def message(self, placed: Placed, event: bytes, live: bool) -> int:
        """`event` is a `MessageRecorded`, already in bytes."""
        message, at, route = placed
        tip = self.tip
        if at > tip.horizon:
            tip.horizon = max(tip.horizon, reach(at, self.now, live)) if live else at
        position = self.add(route.stream, "message", event, message.type, at, message.source or "", message.id)
        if route.stream == NETWORK:
            self.heard(position, at, route)
        return position

    def heard(self, position: int, at: int, route: Route) -> None:
        self._derived["heard"] += heard_rows(position, at, route)

    def strike(self, position: int, correction: int) -> None:
        self._derived["strikes"].append((position, correction))

    def raise_finding(self, finding: Finding) -> None:
        position = self._event(finding.section, FindingRaised(finding=finding))
        self._derived["findings"].append(finding_row(position, finding))

    def withdraw(self, raised: Raised) -> None:
        event = FindingWithdrawn(position=raised.position, finding=raised.finding)
        position = self._event(raised.finding.section, event)
        self.session.rows("UPDATE findings SET withdrawn = ? WHERE position = ?", [position, raised.position])

    def keep_snapshot(self, section: str, snapshot: Snapshot) -> None:
        """It takes the place of any at the same moment."""
        self.session.soon(
            self.session.rows,
            "INSERT INTO snapshots VALUES (?, ?, ?, ?, ?) ON CONFLICT (section, at_us) DO UPDATE "
            "SET known = excluded.known, rules_version = excluded.rules_version, state = excluded.state",
            snapshot_row(section, snapshot),
        )

    def drop_snapshots(self, section: str, start: int) -> None:
        """Those at that moment or later."""
        self.session.rows("DELETE FROM snapshots WHERE section = ? AND at_us >= ?", [section, start])

    def flush(self) -> None:
        """Sends what has gathered, so that this transaction's own reads see it. It does not commit."""
        if self._entries:
            self.recorder.insert_events(self._entries, session=self.session, tree=self.tip.tree)
            self._entries = []
            self.tip.recorded = self.now
            for table, rows in self._derived.items():
                if rows:
                    self.session.soon(self.session.insert, table, rows)
                    self._derived[table] = []

    def _event(self, stream: str, event: Event) -> int:
        return self.add(stream, event.kind, event_bytes(event), None, None, None, None, event.written_in)

    def add(
        self,
        stream: str,
        kind: str,
        event: bytes,
        type: str | None,
        at: int | None,
        source: str | None,
        id: str | None,
        version: int = EVENT_VERSION,
    ) -> int:
        tip, now = self.tip, self.now
        position = tip.size = tip.size + 1
        seq = tip.versions[stream] = (tip.versions.get(stream) or self._version(stream)) + 1
        state = entry_template(stream, now, kind, version) % (position, seq, event)
        self._entries.append(
            (position, stream, seq, kind, state, leaf_hash(state), now, tip.horizon, type, at, source, id)
        )
        return position

    def _version(self, stream: str) -> int:
        sql = "SELECT max(originator_version) FROM stored_events WHERE originator_id = ?"
        return int(self.session.rows(sql, [stream])[0][0] or 0)
