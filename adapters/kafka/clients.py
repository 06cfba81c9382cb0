"""kafka-python's three clients, set up so that they lose nothing, leave nothing running and say why they failed."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer
from kafka.errors import (
    AuthorizationError,
    KafkaConnectionError,
    KafkaError,
    KafkaTimeoutError,
    MessageSizeTooLargeError,
    SaslAuthenticationFailedError,
)
from kafka.net.compat import KafkaNetClient

from adapters.kafka import header_names
from adapters.kafka.settings import Settings
from domain.errors import SafeworkingError

MAX_RECORD_BYTES = 32 << 20
BATCH_BYTES = 900_000

Headers = Sequence[tuple[str, bytes]]


class KafkaTrouble(SafeworkingError):
    """Kafka failed, refused or cannot be reached. Trying again later is safe."""


class _Complaints(logging.Handler):
    """The library gives a wrong password or certificate as a plain time-out, and only logs the reason."""

    last = ""

    def emit(self, record: logging.LogRecord) -> None:
        for cause in record.args if isinstance(record.args, tuple) else ():
            telling = isinstance(cause, SaslAuthenticationFailedError) or "Handshake failed: [SSL" in str(cause)
            if telling or (isinstance(cause, KafkaConnectionError) and not self.last):
                self.last = str(cause)


_complaints = _Complaints(logging.WARNING)
logging.getLogger("kafka").addHandler(_complaints)
logging.getLogger("kafka").propagate = False  # it logs each attempt; `keep_going` logs each outage
header_names.tolerate_any()


@contextmanager
def explained(settings: Settings) -> Iterator[None]:
    try:
        yield
    except AuthorizationError as error:
        refusal = f"Kafka at {settings.brokers} refused: {str(error)[:400]}."
        raise KafkaTrouble(f"{refusal} Check this user's ACLs.") from error
    except MessageSizeTooLargeError as error:
        raise KafkaTrouble("a record is too large for its topic. Run `safeworking kafka topics --mend`.") from error
    except KafkaError as error:
        why, _complaints.last = _complaints.last, ""
        remedy = "Check that it is running, and check --brokers and the TLS and SASL settings."
        # A broker hangs up as it refuses a sign-in, and the library often sees only that.
        if settings.sasl and isinstance(error, KafkaTimeoutError) and re.search("Authentication|disconnected", why):
            remedy = "Check --sasl, and the user and password."
        raise KafkaTrouble(f"Kafka at {settings.brokers}: {_brief(why or error)}. {remedy}") from error


def _brief(error: object) -> str:
    return re.sub(r"^(\[Error \d+\] )?((Kafka|Sasl)\w+Error: )+(?=.)", "", str(error))[:400].rstrip(".")


def _connect(kind: Any, settings: Settings, **config: Any) -> Any:
    networks: list[Any] = []

    def network(**given: Any) -> Any:
        networks.append(KafkaNetClient(**given))
        return networks[-1]

    try:
        client = kind(**settings.connection(), **config, kafka_client=network)
    except BaseException:
        # A client that fails to start leaves its thread and sockets behind, and an outage would pile them up.
        for each in networks:
            each.close()
        raise
    _complaints.last = ""
    return client


@contextmanager
def admin(settings: Settings) -> Iterator[Any]:
    with explained(settings), _connect(KafkaAdminClient, settings) as client:
        yield client


@contextmanager
def consumer(settings: Settings, **config: Any) -> Iterator[Any]:
    always = {"enable_auto_commit": False, "allow_auto_create_topics": False, "metrics_enabled": False}
    with explained(settings):
        client = _connect(KafkaConsumer, settings, isolation_level="read_committed", **always, **config)
        try:
            yield client
        finally:
            with suppress(KafkaError):
                client.close(autocommit=False, timeout_ms=2000)


class Publisher:
    """Gathers records, and sends them on `confirm`."""

    def __init__(self, producer: Any, timeout_s: float) -> None:
        self._producer = producer
        self._timeout_s = timeout_s
        self._sent: list[Any] = []

    def add(
        self, topic: str, key: bytes | None, value: bytes | None, headers: Headers, partition: int | None = None
    ) -> None:
        key = b"" if key is None and value is None else key  # the library insists on one or the other
        self._sent.append(self._producer.send(topic, value, key, list(headers), partition))

    def confirm(self) -> list[Any]:
        """Where each record now is, on every in-sync replica. `flush` alone would not tell of a failure."""
        sent, self._sent = self._sent, []
        if sent:
            self._producer.flush(self._timeout_s)
        return [future.get(self._timeout_s) for future in sent]


@contextmanager
def publisher(settings: Settings) -> Iterator[Publisher]:
    with explained(settings):
        producer = _connect(
            KafkaProducer,
            settings,
            acks="all",
            enable_idempotence=True,
            # Nothing leaves before `confirm`, so up to BATCH_BYTES for a partition is one batch: all there or none.
            linger_ms=600_000,
            delivery_timeout_ms=1_800_000,
            batch_size=BATCH_BYTES,
            max_request_size=MAX_RECORD_BYTES,
            max_block_ms=int(settings.timeout_s * 1000),
            allow_auto_create_topics=False,
            metrics_enabled=False,
        )
        try:
            yield Publisher(producer, settings.timeout_s)
        finally:
            # `close` flushes first, and if that times out it leaves the sender running. What is unconfirmed can go.
            producer._sender.force_close()
            producer._sender.join(2)
            with suppress(KafkaError):
                producer.close(timeout=0)
