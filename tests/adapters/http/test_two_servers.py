"""Real server processes on one Postgres database."""

from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from threading import Barrier

import pytest

from adapters.evidence.keys import create_ledger
from adapters.evidence.verify import verify
from safeworking.access.tokens import revoke
from safeworking.answers import Submission
from safeworking.recording.submissions import Batch
from tests.support.ledgers import standing
from tests.support.postgres import Postgres
from tests.support.server import WAIT_S, Server, add_token, eventually, feed
from tests.support.two_sections import LAYOUT, at_rest, note, report, request

ROUNDS = 200
WAITING = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"


@pytest.fixture(scope="module")
def database():
    own = Postgres()  # its own, since a test kills it
    try:
        yield own.start()
    finally:
        own.remove()


@pytest.fixture(scope="module")
def pair(database):
    db = database.new_database()
    with (
        create_ledger(db, LAYOUT) as ledger,
        Server(db, "--checkpoint-seconds", "0") as one,
        Server(db, "--checkpoint-seconds", "0") as two,
    ):
        token = add_token(db)
        with one.client(token) as first, two.client(token) as second:
            yield ledger, (one, two), (first, second)


def test_of_two_conflicting_requests_to_two_servers_exactly_one_succeeds(pair):
    ledger, _, clients = pair
    assert clients[0].post("/v1/messages", json=at_rest()).status_code == 200
    signals, together, winners = ("EAST-1", "EAST-2"), Barrier(2), []

    def ask(client, signal):
        message = request("signal.cleared", signal=signal)
        together.wait(WAIT_S)
        return client.post("/v1/messages", json=message)

    with ThreadPoolExecutor(2) as pool:
        for _ in range(ROUNDS):
            answers = list(pool.map(ask, clients, signals))
            statuses = [answer.status_code for answer in answers]
            assert sorted(statuses) == [201, 409]
            winners.append(won := statuses.index(201))
            last = max(answer.json()["time"] for answer in answers)
            replaced = report("signal.replaced", signal=signals[won], time=last)
            assert clients[len(winners) % 2].post("/v1/messages", json=replaced).status_code == 201
    assert set(winners) == {0, 1}, "one server always won, so they never raced"
    assert {finding.verdict for finding in standing(ledger)} == {"refused"}
    assert not verify(ledger.store.url, rejudge=True).damage


@pytest.mark.parametrize("commits", [True, False], ids=["and then commits", "and then dies"])
def test_a_writer_that_stalls_before_its_commit_makes_nothing_skip_an_event(pair, commits):
    ledger, _, clients = pair
    start, stalled = ledger.size(), request("signal.cleared", signal="WEST-1")
    clients[0].post("/v1/messages", json=report("track.occupied", track="W2"))
    with feed(clients[0], after=start) as one, feed(clients[1], after=start) as two, ThreadPoolExecutor(2) as pool:
        try:
            with ledger.writing() as writer:
                Batch(writer, [Submission(stalled)]).record()
                writer.flush()  # its entries have their positions, and are in the table
                later = [pool.submit(client.post, "/v1/messages", json=note()) for client in clients]
                # A ledger that let them past would commit later positions first, and the feeds would move on.
                eventually(lambda: ledger.store.rows(WAITING)[0][0] >= 2 or any(each.done() for each in later))
                for client in clients:
                    assert stalled["id"] not in client.get("/v1/events", params={"type": "signal"}).text
                if not commits:
                    raise InterruptedError
        except InterruptedError:
            pass
        assert [each.result().status_code for each in later] == [201, 201]
        positions = list(range(start + 1, ledger.size() + 1))
        for events in (one, two):
            told = list(islice(events, len(positions)))
            assert [each.id for each in told] == positions
            assert (stalled["id"] in [each.data.get("id") for each in told]) == commits
    for client in clients:
        findings = client.get("/v1/findings", params={"section": "west", "verdict": "refused", "limit": 1000}).json()
        assert (stalled["id"] in [row["message"] for row in findings["items"]]) == commits


def test_a_token_granted_or_revoked_elsewhere_takes_effect_at_once(pair):
    ledger, servers, _ = pair
    token = add_token(ledger.store.url, "auditor-1", "auditor")
    with servers[0].client(token) as first, servers[1].client(token) as second, feed(second) as events:
        assert first.get("/v1/session").status_code == 200
        revoke(ledger, "auditor-1", "account:test")
        assert [client.get("/v1/session").status_code for client in (first, second)] == [401, 401]
        assert [each.event for each in events] == ["ended"]
    assert not any(token[3:] in server.log() for server in servers)


def test_while_the_store_is_away_the_answer_is_503_and_the_service_then_recovers(pair, database):
    ledger, servers, (client, _) = pair
    before, message = client.post("/v1/messages", json=report("heartbeat")).json(), report("heartbeat")
    with feed(client, after=before["position"]) as events:
        database.kill()
        try:
            assert list(events) == []  # it ends, and does not pass for a quiet railway
            for away in (client.post("/v1/messages", json=message), client.get("/v1/events"), client.get("/readyz")):
                assert (away.status_code, away.headers["retry-after"]) == (503, "1")
                assert away.json()["status"] == 503 and "postgres" not in away.text
            assert client.get("/healthz").status_code == 200
        finally:
            database.start()
    eventually(lambda: client.get("/readyz").status_code == 200)
    assert client.post("/v1/messages", json=message).json()["position"] == ledger.size() == before["position"] + 1
    with feed(client, after=before["position"]) as events:
        assert next(events).data["id"] == message["id"]
    assert database.password not in servers[0].log() and "Traceback" not in servers[0].log()
