"""Prometheus metrics. Counters are this process's own; gauges are read from the ledger at each scrape."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Protocol

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from adapters.evidence.checkpoints import latest_checkpoint
from adapters.http.background_duties import Duty
from adapters.http.follower import Follower
from adapters.http.shared_trips import Grouped
from adapters.http.silent_sources import Silence
from adapters.ledger import relay_progress
from adapters.ledger.ledger import Ledger
from adapters.ledger.store import StoreError
from domain.errors import BadInput
from domain.times import SECOND
from safeworking.access.keyring import Keyring
from safeworking.answers import Answer


class Measured(Protocol):
    """The parts of a service that the gauges are read from."""

    ledger: Ledger
    keyring: Keyring[Ledger]
    post: Grouped[Any, Any]
    follower: Follower
    silence: Silence
    duties: list[Duty]


class Metrics(Collector):
    def __init__(self, service: Measured) -> None:
        self.service = service
        registry = self.registry = CollectorRegistry()
        self._requests = Counter("safeworking_http_requests", "Requests.", ["route", "status"], registry=registry)
        self._seconds = Histogram("safeworking_http_request_seconds", "Time to answer.", ["route"], registry=registry)
        self._messages = Counter("safeworking_messages", "Messages posted here.", ["outcome"], registry=registry)
        self._refusals = Counter("safeworking_refusals", "Rules that refused a request.", ["rule"], registry=registry)
        for outcome in ("accepted", "refused", "repeat", "rejected"):
            self._messages.labels(outcome)
        ProcessCollector(registry=registry)
        registry.register(self)

    def answered(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).inc()
        if route != "/v1/feed":
            self._seconds.labels(route).observe(seconds)

    def posted(self, results: Iterable[Answer | BadInput]) -> None:
        for result in results:
            if isinstance(result, BadInput):
                self._messages.labels("rejected").inc()
            elif result.repeat:
                self._messages.labels("repeat").inc()
            else:
                self._messages.labels("accepted" if result.accepted else "refused").inc()
                for rule in {finding.rule for finding in result.refusals}:
                    self._refusals.labels(rule).inc()

    def collect(self) -> Iterator[GaugeMetricFamily]:
        service = self.service
        try:
            from_store = list(self._from_store())
        except StoreError:
            from_store = []
        yield _gauge("store_up", "1 if the store answers.", bool(from_store))
        yield from from_store
        yield _gauge("feed_readers", "Open feeds.", service.follower.readers)
        yield _gauge("postings_waiting", "Requests that wait for the writer.", service.post.waiting)
        failing = {duty.name: bool(duty.failure) for duty in service.duties}
        yield _gauges("duty_failing", "1 if a background duty failed when last tried.", "duty", failing)

    def _from_store(self) -> Iterator[GaugeMetricFamily]:
        service = self.service
        ledger, followed = service.ledger, service.follower.position
        signed, relays = latest_checkpoint(ledger), relay_progress.of_every_topic(ledger.store.rows)
        size, now = ledger.size(), ledger.clock()
        yield _gauge("ledger_entries", "Entries in the ledger, from every process.", size)
        lags = {"feed": 0 if followed is None else size - followed, "checkpoint": size - (signed.size if signed else 0)}
        yield _gauges("projection_lag_entries", "Entries that a follower has yet to take in.", "projection", lags)
        yield _gauges("relay_lag_entries", "Entries not yet relayed.", "topic", {t: size - p for t, p, _ in relays})
        unseen = {topic: max(0, now - seen) / SECOND for topic, _, seen in relays}
        yield _gauges("relay_unseen_seconds", "Time since the relay's last sign of life.", "topic", unseen)
        standing = ledger.read.standing_by_verdict()
        yield _gauges("findings", "Findings that stand.", "verdict", standing)
        watched = service.silence.expected()
        silent = {each.source: each.silent(now) for each in watched}
        yield _gauges("source_silent", "1 if a source is past its silence limit, or was never heard.", "source", silent)
        quiet = {each.source: max(0, now - each.heard) / SECOND for each in watched if each.heard}
        yield _gauges("source_quiet_seconds", "Time since a source's last message.", "source", quiet)
        expiries = {each.name: each.expires for each in sorted(service.keyring.live(), key=lambda each: each.expires)}
        left = {name: (expires - now) / SECOND for name, expires in expiries.items()}
        yield _gauges("token_left_seconds", "Time until a name's last token expires.", "name", left)


def _gauge(name: str, said: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"safeworking_{name}", said, value)


def _gauges(name: str, said: str, label: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"safeworking_{name}", said, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
