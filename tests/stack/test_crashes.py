"""kill -9 of each part in turn, under load, with two control areas on one Postgres and one broker."""

import json
from collections import Counter
from contextlib import ExitStack, suppress

import pytest

from adapters.kafka import topics
from adapters.ledger.ledger import Ledger
from adapters.ledger.store import StoreError
from tests.stack.area import Area
from tests.stack.senders import ByHttp, ByKafka
from tests.support.kafka import Broker, read, require_broker
from tests.support.postgres import Postgres
from tests.support.railways import traffic
from tests.support.server import eventually

LONGEST_S = 900


class Loaded:
    """An area under load."""

    def __init__(self, stack, area, processes):
        self.area, self.senders = area, []
        self.ledger = stack.enter_context(Ledger.open(area.db))
        topics.provide(area.kafka, topics.outbound(area.kafka) + topics.inbound(area.kafka), partitions=4)
        stack.callback(area.stop)
        area.start(*processes)
        self.stack = stack

    def load(self, kind, sections, rate):
        messages = traffic(sections, f"{self.area.name}-{kind.__name__}-", mishaps_every=10)
        self.senders.append(sender := kind(self.area, messages, rate, LONGEST_S))
        sender.start()
        self.stack.callback(sender.stop)

    def holds(self, sql, params, least):
        self.area.require_running()
        assert [sender.failure for sender in self.senders if sender.failure] == []
        with suppress(StoreError):
            return (self.ledger.store.rows(sql, params)[0][0] or 0) >= least

    def acknowledges(self, sender, more=12):
        """Waits for a sender to be acknowledged some more, and gives the ids of its latest."""
        wanted = len(sender.acknowledged) + more
        eventually(lambda: sender.failure or len(sender.acknowledged) >= wanted)
        return list({message["id"] for message in sender.acknowledged[-more:]})

    def records(self, ids):
        sql = "SELECT count(*) FROM stored_events WHERE message_id = ANY(?)"
        eventually(lambda: self.holds(sql, [ids], len(ids)))

    def relays(self):
        size = self.ledger.size()
        eventually(lambda: self.holds("SELECT max(position) FROM relay_progress", [], size))

    def flows(self):
        """Waits until fresh messages have gone all the way through."""
        for sender in self.senders:
            self.records(self.acknowledges(sender))
        self.relays()


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def test_nothing_acknowledged_is_lost_or_doubled_when_each_part_is_killed_under_load(stack, tmp_path):
    require_broker()
    stack.callback((broker := Broker()).remove)
    stack.callback((postgres := Postgres()).remove)
    broker.start()
    postgres.start()

    def area(name):
        return Area(name, tmp_path, postgres.new_database(), broker.address, SAFEWORKING_KAFKA_SESSION_TIMEOUT="4")

    north = Loaded(stack, area("north"), ["server", "relay-1", "consumer-1"])
    south = Loaded(stack, area("south"), ["relay", "consumer"])
    north.load(ByKafka, range(1, 6), 100)
    north.load(ByHttp, [6], 30)
    south.load(ByKafka, range(1, 7), 30)
    by_kafka, by_http = north.senders
    north.flows()

    # A second consumer joins, and the group rebalances. A second relay is started by mistake.
    north.area.start("consumer-2", "relay-2")
    shares = lambda: [north.area.share(name) for name in ("consumer-1", "consumer-2")]  # noqa: E731
    eventually(lambda: sorted(shares()) == [[0, 1], [2, 3]])
    eventually(lambda: "relay.standing_by" in north.area.log("relay-2"))
    north.flows()

    for name in ("server", "relay-1", "consumer-1"):
        north.area.kill(name)
    north.area.start("server")
    north.flows()
    assert north.area.share("consumer-2") == [0, 1, 2, 3]

    # A consumer and a relay come back while Postgres is down, and wait for it.
    postgres.kill()
    before = {name: north.area.log(name).count("store.away") for name in ("consumer-1", "relay-1")}
    north.area.start(*before)
    eventually(lambda: all(north.area.log(name).count("store.away") > count for name, count in before.items()))
    north.acknowledges(by_kafka, 50)
    postgres.start()
    north.flows()

    broker.kill()
    north.records(north.acknowledges(by_http, 30))  # while Kafka is down, recording carries on
    broker.start()
    north.flows()
    south.flows()

    for each in (north, south):
        for sender in each.senders:
            sender.stop()
    for each in (north, south):
        check(each)


def check(loaded):
    area, ledger = loaded.area, loaded.ledger
    sent = [message for sender in loaded.senders for message in sender.acknowledged]
    loaded.records([message["id"] for message in sent])
    writers = [name for name in area.processes if not name.startswith("relay")]
    asked = {message["id"] for message in loaded.senders[0].acknowledged if message.get("request")}

    assert asked

    def answers():
        return [json.loads(record.value)["data"] for record in read(area.kafka, area.kafka.answers)]

    eventually(lambda: asked <= {answer["id"] for answer in answers()})
    assert set(area.stop(*writers).values()) == {0}
    loaded.relays()
    assert set(area.stop().values()) == {0}

    entries = [json.loads(stored.state) for stored in ledger.stored()]
    messages = {e["position"]: e["event"] for e in entries if e["kind"] == "message"}
    counts = Counter(event["message"]["id"] for event in messages.values())
    assert {counts[message["id"]] for message in sent} == {1}
    assert all(name.startswith((area.name, "tick-")) for name in counts)
    for answer in answers():
        event = messages[answer["position"]]
        assert (event["message"]["id"], not event.get("refused")) == (answer["id"], answer["accepted"])
    assert read(area.kafka, area.kafka.dead_letters) == []

    # Leaving out repeats, the topic has every entry, and each section's in order.
    firsts = {}
    for record in read(area.kafka, area.kafka.events):
        event = json.loads(record.value)
        firsts.setdefault(event["id"], event["data"])
    by_section = lambda entry: entry["stream"]  # noqa: E731
    assert sorted(firsts.values(), key=by_section) == sorted(entries, key=by_section)
    assert f"agree on {len(entries):,} entries" in area.run("kafka", "compare")
    area.run("verify")
