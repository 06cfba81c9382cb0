import socket
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, takewhile

import pytest

from domain.times import HOUR
from safeworking.access.tokens import revoke
from safeworking.queries.pseudonyms import Pseudonyms
from tests.support.ledgers import record
from tests.support.server import WAIT_S, ThreadServer, eventually, feed
from tests.support.two_sections import at_rest, note, report, request


def until(events, id):
    return list(takewhile(lambda each: each.data.get("id") != id, events))


def test_the_feed_tells_messages_refusals_findings_reviews_and_withdrawals_and_no_secret(served):
    client = served.client_as()
    client.post("/v1/messages", json=[*at_rest(), occupied := report("track.occupied", track="E2")])
    with feed(client) as events:
        client.post("/v1/messages", json=request("signal.cleared", signal="EAST-1"))
        asked, refusal = islice(events, 2)
        assert (asked.event, asked.data["accepted"], refusal.event) == ("message", False, "refusal")
        assert refusal.data["message"] == asked.data["id"] and refusal.id == refusal.data["position"]
        client.post("/v1/messages", json=report("signal.cleared", signal="EAST-1", time="2026-03-02T06:01:00"))
        finding = next(each for each in events if each.event == "finding").data["finding"]
        served.token("another"), Pseudonyms(served.ledger, 1)
        client.post(f"/v1/findings/{finding}/reviews", json={"step": "acknowledged"})
        client.post("/v1/messages", json=report("entry.struck", strikes=occupied["id"], by="sig-1", reason="Wrong"))
        client.post("/v1/messages", json=note(id="end"))
        rest = until(events, "end")
    assert {each.event for each in rest} - {"finding"} == {"review", "message", "withdrawal"}
    assert finding in [each.data["finding"] for each in rest if each.event == "withdrawal"]


def test_a_reader_resumes_from_any_position_with_no_gap_and_no_repeat_while_writing_goes_on(ledger):
    with ThreadServer(ledger, feed_memory_entries=40) as served, ThreadPoolExecutor(1) as pool:
        client, first = served.client_as(), ledger.size() + 1
        record(ledger, [note() for _ in range(600)])
        with feed(client):  # keeps the follower going, so that readers pass from the ledger to its memory
            writing = pool.submit(lambda: [record(ledger, [note() for _ in range(10)]) for _ in range(60)])
            seen = []
            for length in (1, 520, 3, 150, 1, 225, 300):
                # A browser that reconnects sends its first address again, with the header.
                with feed(client, {"Last-Event-ID": str(seen[-1])} if seen else None, after=0) as events:
                    seen += [each.id for each in islice(events, length + (not seen))]
            writing.result()
    assert seen == [1, *range(first, first + 1200)]


def test_a_reader_that_gave_no_position_is_told_where_it_starts(shared):
    with shared.admin.stream("GET", "/v1/feed") as response:
        assert response.headers["content-type"].startswith("text/event-stream")
        assert response.headers["x-accel-buffering"] == "no"
        assert f"id: {shared.ledger.size()}" in takewhile(bool, response.iter_lines())


@pytest.mark.parametrize("params", [{"after": 10**30}, {"after": -1}, {"section": "eats"}, {"event": "token"}])
def test_a_feed_that_could_only_be_empty_is_refused(shared, params):
    assert shared.admin.get("/v1/feed", params=params).status_code == 422


def test_a_sections_feed_has_what_that_section_heard(shared):
    east, start = shared.client_as("sig-east", "staff", sections=["east"]), shared.ledger.size()
    heard = [note(), note("BIRCH"), report("track.cleared", track="W1"), report("heartbeat")]
    heard.append(report("entry.struck", strikes=heard[0]["id"], by="sig-1", reason="Wrong"))
    unheard = [note("WILLOW"), request("signal.cleared", signal="WEST-2")]
    unheard.append(report("entry.struck", strikes=unheard[0]["id"], by="sig-1", reason="Wrong"))
    shared.admin.post("/v1/messages", json=[*unheard, *heard, end := note()])
    for client, params in ((east, {}), (shared.admin, {"section": "east"})):
        with feed(client, after=start, **params) as events:
            told = until(events, end["id"])
        assert [each.data["id"] for each in told if each.event == "message"] == [each["id"] for each in heard]
        assert {each.data["section"] for each in told if each.event != "message"} <= {"east"}
    assert east.get("/v1/feed", params={"section": "west"}).status_code == 403


def test_text_cannot_forge_an_event(shared):
    text = "a\n\nid: 999\nevent: finding\ndata: {}\r\r\u2028<script>"
    with feed(shared.admin) as events:
        shared.admin.post("/v1/messages", json=note(text=text))
        assert next(events).data["message"]["text"] == text


def test_a_revoked_or_expired_token_ends_its_open_feed(served):
    revoked, expiring = served.client_as("a", "auditor"), served.client_as("b", "auditor", lifetime=HOUR)
    with feed(revoked) as first, feed(expiring) as second:
        revoke(served.ledger, "a", "account:test")
        record(served.ledger, [note()])
        assert [each.event for each in first] == ["ended"] and next(second).event == "message"
        served.ledger.clock.skip(3600)
        record(served.ledger, [note()])
        assert [each.event for each in second] == ["ended"]
    eventually(lambda: served.service.follower.readers == 0)


def test_a_quiet_feed_shows_that_it_is_alive(ledger):
    with ThreadServer(ledger, keep_alive_s=0.05) as served:
        client = served.client_as()
        with client.stream("GET", "/v1/feed") as response:
            assert ": alive" in islice(response.iter_lines(), 6)
        with feed(client, pulse=1) as events:
            assert next(events).data["position"] == ledger.size()


def test_a_reader_that_stops_reading_holds_nobody_up_and_is_cut_off(ledger):
    with ThreadServer(ledger, slow_reader_s=3) as served, socket.socket() as stalled:
        token, follower = served.token(), served.service.follower
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        stalled.settimeout(WAIT_S)
        stalled.connect(("127.0.0.1", served.port))
        stalled.sendall(f"GET /v1/feed HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\n\r\n".encode())
        eventually(lambda: follower.readers == 1)
        with feed(served.client(token)) as events:
            for _ in range(6):  # 10 MB in all, which is more than a socket's buffers hold
                positions = [each.position for each in record(ledger, [note(text="x" * 4000) for _ in range(200)])]
                assert [each.id for each in islice(events, 200)] == positions
            eventually(lambda: follower.readers == 1)
