"""One process's place in the consumer group: its share of the inbox, read in order of arrival, and its offsets."""

import heapq
import logging
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from kafka import ConsumerRebalanceListener, OffsetAndMetadata
from kafka.errors import CommitFailedError, RebalanceInProgressError

from adapters.logs import log

POLL_MS = 200
# Past this, a partition is not fetched until some of it has been taken.
HELD_BYTES, BYTES_A_RECORD = 4 << 20, 400
# How long the rest wait for a partition that has more and does not give it, as when its leader is down.
PATIENCE_S = 1


@dataclass
class _Held:
    """What has been fetched from a partition, and not yet taken."""

    records: deque[Any] = field(default_factory=deque)
    size: int = 0
    awaited_since: float | None = None


def _size(record: Any) -> int:
    return (
        int(record.serialized_key_size + record.serialized_value_size + record.serialized_header_size) + BYTES_A_RECORD
    )


class _Rebalances(ConsumerRebalanceListener):  # type: ignore[misc]
    """Tells an empty share from one that has not been given out yet."""

    settled = False

    def on_partitions_revoked(self, revoked: object) -> None:
        self.settled = False

    def on_partitions_assigned(self, assigned: object) -> None:
        self.settled = True


class Member:
    def __init__(self, consumer: Any, topic: str) -> None:
        self._consumer, self._topic = consumer, topic
        self._held: dict[Any, _Held] = {}
        self._next: dict[int, int] = {}
        self._group = _Rebalances()
        consumer.subscribe([topic], listener=self._group)
        consumer.partitions_for_topic(topic)  # unknown at the first join, none would be shared out

    def poll(self, limit: int) -> list[Any]:
        """The next batch, in the order that the brokers received it.

        Kafka hands a backlog over one partition at a time. Taken so, a request would be judged before reports that
        came ahead of it, and reaction times would run out in sections whose reports were merely still queued.
        """
        if not (batch := self._take(limit)):
            self._fetch()
            batch = self._take(limit)
        return batch

    def done(self, records: Sequence[Any]) -> None:
        self._next.update((record.partition, record.offset + 1) for record in records)

    def commit(self, timeout_ms: int | None = None) -> None:
        mine = [part for part in self._consumer.assignment() if part.partition in self._next]
        offsets = {part: OffsetAndMetadata(self._next[part.partition], "", -1) for part in mine}
        try:
            if offsets:
                self._consumer.commit(offsets, timeout_ms)
            self._next.clear()
        except (CommitFailedError, RebalanceInProgressError):
            log("consumer.commit_deferred", reason="the group is rebalancing, so some records may be read again")

    def behind(self) -> bool:
        return not self._held or any(held.records or self._has_more(part) for part, held in self._held.items())

    def drained(self) -> bool:
        """Asks the brokers, and so fails if they have gone, which polling never does."""
        settled, share = self._group.settled, list(self._consumer.assignment())
        ends = self._consumer.end_offsets(share) if share else {}
        if not settled or any(held.records for held in self._held.values()):
            return False
        return all(self._position(part) >= end for part, end in ends.items())

    def _take(self, limit: int) -> list[Any]:
        if not (heads := [(held.records[0].timestamp, part) for part, held in self._held.items() if held.records]):
            return []
        if [part for part, held in self._held.items() if not held.records and self._awaited(part, held)]:
            return []
        heapq.heapify(heads)
        batch: list[Any] = []
        while heads and len(batch) < limit:
            _, part = heapq.heappop(heads)
            held = self._held[part]
            batch.append(held.records.popleft())
            held.size -= _size(batch[-1])
            if held.records:
                heapq.heappush(heads, (held.records[0].timestamp, part))
            elif self._awaited(part, held):
                break
        return batch

    def _awaited(self, part: Any, held: _Held) -> bool:
        if not self._has_more(part):
            held.awaited_since = None
            return False
        held.awaited_since = held.awaited_since or time.monotonic()
        return time.monotonic() - held.awaited_since < PATIENCE_S

    def _fetch(self) -> None:
        consumer = self._consumer
        for part, held in self._held.items():
            with suppress(KeyError):  # a rebalance has just taken it
                (consumer.pause if held.size > HELD_BYTES else consumer.resume)(part)
        waiting = any(held.records for held in self._held.values())
        fetched = consumer.poll(POLL_MS // 10 if waiting else POLL_MS, max_records=1_000_000)
        if (share := consumer.assignment() | fetched.keys()) != self._held.keys():
            log("consumer.assigned", topic=self._topic, partitions=sorted(number for _, number in share))
            self._warn_of_losses(share - self._held.keys())
            # What is dropped here was never committed, so the partition's next holder reads it.
            self._held = {part: self._held.get(part) or _Held() for part in share}
        for part, records in fetched.items():
            held = self._held[part]
            held.records.extend(records)
            held.size += sum(map(_size, records))
            held.awaited_since = None

    def _has_more(self, part: Any) -> bool:
        if part not in self._consumer.assignment():
            return False
        end = self._consumer.highwater(part)
        return end is None or self._position(part) < end

    def _position(self, part: Any) -> int:
        return int(self._consumer.position(part, POLL_MS) or 0)

    def _warn_of_losses(self, parts: set[Any]) -> None:
        for part, start in self._consumer.beginning_offsets(list(parts)).items():
            read = self._consumer.committed(part, timeout_ms=self._consumer.config["request_timeout_ms"])
            if read is not None and read < start:
                lost = {"topic": part.topic, "partition": part.partition, "records": start - read}
                log("consumer.records_deleted_unread", logging.ERROR, **lost)
