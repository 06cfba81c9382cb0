"""Publishes the ledger: each entry in order, keyed by its section, and each checkpoint once its entries are out."""

import threading
import time

from adapters.evidence.checkpoints import kept_in
from adapters.kafka import clients, cloudevents, topics
from adapters.kafka import relay_lock as post
from adapters.kafka import topic_progress as standing
from adapters.kafka.clients import KafkaTrouble, Publisher
from adapters.kafka.scan import scanning
from adapters.kafka.settings import Settings
from adapters.ledger.ledger import Ledger
from adapters.ledger.reader import Reader
from adapters.ledger.relay_progress import Outgoing, outgoing
from adapters.ledger.store import Session
from adapters.logs import log
from domain.errors import SafeworkingError
from safeworking.entries import Damaged, leaf_hash

PAGE, CHECKPOINTS_A_BATCH = 1000, 100
# Beside a record's key and value: its header and lengths.
FRAMING_BYTES = 100
BUSY_POLL_S, IDLE_POLL_S = 0.002, 0.025
CHORES_S, SIGN_OF_LIFE_S, STANDBY_S = 0.5, 5, 1


class Relay:
    def __init__(self, ledger: Ledger, settings: Settings, stop: threading.Event, start: int | None = None) -> None:
        """`start` publishes again from a position, even what the topic has."""
        self.ledger, self.settings, self.stop, self.start = ledger, settings, stop, start
        self.published = 0
        # Partitions that lost records under a running relay, and the offset of the first that it sent after the loss.
        self.holes: dict[int, int] = {}
        self._standing_by = False

    def run(self, *, once: bool = False) -> None:
        """Until stopped or interrupted, or with `once` until the topic has all that the ledger had at the start."""
        with post.holding(self.ledger.store, self.settings.events) as session:
            if session:
                self._standing_by = False
                topics.prepare(self.settings, topics.outbound(self.settings))
                with clients.publisher(self.settings) as publisher:
                    _Shift(self, session, publisher).work(self.ledger.size() if once else None)
                return
        if once:
            raise SafeworkingError(f"another relay is publishing this ledger to {self.settings.events}. Leave it to.")
        if not self._standing_by:
            log("relay.standing_by", topic=self.settings.events)
        self._standing_by = True
        self.stop.wait(STANDBY_S)


class _Shift:
    """One unbroken spell of publishing."""

    def __init__(self, relay: Relay, session: Session, publisher: Publisher) -> None:
        self.relay, self.session, self.publisher, self.topic = relay, session, publisher, relay.settings.events
        self.source = standing.ledger_source(session.rows)
        with scanning(relay.settings, self.topic) as events:
            self.partitions, self.tails, self.through = standing.survey(events, session.rows, relay.holes)
            self.ends = events.ends
        with scanning(relay.settings, relay.settings.checkpoints) as checkpoints:
            self.checkpoint = standing.last_checkpoint(checkpoints, session.rows)
        if relay.start:
            self.through = min(self.through, relay.start - 1)
            self.tails = {partition: min(tail, relay.start - 1) for partition, tail in self.tails.items()}
            self.checkpoint = 0
        self.last_leaf: bytes | None = None
        self.noted = (-1, 0.0)

    def work(self, upto: int | None) -> None:
        log("relay.started", topic=self.topic, after=self.through)
        wait, chores_due = BUSY_POLL_S, 0.0
        while not self.relay.stop.is_set() and (upto is None or self.through < upto):
            busy = self._entries()
            if time.monotonic() >= chores_due:
                self._chores()
                chores_due = time.monotonic() + CHORES_S
            wait = BUSY_POLL_S if busy else min(wait * 1.25, IDLE_POLL_S)
            if not busy:
                time.sleep(wait)
        self._chores()

    def _entries(self) -> bool:
        rows = self._page()
        counts: dict[int, int] = {}
        room, through = clients.BATCH_BYTES, self.through
        for row in rows:
            position, stream, _, state, _, _, leaf = row
            if position != through + 1 or leaf_hash(state) != leaf:
                if through == self.through:
                    raise Damaged(f"entry {through + 1} is missing, or does not match its hash")
                break
            partition = cloudevents.partition_of(stream, self.partitions)
            if position > self.tails[partition]:
                key, value = stream.encode(), cloudevents.entry(self.source, self.partitions, row[:6])
                room -= len(key) + len(value) + FRAMING_BYTES
                # Two batches for one partition could leave a hole, if only the first failed.
                if room < 0 and counts:
                    break
                self.publisher.add(self.topic, key, value, cloudevents.HEADERS, partition)
                counts[partition] = counts.get(partition, 0) + 1
            through, self.last_leaf = position, leaf
            if position == 1:  # alone, as it claims the topic, and another ledger may be claiming it too
                break
        self._confirm(counts)
        self.through = through
        if self.relay.start:
            self.relay.start = max(self.relay.start, through + 1)
        return bool(rows)

    def _page(self) -> list[Outgoing]:
        if self.last_leaf is None:
            return outgoing(self.session, self.through + 1, PAGE)
        # The last entry sent is read again, to be sure that these follow on from it.
        rows = outgoing(self.session, self.through, PAGE + 1)
        if not rows or rows[0][-1] != self.last_leaf:
            raise standing.rolled_back(self.topic, self.through, Reader(self.session.rows).head().size)
        return rows[1:]

    def _confirm(self, counts: dict[int, int]) -> None:
        landed = {sent.partition: sent.offset for sent in reversed(self.publisher.confirm())}
        self.relay.published += sum(counts.values())
        surprises = {partition: offset for partition, offset in landed.items() if offset != self.ends[partition]}
        for partition, offset in landed.items():
            self.relay.holes.pop(partition, None)
            if offset < self.ends[partition]:
                self.relay.holes[partition] = offset
            self.ends[partition] += counts[partition]
        if surprises:
            what = "has lost records" if self.relay.holes else "has been written to by something else"
            raise KafkaTrouble(f"the topic {self.topic} {what}. The relay must find its place again.")

    def _chores(self) -> None:
        topic = self.relay.settings.checkpoints
        for number, recorded, checkpoint in kept_in(self.session.rows, self.checkpoint):
            if checkpoint.size > self.through:
                break
            value = cloudevents.checkpoint(self.source, checkpoint.size, recorded, checkpoint.note)
            self.publisher.add(topic, self.source.encode(), value, cloudevents.HEADERS, 0)
            self.checkpoint = number
            if number % CHECKPOINTS_A_BATCH == 0:
                self.publisher.confirm()
        self.publisher.confirm()
        position, when = self.noted
        if position != self.through or time.monotonic() - when > SIGN_OF_LIFE_S:
            post.note_progress(self.session, self.topic, self.through, self.relay.ledger.clock())
            self.noted = (self.through, time.monotonic())
