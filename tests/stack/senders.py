"""Steady traffic into an area, by HTTP or by Kafka, from a sender that tries again until it is acknowledged."""

import json
import threading
import time
from contextlib import contextmanager
from itertools import islice

import httpx

from adapters.kafka import clients


class Sender(threading.Thread):
    def __init__(self, area, messages, rate, seconds):
        """Sends (section, message) pairs, `rate` a second. It stops by itself after `seconds`."""
        super().__init__(daemon=True)
        self.area, self.messages, self.rate = area, messages, rate
        self.acknowledged = []
        self.failure = None
        self._deadline, self._stopping = time.monotonic() + seconds, threading.Event()

    def run(self):
        size, batch, due = max(1, round(self.rate / 20)), [], time.monotonic()
        while not self._over(0.2 if batch else 0):
            try:
                with self.connection() as send:
                    while not self._over(due - time.monotonic()):
                        due = max(due + size / self.rate, time.monotonic())
                        batch = batch or list(islice(self.messages, size))
                        send(batch)
                        self.acknowledged += [message for _, message in batch]
                        batch = []
            except (clients.KafkaTrouble, httpx.TransportError, ConnectionError):
                pass  # the batch in hand goes again
            except Exception as error:
                self.failure = error
                return

    def _over(self, wait):
        return self._stopping.wait(max(wait, 0)) or time.monotonic() > self._deadline

    def stop(self):
        self._stopping.set()
        self.join(120)


class ByHttp(Sender):
    @contextmanager
    def connection(self):
        headers = {"Authorization": f"Bearer {self.area.token}"}
        with httpx.Client(base_url=self.area.url, headers=headers, timeout=60, trust_env=False) as client:

            def send(batch):
                for _, message in batch:
                    answer = client.post("/v1/messages", json=message)
                    if answer.status_code == 503:
                        raise ConnectionError
                    assert answer.status_code in (201, 409), f"{answer.status_code} {answer.text}"

            yield send


class ByKafka(Sender):
    @contextmanager
    def connection(self):
        with clients.publisher(self.area.kafka) as publisher:

            def send(batch):
                for section, message in batch:
                    publisher.add(self.area.kafka.inbox(), section.encode(), json.dumps(message).encode(), ())
                publisher.confirm()

            yield send
