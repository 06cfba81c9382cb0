"""The live service, by HTTP and by Kafka: how much it sustains, and how soon a message reaches its readers.

A delay runs from when a message was due to be sent, so a sender that is held up cannot hide it.
"""

import asyncio
import gc
import statistics
import time
from contextlib import AsyncExitStack, ExitStack, contextmanager
from itertools import islice

import psutil
import tomli_w

from adapters.simulation.network import generated
from tests.bench.baselines import SECTIONS
from tests.bench.live_load import WAIT_S, Fell, feed_readers, in_lots, kafka_ends, lanes, outgoing, poster, stamped
from tests.bench.running import say
from tests.stack.area import Area
from tests.support.kafka import Broker, Unavailable

RATE, READERS, SENDERS = 500, 50, 50
LEAD_IN_S, PACED_S, FLAT_OUT_S = 4, 10, 5
# Enough for everyone to sign on, all equipment to report, and the first trains to run.
WARM_UP = 8000
# The most that a run can send. Its time usually ends first.
MOST_SINGLES, MOST_IN_BULK = 20_000, 80_000
ARRAY, ARRAY_SENDERS = 500, 2
ON_THE_WAY = 3000


def measure(stores):
    layout = generated(SECTIONS, 1)
    messages = list(islice(outgoing(layout), WARM_UP + RATE * (LEAD_IN_S + PACED_S) + MOST_SINGLES + MOST_IN_BULK))
    gc.freeze()  # or collecting would stall the readers, and count as delay
    _run(stores, layout, "HTTP", _by_http, iter(messages))
    with ExitStack() as stack:
        try:
            stack.callback((broker := Broker(fast=True)).remove)
        except Unavailable as why:
            say(stores.name, "Kafka", "skipped", why)
        else:
            _run(stores, layout, "Kafka", _by_kafka, iter(messages), broker.start().address)
    gc.unfreeze()


def _run(stores, layout, way, work, messages, broker=None):
    toml = tomli_w.dumps(layout.model_dump(mode="json", exclude_defaults=True))
    area = Area(way.lower(), stores.folder / stores.name, stores.new(), broker, toml)
    longest_s = LEAD_IN_S + PACED_S + 2 * FLAT_OUT_S + 5 * WAIT_S
    try:
        if broker:
            area.run("kafka", "topics")
        area.start("server", *(("consumer", "relay") if broker else ()))
        area.await_server()
        asyncio.run(asyncio.wait_for(work(area, messages, lambda *row: say(stores.name, *row)), longest_s))
        area.require_running()
    except (Fell, TimeoutError) as error:
        raise SystemExit(f"{way} on {stores.name}: {str(error) or 'it did not finish in time'}") from None
    finally:
        area.stop()
    stores.drop(area.db)


async def _by_http(area, messages, row):
    await _post_flat_out(area, islice(messages, WARM_UP), 1, ARRAY, WAIT_S)
    paced = list(islice(messages, RATE * PACED_S))
    async with AsyncExitStack() as stack:
        readers = await stack.enter_async_context(feed_readers(area, READERS))
        senders = [(await stack.enter_async_context(poster(area)), lane) for lane in lanes(paced, SENDERS)]
        due = _timetable(paced)

        async def send(post, lane):
            for message in lane:
                await asyncio.sleep(due[message.id] - time.time())
                await post(message.at(due[message.id]))

        with _cpu(area) as used:
            await asyncio.gather(*(send(*sender) for sender in senders))
            delays = await _delays(readers, due)
    requests = f"{sum(message.request for message in paced) / len(paced):.1%} requests"
    row(f"HTTP to the feed, at {RATE}/s with {READERS} readers, {requests}", delays, used(len(paced)))
    for work, senders, size, most in (
        (f"HTTP, single messages from {SENDERS} senders", SENDERS, 1, MOST_SINGLES),
        (f"HTTP, arrays of {ARRAY} from {ARRAY_SENDERS} senders", ARRAY_SENDERS, ARRAY, MOST_IN_BULK),
    ):
        share = list(islice(messages, most))
        with _cpu(area) as used:
            count, seconds = await _post_flat_out(area, share, senders, size, FLAT_OUT_S)
        row(work, f"{count / seconds:,.0f}/s", used(count))


async def _post_flat_out(area, messages, senders, size, seconds):
    """Each sender posts again as soon as it is answered. Gives how many were recorded, and in how long."""
    shares, start, counts = lanes(messages, senders), time.monotonic(), []

    async def send(lane):
        async with poster(area) as post:
            for lot in in_lots(lane, size):
                if time.monotonic() - start > seconds:
                    break
                bodies = stamped(lot)
                await post(bodies[0] if size == 1 else b"[%b]" % b",".join(bodies))
                counts.append(len(lot))

    await asyncio.gather(*map(send, shares))
    return sum(counts), time.monotonic() - start


async def _by_kafka(area, messages, row):
    async with kafka_ends(area) as (produce, topic):
        await _produce_flat_out(produce, topic, islice(messages, WARM_UP), WAIT_S)
        # Java is still compiling the broker's path for small requests, and takes a core to do it.
        topic.taken(await _produce_paced(produce, topic, list(islice(messages, RATE * LEAD_IN_S))))
        paced = list(islice(messages, RATE * PACED_S))
        async with feed_readers(area, READERS) as readers:
            with _cpu(area) as used:
                due = await _produce_paced(produce, topic, paced)
                to_feed, to_topic = await _delays(readers, due), await _delays([topic], due)
        row(f"Kafka in to the feed, at {RATE}/s with {READERS} readers", to_feed, used(len(paced)))
        row("... and to Kafka out", to_topic)
        with _cpu(area) as used:
            count, seconds = await _produce_flat_out(produce, topic, messages, FLAT_OUT_S)
        row(f"Kafka in to Kafka out, with up to {ON_THE_WAY:,} on the way", f"{count / seconds:,.0f}/s", used(count))


async def _produce_paced(produce, topic, messages):
    """Gives when each was due, once all have come out."""
    due = _timetable(messages)
    for message in messages:
        await asyncio.sleep(due[message.id] - time.time())
        produce(message, message.at(due[message.id]))
    await topic.reaches(len(due))
    return due


async def _produce_flat_out(produce, topic, messages, seconds):
    """Gives how many came out on the relay's topic, and how long it was from the first in to the last out."""
    start, sent = time.time(), []
    for lot in in_lots(messages, ARRAY):
        await topic.reaches(len(sent) + len(lot) - ON_THE_WAY)
        if time.time() - start > seconds:
            break
        for message, body in zip(lot, stamped(lot), strict=True):
            produce(message, body)
            sent.append(message.id)
    await topic.reaches(len(sent))
    return len(sent), max(topic.taken(sent).values()) - start


def _timetable(messages):
    start = time.time() + 0.1
    return {message.id: start + number / RATE for number, message in enumerate(messages)}


async def _delays(readers, due):
    """Over every message at every reader."""
    for reader in readers:
        await reader.reaches(len(due))
    delays = [when - due[id] for reader in readers for id, when in reader.taken(due).items()]
    centiles = statistics.quantiles(delays, n=100)
    return f"median {centiles[49] * 1000:,.0f} ms, 99th percentile {centiles[98] * 1000:,.0f} ms"


@contextmanager
def _cpu(area):
    """Gives a function that, after the block, words what each process used for so many messages."""

    def seconds():
        return {name: sum(psutil.Process(each.pid).cpu_times()[:2]) for name, each in area.processes.items()}

    def used(count):
        each = (f"{name} {(after[name] - before[name]) / count * 1000:.2f}" for name in before)
        return f"ms of CPU a message: {', '.join(each)}"

    before = seconds()
    yield used
    after = seconds()
