import secrets
import threading
from contextlib import contextmanager

import pytest
from click.testing import CliRunner

from adapters import logs
from adapters.cli import cli
from adapters.evidence.keys import create_ledger
from adapters.kafka import topics
from adapters.kafka.outages import keep_going
from adapters.kafka.settings import Settings
from tests.support.certificates import Authority
from tests.support.kafka import Broker, require_broker
from tests.support.railways import corridor


@pytest.fixture(scope="session")
def authority(tmp_path_factory):
    return Authority(tmp_path_factory.mktemp("certificates"))


@pytest.fixture(scope="session")
def broker(authority):
    """On its plain listener anyone may do anything. On the two with TLS, a user may do only what an ACL allows."""
    require_broker()
    module = "org.apache.kafka.common.security.scram.ScramLoginModule required;"
    guarded = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": authority.issue("broker"),
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": authority.file,
        "listener.name.mutual.ssl.client.auth": "required",
        "sasl.enabled.mechanisms": "SCRAM-SHA-512",
        "listener.name.signin.scram-sha-512.sasl.jaas.config": module,
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS",
    }
    broker = Broker(settings=guarded, listeners={"MUTUAL": "SSL", "SIGNIN": "SASL_SSL"})
    try:
        yield broker.start()
    finally:
        broker.remove()


@pytest.fixture
def bare(broker):
    """Settings for topics that nobody has created."""
    return Settings(broker.address, f"area-{secrets.token_hex(4)}", timeout_s=60)


@pytest.fixture
def settings(bare):
    topics.provide(bare, topics.outbound(bare) + topics.inbound(bare), partitions=3)
    return bare


@pytest.fixture
def ledger(sqlite_db):
    with create_ledger(sqlite_db, corridor(4)) as ledger:
        yield ledger


@pytest.fixture
def run(bare, sqlite_db, monkeypatch):
    """Runs a command with its settings in the environment, checks how it exits, and gives what it printed."""
    monkeypatch.setattr(logs, "configure", lambda level: None)  # it would take this process's logs from pytest

    def run(*words, exits=0, db=sqlite_db, **more):
        ours = {"brokers": bare.brokers, "prefix": bare.prefix, "timeout": bare.timeout_s, **more}
        env = {f"SAFEWORKING_KAFKA_{name.upper()}": str(value) for name, value in ours.items()}
        result = CliRunner().invoke(
            cli, list(map(str, words)), env={**env, "SAFEWORKING_DB": str(db)}, catch_exceptions=False
        )
        assert result.exit_code == exits, result.output
        return result.stdout if exits == 0 else result.output

    return run


@pytest.fixture
def running():
    """Runs `make(stop)`, a relay or a consumer, on a thread. What stopped it is in its `failures`."""

    @contextmanager
    def running(make):
        stop = threading.Event()
        service = make(stop)
        service.failures = []

        def work():
            try:
                keep_going(service.run, stop)
            except Exception as error:
                service.failures.append(error)

        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        try:
            yield service
        finally:
            stop.set()
            thread.join(120)
            assert not thread.is_alive()

    return running
