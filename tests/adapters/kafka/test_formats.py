"""What needs no broker: the settings, and the records that have been released."""

import json
import socket
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from click.testing import CliRunner

from adapters.cli import cli
from adapters.kafka import clients, cloudevents
from adapters.kafka import dead_letters as letters
from adapters.kafka.settings import Settings
from adapters.ledger.mapper import row_of
from safeworking.entries import TooNew, decode, leaf_hash

ENTRY, CHECKPOINT, LABEL = (Path(__file__).parent / "released-1.jsonl").read_bytes().splitlines()


def test_records_of_the_first_release_are_still_read_and_written_alike():
    found = cloudevents.read_entry(ENTRY)
    assert (found.position, found.partitions) == (3, 6)
    assert leaf_hash(found.state).hex().startswith("2c50569d5860c889")
    row = row_of(decode(found.state), found.state, 0)
    again = (row.position, row.originator_id, row.topic, row.state, row.recorded_us, row.at_us)
    assert cloudevents.entry(found.source, 6, again) == ENTRY
    signed = cloudevents.read_checkpoint(CHECKPOINT)
    assert cloudevents.checkpoint(signed.source, signed.size, row.recorded_us, signed.note) == CHECKPOINT
    assert letters.read_label(LABEL).place == ("western.inbox", 2, 41, 1772392520000)


def test_a_section_keeps_the_partition_that_any_kafka_client_gives_its_key():
    assert [cloudevents.partition_of(key, 1000) for key in ("a", "ab", "123456789")] == [524, 434, 566]


def test_records_from_a_newer_release_are_refused():
    with pytest.raises(TooNew):
        cloudevents.read_entry(ENTRY.replace(b'"formatversion":1', b'"formatversion":2'))
    with pytest.raises(TooNew):
        letters.read_label(json.dumps({"v": 2}).encode())


@pytest.mark.parametrize(
    "value",
    [
        None,
        b"",
        b"[]",
        b'[1,"data":',
        CHECKPOINT,
        ENTRY[:-1] + b"\n",
        ENTRY.replace(b'"partitions":6', b'"partitions":0'),
    ],
)
def test_what_the_relay_did_not_write_is_not_taken_for_an_entry(value):
    assert cloudevents.read_entry(value) is None


@pytest.fixture
def nobody():
    """An address of our own, at which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


@pytest.mark.parametrize("command", ["relay", "consume", "kafka topics", "kafka restore", "kafka dead-letters"])
def test_there_is_no_default_broker(command):
    result = CliRunner().invoke(cli, command)
    assert (result.exit_code, "SAFEWORKING_KAFKA_BROKERS" in result.output) == (2, True)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--brokers {nobody},", "HOST:PORT"),
        ("--brokers kafka://{nobody}", "HOST:PORT"),
        ("--prefix ../up", "cannot name a topic"),
        ("--inbox a/b", "cannot name a topic"),
        ("--sasl PLAIN --sasl-user relay", "SAFEWORKING_KAFKA_PASSWORD"),
        ("--sasl-user relay", "Give --sasl"),
        ("--tls-ca {file}", "not a file of PEM certificates"),
        ("--tls-cert {file}", "PEM pair"),
        ("--tls-key {file}", "--tls-cert"),
        ("--timeout 1", "Check that it is running"),
    ],
)
def test_a_wrong_setting_is_named_with_its_remedy(options, said, nobody):
    words = [word.format(nobody=nobody, file=__file__) for word in options.split()]
    result = CliRunner().invoke(cli, ["kafka", "topics", "--brokers", nobody, *words])
    assert (result.exit_code, said in result.output) == (2, True), result.output


@pytest.mark.parametrize("client", [clients.admin, clients.consumer, clients.publisher])
def test_an_outage_leaves_no_threads_behind(client, nobody):
    before = set(threading.enumerate())
    with pytest.raises(clients.KafkaTrouble), client(Settings(nobody, timeout_s=0.6)):
        pass
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()


@pytest.mark.parametrize("command", ["relay", "consume"])
def test_a_service_does_not_wait_for_a_database_that_postgres_says_is_not_there(command, postgres_db, nobody):
    url = urlsplit(postgres_db)._replace(path="/no_such_database").geturl()
    done = subprocess.run(
        [sys.executable, "-m", "adapters.cli", command, "--db", url, "--brokers", nobody],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 2 and "no_such_database" in done.stderr and "store.away" not in done.stderr
