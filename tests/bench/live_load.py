"""Senders and readers for the live benchmark. They share the cores with what they measure, so they do little."""

import asyncio
import re
import threading
import time
from collections import Counter, defaultdict
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from itertools import islice
from typing import NamedTuple

from kafka import KafkaProducer
from pydantic_core import to_json

from adapters.kafka import clients
from adapters.simulation.traffic import traffic
from domain.times import DAY

WAIT_S = 20
# The simulator's ids. The service's own heartbeats are not counted.
_ID = rb'"id":"(s\d+/\d+)"'
_ON_THE_FEED = re.compile(rb"event: message\ndata: \{" + _ID)
_ON_THE_TOPIC = re.compile(rb'"event":\{"message":\{.*?' + _ID)


class Fell(Exception):
    """The service lost something, turned it away, or did not keep up."""


class Outgoing(NamedTuple):
    id: bytes
    request: bool
    # Its JSON, with no time and no closing brace.
    opened: bytes

    @property
    def section(self):
        return self.id.partition(b"/")[0]

    def at(self, seconds):
        """A report says that it happened then. A request is timed by the service."""
        if self.request:
            return self.opened + b"}"
        return b'%b,"time":"%b"}' % (self.opened, datetime.fromtimestamp(seconds, UTC).isoformat().encode())


def outgoing(layout):
    for _, data, _ in traffic(layout, 1, 20_000 * DAY):
        untimed = {name: value for name, value in data.items() if name != "time"}
        yield Outgoing(data["id"].encode(), "request" in data, to_json(untimed)[:-1])


def lanes(messages, count):
    """Each section keeps to one sender, so that its messages stay in order."""
    shared = defaultdict(list)
    for message in messages:
        shared[int(message.section[1:]) % count].append(message)
    return list(shared.values())


class Heard:
    """What one reader was given, and when."""

    def __init__(self):
        self.count, self.lots = 0, []

    def add(self, ids):
        self.lots.append((time.time(), ids))
        self.count += len(ids)

    async def reaches(self, count):
        deadline = time.monotonic() + WAIT_S
        while self.count < count:
            if time.monotonic() > deadline:
                raise Fell(f"a reader had {self.count:,} of {count:,} messages after {WAIT_S} s more")
            await asyncio.sleep(0.005)

    def taken(self, ids):
        """When each came, having checked that exactly these did, once each. It then starts afresh."""
        lots, self.count, self.lots = self.lots, 0, []
        if Counter(id for _, lot in lots for id in lot) != dict.fromkeys(ids, 1):
            raise Fell("a reader missed a message, or was given one twice")
        return {id: when for when, lot in lots for id in lot}


def _head(area, method, path):
    return f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {area.token}\r\n".encode()


class _Feed(asyncio.Protocol):
    def __init__(self):
        self.heard, self.open, self._rest = Heard(), asyncio.Event(), b""

    def data_received(self, data):
        whole, _, self._rest = (self._rest + data).rpartition(b"\n\n")
        if ids := _ON_THE_FEED.findall(whole):
            self.heard.add(ids)
        elif b"retry:" in whole:
            self.open.set()


@asynccontextmanager
async def feed_readers(area, count):
    opened = [await asyncio.get_running_loop().create_connection(_Feed, "127.0.0.1", area.port) for _ in range(count)]
    try:
        for transport, _ in opened:
            transport.write(_head(area, "GET", "/v1/feed") + b"\r\n")
        await asyncio.wait_for(asyncio.gather(*(feed.open.wait() for _, feed in opened)), WAIT_S)
        yield [feed.heard for _, feed in opened]
    finally:
        for transport, _ in opened:
            transport.close()


@asynccontextmanager
async def poster(area):
    """One connection, as a function that posts a body and waits until it is recorded."""
    reader, writer = await asyncio.open_connection("127.0.0.1", area.port, limit=1 << 22)
    head = _head(area, "POST", "/v1/messages")

    async def post(body):
        writer.write(b"%bContent-Length: %d\r\n\r\n%b" % (head, len(body), body))
        said = await reader.readuntil(b"\r\n\r\n")
        answer = await reader.readexactly(int(re.search(rb"content-length: (\d+)", said)[1]))
        if said[9:12] not in (b"200", b"201", b"409"):
            raise Fell(f"the server answered {answer[:300].decode(errors='replace')}")

    try:
        yield post
    finally:
        writer.close()


def in_lots(messages, size):
    rest = iter(messages)
    return iter(lambda: list(islice(rest, size)), [])


def stamped(lot):
    """A microsecond apart, up to now."""
    now = time.time()
    return [message.at(now - (len(lot) - number) / 1e6) for number, message in enumerate(lot)]


@asynccontextmanager
async def kafka_ends(area):
    """A function that puts a message on the inbox, and a reader of the relay's topic."""
    heard, over, inbox = Heard(), threading.Event(), area.kafka.inbox()

    def read():
        with clients.consumer(area.kafka, auto_offset_reset="earliest", fetch_max_wait_ms=200) as consumer:
            consumer.subscribe([area.kafka.events])
            while not over.is_set():
                records = (record for lot in consumer.poll(200, max_records=100_000).values() for record in lot)
                if ids := [found[1] for record in records if (found := _ON_THE_TOPIC.search(record.value))]:
                    heard.add(ids)

    (reader := threading.Thread(target=read, daemon=True)).start()
    try:
        settings = {"acks": "all", "linger_ms": 10, "batch_size": 1 << 18, "metrics_enabled": False}
        with KafkaProducer(**area.kafka.connection(), **settings) as producer:
            yield (lambda message, body: producer.send(inbox, body, message.section)), heard
    finally:
        over.set()
        reader.join(WAIT_S)
