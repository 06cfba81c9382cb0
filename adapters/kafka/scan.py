"""Reads a topic as it stood when it was opened, with no consumer group."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from kafka import TopicPartition
from kafka.errors import KafkaTimeoutError

from adapters.kafka import clients
from adapters.kafka.settings import Settings
from domain.errors import BadInput

T = TypeVar("T")
Read = Callable[[bytes | None], T | None]


class Scan:
    def __init__(self, consumer: Any, topic: str, timeout_s: float) -> None:
        self._consumer, self.topic, self._timeout_s = consumer, topic, timeout_s
        parts = [TopicPartition(topic, number) for number in sorted(consumer.partitions_for_topic(topic))]
        if not parts:
            raise BadInput(f"there is no topic {topic} that this user may read. Check --prefix, and the ACLs.")
        self.starts: dict[int, int] = {p.partition: at for p, at in consumer.beginning_offsets(parts).items()}
        self.ends: dict[int, int] = {p.partition: at for p, at in consumer.end_offsets(parts).items()}

    def records(self, spans: Mapping[int, range] | None = None) -> Iterator[Any]:
        """Everything, or some offsets of some partitions. Each partition's come in order."""
        if spans is None:
            spans = {number: range(self.starts[number], end) for number, end in self.ends.items()}
        consumer = self._consumer
        left = {TopicPartition(self.topic, number): span for number, span in spans.items() if span}
        if left:
            consumer.assign(list(left))
            consumer.resume(*left)
        for part, span in left.items():
            consumer.seek(part, span.start)
        heard = time.monotonic()
        while left:
            for part, records in consumer.poll(100, max_records=min(2000, sum(map(len, left.values())))).items():
                yield from (record for record in records if record.offset in left.get(part, ()))
                heard = time.monotonic()
            for part in [part for part, span in left.items() if (consumer.position(part, 100) or 0) >= span.stop]:
                consumer.pause(part)
                del left[part]
            if left and time.monotonic() - heard > self._timeout_s:
                raise KafkaTimeoutError(f"nothing came from {self.topic} for {self._timeout_s:g} s")

    def first(self, partition: int, read: Read[T]) -> T | None:
        """The first record of a partition that `read` makes something of."""
        start, end, step = self.starts[partition], self.ends[partition], 1
        while start < end:
            if found := self._read(partition, range(start, min(start + step, end)), read):
                return found[0]
            start, step = start + step, min(step * 8, 4096)
        return None

    def last(self, partition: int, read: Read[T], before: int | None = None) -> T | None:
        start, end, step = self.starts[partition], self.ends[partition], 1
        end = end if before is None else min(end, before)
        while start < end:
            if found := self._read(partition, range(max(start, end - step), end), read):
                return found[-1]
            end, step = end - step, min(step * 8, 4096)
        return None

    def _read(self, partition: int, span: range, read: Read[T]) -> list[T]:
        return [found for record in self.records({partition: span}) if (found := read(record.value)) is not None]


@contextmanager
def scanning(settings: Settings, topic: str) -> Iterator[Scan]:
    # With no reset, records that vanish under the reader are an error and not a silent jump.
    with clients.consumer(settings, auto_offset_reset="none", fetch_max_wait_ms=10) as consumer:
        yield Scan(consumer, topic, settings.timeout_s)
