"""A real Kafka broker on loopback: one KRaft node, from the Maven jars that broker/pom.xml pins."""

import base64
import fcntl
import hashlib
import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from kafka import KafkaAdminClient, KafkaProducer
from kafka.errors import KafkaError

from adapters.kafka.scan import scanning
from tests.support import needs
from tests.support.ports import reserved_port

POM = Path(__file__).parent / "broker" / "pom.xml"
CACHE = Path(__file__).parents[2] / ".cache"
COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
QUICK_START = ["-XX:TieredStopAtLevel=1", "-Xmx384m"]


class Unavailable(Exception):
    """This machine cannot run a broker."""


def java():
    home = os.environ.get("JAVA_HOME")
    found = (home and shutil.which("java", path=Path(home) / "bin")) or shutil.which("java")
    said = subprocess.run([found, "-version"], capture_output=True, text=True).stderr if found else ""
    if not (version := re.search(r'version "(\d+)', said)) or int(version[1]) < 17:
        raise Unavailable("the Kafka broker needs Java 17 or later, and there is none on PATH or in JAVA_HOME")
    return found


def jars():
    """The folder of the broker's jars. Maven fetches them the first time, from wherever it is set up to."""
    folder = CACHE / f"kafka-{hashlib.sha256(POM.read_bytes()).hexdigest()[:12]}"
    CACHE.mkdir(exist_ok=True)
    with (CACHE / "kafka.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            if not (maven := shutil.which("mvn")):
                raise Unavailable("the Kafka broker's jars are fetched with Maven, and there is no `mvn` on PATH")
            with tempfile.TemporaryDirectory(dir=CACHE) as work:
                shutil.copy(POM, work)
                command = [maven, "-q", "-B", COPY_JARS, "-DincludeScope=runtime", "-DoutputDirectory=jars"]
                done = subprocess.run(command, cwd=work, capture_output=True, text=True)
                if done.returncode:
                    raise Unavailable(f"Maven could not fetch the Kafka broker's jars: {done.stdout[:600]}")
                (Path(work) / "jars").rename(folder)
    return folder


class Broker:
    def __init__(self, *, fast=False, settings=None, listeners=None):
        """`fast` starts slower and runs faster, as a benchmark needs. `listeners` adds some: {name: protocol}."""
        tuning = ["-Xmx1g"] if fast else QUICK_START
        quiet = ["-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-Djava.net.preferIPv4Stack=true"]
        self._java = [java(), *tuning, "-XX:+UseSerialGC", "-XX:-UsePerfData", *quiet, "-cp", f"{jars()}/*"]
        self.folder = Path(tempfile.mkdtemp(prefix="safeworking-kafka-"))
        self.process = None
        protocols = {"PLAIN": "PLAINTEXT", "CONTROLLER": "PLAINTEXT", **(listeners or {})}
        self.addresses = {name: f"127.0.0.1:{reserved_port()}" for name in protocols}
        self.address = self.addresses["PLAIN"]
        listening = ",".join(f"{name}://{address}" for name, address in self.addresses.items())
        everything = {
            "process.roles": "broker,controller",
            "node.id": 1,
            "controller.quorum.voters": f"1@{self.addresses['CONTROLLER']}",
            "controller.listener.names": "CONTROLLER",
            "inter.broker.listener.name": "PLAIN",
            "listeners": listening,
            "advertised.listeners": listening,
            "listener.security.protocol.map": ",".join(f"{name}:{protocol}" for name, protocol in protocols.items()),
            "log.dirs": self.folder / "data",
            "log.cleaner.enable": "false",
            "log.index.size.max.bytes": 1 << 20,
            "auto.create.topics.enable": "false",
            "group.initial.rebalance.delay.ms": 0,
            "group.min.session.timeout.ms": 1000,
            "offsets.topic.num.partitions": 1,
            "offsets.topic.replication.factor": 1,
            "transaction.state.log.num.partitions": 1,
            "transaction.state.log.replication.factor": 1,
            "transaction.state.log.min.isr": 1,
            # A killed broker may not register again until its old session has run out.
            "broker.heartbeat.interval.ms": 500,
            "broker.session.timeout.ms": 4000,
            **(settings or {}),
        }
        (self.folder / "server.properties").write_text("".join(f"{k}={v}\n" for k, v in everything.items()))
        cluster = base64.urlsafe_b64encode(b"\x04" + secrets.token_bytes(15)).decode().rstrip("=")
        command = [*self._java, "kafka.tools.StorageTool", "format", "-t", cluster, "-c", "server.properties"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if done.returncode:
            self.remove()
            raise RuntimeError(f"Kafka's storage was not formatted:\n{done.stdout}{done.stderr}")

    def start(self):
        with (self.folder / "log").open("ab") as log:
            command = [*self._java, "kafka.Kafka", "server.properties"]
            self.process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log, start_new_session=True)
        deadline = time.monotonic() + 240
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError, KafkaError):
                socket.create_connection(self.address.split(":"), timeout=5).close()
                KafkaAdminClient(bootstrap_servers=self.address).close()
                return self
            time.sleep(0.1)
        raise RuntimeError(f"Kafka did not start:\n{(self.folder / 'log').read_text()[-4000:]}")

    def kill(self):
        """kill -9. `start` recovers."""
        self.process.kill()
        self.process.wait()

    def remove(self):
        if self.process:
            self.kill()  # its data goes next, so there is nothing to shut down for
        shutil.rmtree(self.folder, ignore_errors=True)


def require_broker():
    """Skips the test, with the reason, on a machine that cannot run a broker."""
    try:
        java()
        jars()
    except Unavailable as why:
        needs.missing(str(why))


def send(settings, topic, values, key=None, **more):
    """Puts records on a topic as any client would, and waits until the broker has them. Plain data goes as JSON."""
    with KafkaProducer(**settings.connection(), max_request_size=8 << 20, **more) as producer:
        as_bytes = (json.dumps(value).encode() if isinstance(value, dict) else value for value in values)
        return [sent.get(60) for sent in [producer.send(topic, value, key) for value in as_bytes]]


def read(settings, topic):
    """Every record on a topic now."""
    with scanning(settings, topic) as scan:
        return list(scan.records())
