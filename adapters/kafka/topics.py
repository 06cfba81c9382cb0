"""The topics of one ledger, and the settings that make them a permanent record."""

import logging
from collections.abc import Iterable
from typing import Any, NamedTuple

from kafka import errors
from kafka.admin import ConfigResource

from adapters.kafka import clients
from adapters.kafka.settings import Settings
from adapters.logs import log
from domain.errors import SafeworkingError
from domain.times import span

PARTITIONS = 6
ANSWERS_KEPT_MS = 30 * 24 * 3600 * 1000

# Without these, the broker itself would drop records.
_KEPT = {"cleanup.policy": "delete", "retention.ms": "-1", "retention.bytes": "-1"}
_EVERY = {"unclean.leader.election.enable": "false", "max.message.bytes": str(clients.MAX_RECORD_BYTES)}


class Wanted(NamedTuple):
    name: str
    configs: dict[str, str]
    # The settings that a service will not run without.
    needs: tuple[str, ...] = ()
    one_partition: bool = False


class Found(NamedTuple):
    name: str
    created: bool
    partitions: int
    replicas: int
    # Empty if this user may not see them.
    configs: dict[str, str]
    # The needed settings that it lacks.
    faults: dict[str, str]

    def row(self) -> dict[str, Any]:
        kept = "unknown"
        if self.configs:
            ms, size = int(self.configs["retention.ms"]), int(self.configs["retention.bytes"])
            limits = [*([span(ms * 1000)] if ms >= 0 else []), *([f"{size:,} bytes"] if size >= 0 else [])]
            limits += ["compacted"] if "compact" in self.configs["cleanup.policy"] else []
            kept = ", ".join(limits) or "for ever"
        shape = {"partitions": self.partitions, "replicas": self.replicas}
        return {"topic": self.name, "created": self.created, **shape, "kept": kept}


def outbound(settings: Settings) -> list[Wanted]:
    return [
        Wanted(settings.events, _KEPT | _EVERY, tuple(_KEPT)),
        Wanted(settings.checkpoints, _KEPT | _EVERY, tuple(_KEPT), one_partition=True),
    ]


def inbound(settings: Settings, inbox: str | None = None) -> list[Wanted]:
    # The broker unpacks what senders compress, so no codec or compression bomb can block the consumer.
    unpacked = {"compression.type": "uncompressed"}
    arrival = {"message.timestamp.type": "LogAppendTime"}
    return [
        Wanted(settings.inbox(inbox), _KEPT | _EVERY | unpacked | arrival, ("cleanup.policy", *unpacked)),
        Wanted(settings.answers, _KEPT | _EVERY | {"retention.ms": str(ANSWERS_KEPT_MS)}),
        Wanted(settings.dead_letters, _KEPT | _EVERY, ("cleanup.policy",), one_partition=True),
    ]


def provide(
    settings: Settings,
    topics: Iterable[Wanted],
    partitions: int = PARTITIONS,
    replicas: int | None = None,
    *,
    mend: bool = False,
) -> list[Found]:
    """Creates those that are missing. With `mend`, also sets right those that are not."""
    with clients.admin(settings) as admin:
        found = []
        for topic in topics:
            created = not _partitions(admin, topic.name) and _create(admin, topic, partitions, replicas)
            if mend and not created:
                outcome = admin.alter_configs([ConfigResource("topic", topic.name, dict(topic.configs))])
                if (said := outcome["topic"][topic.name]) != "OK":
                    raise clients.KafkaTrouble(f"Kafka would not change the topic {topic.name}: {said}.")
            configs = topic.configs if created or mend else _configs(admin, topic.name)
            faults = {name: configs[name] for name in topic.needs if configs and configs[name] != topic.configs[name]}
            parts = _partitions(admin, topic.name)
            copies = min((len(part["replica_nodes"]) for part in parts), default=0)
            found.append(Found(topic.name, created, len(parts), copies, configs, faults))
        return found


def require_fit(found: Iterable[Found]) -> None:
    for topic in found:
        if topic.faults:
            faults = ", ".join(f"{name}={value}" for name, value in topic.faults.items())
            raise SafeworkingError(
                f"the topic {topic.name} has {faults}, so records on it could be lost or unreadable. "
                "Run `safeworking kafka topics --mend`."
            )


def prepare(settings: Settings, topics: Iterable[Wanted]) -> None:
    """What a service does before it starts."""
    found = provide(settings, topics)
    for topic in found:
        if topic.created:
            log("topic.created", topic=topic.name, partitions=topic.partitions, replicas=topic.replicas)
        elif not topic.configs:
            log("topic.unchecked", logging.WARNING, topic=topic.name, reason="this user may not read its settings")
    require_fit(found)


def _partitions(admin: Any, name: str) -> list[dict[str, Any]]:
    (topic,) = admin.describe_topics([name])
    error = errors.for_code(topic["error_code"])
    if error not in (errors.NoError, errors.UnknownTopicOrPartitionError):
        raise error(name)
    return list(topic["partitions"])


def _configs(admin: Any, name: str) -> dict[str, str]:
    described = admin.describe_configs([ConfigResource("topic", name)], config_filter="all")
    return {key: config["value"] for key, config in described["topic"][name].items()}


def _create(admin: Any, topic: Wanted, partitions: int, replicas: int | None) -> bool:
    replicas = replicas or min(3, len(admin.describe_cluster()["brokers"]))
    shape = {
        "num_partitions": 1 if topic.one_partition else partitions,
        "replication_factor": replicas,
        "configs": topic.configs | {"min.insync.replicas": str(replicas // 2 + 1 if replicas > 2 else 1)},
    }
    (outcome,) = admin.create_topics({topic.name: shape}, raise_errors=False)["topics"]
    error = errors.for_code(outcome["error_code"])
    if error not in (errors.NoError, errors.TopicAlreadyExistsError):  # another service may have got there first
        raise clients.KafkaTrouble(f"Kafka would not create the topic {topic.name}: {outcome['error_message']}")
    admin.wait_for_topics([topic.name], admin.config["request_timeout_ms"])
    return error is errors.NoError
