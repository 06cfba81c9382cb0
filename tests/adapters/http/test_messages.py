import json
import socket
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.http import bodies
from tests.support.ledgers import record
from tests.support.server import WAIT_S, eventually
from tests.support.two_sections import at_rest, note, report, request


def post(client, data, **params):
    return client.post("/v1/messages", json=data, params=params)


def problem(response, status, kind):
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    body = response.json()
    assert (body["type"], body["status"]) == (f"urn:safeworking:problem:{kind}", status) and body["title"]
    return body


def test_a_repeat_gets_the_first_answer_and_changes_nothing(shared):
    first = post(shared.admin, message := note())
    size, again = shared.ledger.size(), post(shared.admin, message)
    assert (first.status_code, again.status_code, again.json()) == (201, 201, first.json())
    assert again.headers["safeworking-repeat"] == "true" and shared.ledger.size() == size
    problem(post(shared.admin, {**message, "text": "Sun"}), 422, "identity-reused")


@pytest.mark.parametrize("source", [{}, {"source": "a-logger"}])
def test_the_same_message_by_file_and_by_http_is_one(shared, source):
    (answer,) = record(shared.ledger, [message := report("signal.blocked", signal="EAST-1", **source)])
    assert post(shared.admin, message).json()["position"] == answer.position


def test_a_request_is_judged_at_the_services_clock_and_its_answer_never_changes(served):
    client = served.client_as()
    body = problem(post(client, asked := request("signal.cleared", signal="EAST-1")), 409, "refused")
    assert body["refusals"][0]["rule"] in body["detail"] and body["accepted"] is False
    assert post(client, at_rest()).status_code == 200
    assert post(client, asked).json() == body
    granted = post(client, request("signal.cleared", signal="EAST-1", time="2020-01-01T00:00:00Z"))
    assert granted.status_code == 201
    assert abs(datetime.fromisoformat(granted.json()["time"]) - datetime.now(UTC)) < timedelta(minutes=10)


def test_a_dry_run_answers_and_leaves_no_trace(served):
    client = served.client_as()
    post(client, at_rest())
    down, up = request("signal.cleared", signal="EAST-1"), request("signal.cleared", signal="EAST-2")
    size, tried = served.ledger.size(), post(client, down, dry_run=True)
    assert (tried.status_code, tried.json()["position"]) == (200, None)
    assert [each["status"] for each in post(client, [down, up], dry_run=True).json()] == [200, 409]
    assert "dry_run" in problem(post(client, down, dryrun=True), 422, "bad-input")["detail"]
    assert served.ledger.size() == size
    assert [post(client, up).status_code, post(client, down, dry_run=True).status_code] == [201, 409]


def test_an_array_is_answered_member_by_member(shared):
    first = note()
    answers = post(shared.admin, [first, request("signal.cleared", signal="WEST-1"), first]).json()
    assert [(each["status"], each["repeat"]) for each in answers] == [(201, False), (409, False), (201, True)]
    assert post(shared.admin, []).json() == []


def test_a_bad_member_keeps_the_whole_array_out_and_is_named(shared):
    staff = shared.client_as("sig-1", "staff")
    post(staff, taken := note())
    size = shared.ledger.size()
    body = problem(post(staff, [note(), report("track.occupied", track="E9"), note(), 7]), 422, "bad-input")
    assert [(error["index"], error["field"]) for error in body["errors"]] == [(1, "track"), (3, None)]
    assert problem(post(staff, [note(), {**taken, "text": "Sun"}]), 422, "identity-reused")["errors"][0]["index"] == 1
    assert "nothing was recorded" in problem(post(staff, [note(), note(by="sig-2")]), 403, "forbidden")["detail"]
    assert shared.ledger.size() == size


@pytest.mark.parametrize(
    "body",
    [b"", b"{", b"null", b"[{}", b"[{}]]", b"[{},]", b'["]', b"\xff", b'{"id":"\\ud800"}', b'{"type":[]}', b"[" * 9999],
)
def test_what_is_not_a_message_is_bad_input(shared, body):
    problem(shared.admin.post("/v1/messages", content=body), 422, "bad-input")


# None of these is JSON, so a 413 shows that nothing was parsed first.
TOO_LARGE = {
    "message": b"{" + b"x" * 65_536,
    "member": b"[{}, {" + b"x" * 65_535 + b"}]",
    "count": b"[" + b"x," * 10_000 + b"x]",
    "request": b"[" + b" " * 8 * 1024 * 1024,
}


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize("limit", TOO_LARGE)
def test_each_limit_is_enforced_before_parsing(shared, limit, chunked):
    body = TOO_LARGE[limit]
    content = (body[at : at + 50_000] for at in range(0, len(body), 50_000)) if chunked else body
    problem(shared.admin.post("/v1/messages", content=content), 413, "too-large")


def test_what_is_just_within_the_limits_is_taken(shared):
    padded = json.dumps(note())[:-1].ljust(65_535) + "}"
    assert shared.admin.post("/v1/messages", content=padded).status_code == 201
    assert len(post(shared.admin, [report("heartbeat")] * 10_000).json()) == 10_000


def test_a_body_that_says_it_is_too_large_is_refused_unread(shared):
    head = f"POST /v1/messages HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {shared.token()}\r\n"
    with socket.create_connection(("127.0.0.1", shared.port), WAIT_S) as connection:
        connection.sendall(f"{head}Content-Length: 9000000\r\n\r\n".encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_other_routes_take_a_small_body_only(shared):
    problem(shared.admin.post("/v1/whatif", content=iter([b" " * 40_000] * 2)), 413, "too-large")


_TEXT = st.text('[]{},"\\ é\n')
_JSON = st.recursive(_TEXT | st.integers(), lambda x: st.lists(x) | st.dictionaries(_TEXT, x), max_leaves=5)


@given(st.lists(_JSON, max_size=4), st.sampled_from([None, 1]))
def test_an_array_is_split_just_as_json_reads_it(values, indent):
    assert bodies.members(json.dumps(values, indent=indent, ensure_ascii=False).encode()) == values


def test_posts_that_wait_together_share_a_commit_and_each_gets_its_own_answer(served):
    sent = [note(id=f"n{n}") if n % 5 else report("track.occupied", track="E9") for n in range(1, 21)]
    client, post_queue = served.client_as(), served.service.post
    with ThreadPoolExecutor(len(sent)) as pool:
        with served.ledger.writing():
            pool.submit(post, client, note())
            eventually(lambda: post_queue._running and not post_queue.waiting)
            answers = [pool.submit(post, client, message) for message in sent[1:]]
            eventually(lambda: post_queue.waiting == len(answers))
        answers = [answer.result() for answer in answers]
    assert [each.json().get("id") for each in answers] == [m["id"] if "text" in m else None for m in sent[1:]]
    positions = [each.json()["position"] for each in answers if each.status_code == 201]
    assert len({served.ledger.read.entry(position).timestamp for position in positions}) == 1


@pytest.mark.parametrize(("role", "offered"), [("admin", True), ("staff", False), ("auditor", False)])
def test_the_console_offers_clearing_holds_only_to_an_administrator(served, role, offered):
    acts = served.client_as(role=role).get("/v1/console/acts?section=east").json()["items"]
    types = {act["type"] for act in acts}
    assert ("holds.cleared" in types, "line.proved_clear" in types) == (offered, True)
