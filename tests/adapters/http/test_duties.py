from datetime import UTC, datetime

from prometheus_client.parser import text_string_to_metric_families

from adapters.evidence.checkpoints import latest_checkpoint
from adapters.http.silent_sources import Silence
from adapters.ledger.ledger import Ledger
from domain.times import SECOND
from safeworking.access.keyring import Keyring
from safeworking.access.tokens import revoke
from tests.support.ledgers import standing
from tests.support.server import ThreadServer, eventually
from tests.support.two_sections import LAYOUT, at_rest, note, report, request


def lost(ledger):
    return list(ledger.read.timeline(types=["feed.lost"]))


def metrics(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    samples = (sample for family in families for sample in family.samples)
    return {(each.name.removeprefix("safeworking_"), *each.labels.values()): each.value for each in samples}


def test_a_reaction_time_runs_out_with_no_further_message(served):
    client, now = served.client_as(), datetime.now(UTC).isoformat()
    cleared = report("signal.cleared", signal="WEST-2")
    client.post("/v1/messages", json=[*at_rest(), cleared, report("track.occupied", track="W2", time=now, id="in")])
    served.ledger.clock.skip(6)
    assert eventually(lambda: [each for each in standing(served.ledger) if each.rule == "RVD-1"])


def test_what_is_recorded_is_soon_signed(ledger):
    with ThreadServer(ledger, checkpoint_s=0.05) as served:
        position = served.client_as().post("/v1/messages", json=note()).json()["position"]
        eventually(lambda: latest_checkpoint(ledger).size >= position)


def test_with_no_key_the_service_records_and_says_that_it_cannot_sign(sqlite_db):
    with Ledger.create(sqlite_db, LAYOUT) as ledger, ThreadServer(ledger) as served:
        client = served.client_as()
        assert client.post("/v1/messages", json=note()).status_code == 201
        eventually(lambda: metrics(client)["duty_failing", "checkpoint"] == 1)
        assert client.get("/v1/exports/bundle", params={"section": "east"}).status_code == 409


def test_a_source_that_falls_silent_is_recorded_once_as_a_lost_feed(served):
    ledger, admin = served.ledger, served.client_as()
    logger = served.client_as("logger", "feed", sections=["west"], silence_s=1000)

    def another_process_looks():
        Silence(Keyring(ledger)).check()

    for _ in range(3):  # before it was ever heard, and while it keeps speaking
        ledger.clock.skip(900)
        another_process_looks()
        heard = logger.post("/v1/messages", json=report("heartbeat")).json()
    assert lost(ledger) == [] and metrics(admin)["source_silent", "logger"] == 0
    ledger.clock.skip(1001)
    (first,) = eventually(lambda: lost(ledger))
    assert (first.message.section, first.message.source) == ("west", "safeworking")
    assert first.at == ledger.read.message(heard["id"], "logger").recorded + 1000 * SECOND
    ledger.clock.skip(5000)
    another_process_looks()
    assert len(lost(ledger)) == 1 and metrics(admin)["source_silent", "logger"] == 1
    assert admin.get("/v1/sources").json()["items"][0]["silent"] is True
    logger.post("/v1/messages", json=report("heartbeat"))
    ledger.clock.skip(1001)
    eventually(lambda: len(lost(ledger)) == 2)
    logger.post("/v1/messages", json=report("heartbeat"))
    revoke(ledger, "logger", "account:test")
    ledger.clock.skip(1001)
    eventually(lambda: len(lost(ledger)) == 3)
    assert ("source_silent", "logger") not in metrics(admin)


def test_metrics_count_messages_and_refusals_and_show_the_lags(ledger):
    with ThreadServer(ledger, checkpoint_s=0) as served:
        client, monitor, first = served.client_as(), served.client_as("prometheus", "monitor"), note()
        for message in (first, first, {}, request("signal.cleared", signal="EAST-1")):
            last = client.post("/v1/messages", json=message).json()
        ledger.store.rows("INSERT INTO relay_progress VALUES ('events', 3, ?)", [ledger.clock()])
        found = metrics(monitor)
    assert [found["messages_total", each] for each in ("accepted", "repeat", "rejected", "refused")] == [1, 1, 1, 1]
    assert found["refusals_total", last["refusals"][0]["rule"]] == found["http_requests_total", "/v1/messages", "409"]
    assert found["relay_lag_entries", "events"] == ledger.size() - 3
    assert found["projection_lag_entries", "checkpoint"] == ledger.size() - 2
