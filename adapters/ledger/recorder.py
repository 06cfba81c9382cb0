"""The eventsourcing library's recorder, for either store: entries and the tree over them, in one transaction."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from eventsourcing.persistence import ApplicationRecorder, Notification, StoredEvent, Subscription

from adapters.ledger.store import Session, Store, StoreError
from adapters.ledger.tree import Frontier


class Recorder(ApplicationRecorder):
    def __init__(self, store: Store) -> None:
        self.store = store

    def insert_events(self, stored_events: Sequence[Any], **kwargs: Any) -> Sequence[int]:
        """Takes rows in `Row`'s order, the `session` that holds the writer's lock, and the `tree` that they extend.

        The library's own recorders open a transaction here. That is too late: a request must be judged under the
        same lock that records it.
        """
        if "session" not in kwargs:
            raise StoreError("entries are added through `Ledger.record`, `ingest` and `note`, which judge them.")
        session: Session = kwargs["session"]
        tree: Frontier = kwargs["tree"]
        first = tree.size + 1
        session.soon(session.insert, "stored_events", stored_events)
        if nodes := tree.extend([row[5] for row in stored_events]):
            session.soon(session.insert, "tree_nodes", nodes)
        return range(first, tree.size + 1)

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        sql = (
            "originator_id = ? AND originator_version > ? AND originator_version <= ? "
            f"ORDER BY originator_version {'DESC' if desc else 'ASC'} LIMIT ?"
        )
        return self._select(sql, [str(originator_id), gt or 0, _bound(lte), _bound(limit)])

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        after = (start or 0) - inclusive_of_start
        kinds = f"AND topic IN ({','.join('?' * len(topics))})" if topics else ""
        sql = f"notification_id > ? AND notification_id <= ? {kinds} ORDER BY notification_id LIMIT ?"
        return self._select(sql, [after, _bound(stop), *topics, limit])

    def max_notification_id(self) -> int:
        return int(self.store.rows("SELECT max(notification_id) FROM stored_events")[0][0] or 0)

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> Subscription[ApplicationRecorder]:
        raise StoreError("follow the ledger by position: a subscription would not survive a lost connection.")

    def _select(self, where: str, params: list[Any]) -> list[Notification]:
        sql = (
            f"SELECT originator_id, originator_version, topic, state, notification_id FROM stored_events WHERE {where}"
        )
        return [Notification(*row) for row in self.store.rows(sql, params)]


def _bound(value: int | None) -> int:
    return 2**62 if value is None else value
