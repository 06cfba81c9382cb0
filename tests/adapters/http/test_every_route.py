"""Every route is found by walking the application, so a new one is tested without being listed."""

import os
import re

import pytest
import requests
import schemathesis
from hypothesis import Phase, given, settings
from jsonschema import Draft202012Validator
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error

from adapters.http.guard import is_open
from adapters.http.routes import ROUTERS
from adapters.http.routing import new_router
from safeworking.access.roles import ROLES
from safeworking.access.tokens import revoke
from tests.support.ledgers import record
from tests.support.server import bearer
from tests.support.two_sections import at_rest, note, report, request

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 5))
ROUTES = [(method, route.path) for router in ROUTERS for route in router.routes for method in sorted(route.methods)]
CLOSED = [(method, path) for method, path in ROUTES if not is_open(path)]
HIDDEN = {route.path for router in ROUTERS for route in router.routes if not route.include_in_schema}
DESCRIBED = [(method, path) for method, path in CLOSED if path not in HIDDEN]


def roles_for(method, path):
    """Written apart from the routes, so that one which asks for the wrong right fails."""
    if path == "/v1/session":
        return set(ROLES)
    if path.startswith("/v1/exports") or path == "/v1/verification":
        return {"admin", "auditor"}
    if method == "POST" and path != "/v1/whatif":
        return {"admin", "staff", "feed"} if path == "/v1/messages" else {"admin", "staff"}
    return {"/metrics": {"admin", "monitor"}, "/v1/tokens": {"admin"}}.get(path, {"admin", "staff", "auditor"})


@pytest.fixture(scope="module")
def tokens(shared):
    record(
        shared.ledger,
        [*at_rest(), note(), report("track.occupied", track="E2"), report("signal.cleared", signal="EAST-1")],
    )
    made = {role: shared.token(f"a-{role}", role) for role in ROLES}
    made |= {"revoked": shared.token("gone"), "expired": shared.token("late", lifetime=0)}
    revoke(shared.ledger, "gone", "account:test")
    return made


def test_the_walk_finds_every_route_and_few_are_open(shared):
    paths = shared.app.openapi()["paths"]
    assert {(method.upper(), path) for path in paths for method in paths[path]} <= {*ROUTES} and len(CLOSED) > 35
    assert {path for path in paths if is_open(path) and not path.startswith("/console")} <= {"/", "/healthz", "/readyz"}
    anyone = shared.client()
    assert [anyone.get(path).status_code for path in ("/healthz", "/readyz", "/docs", "/v1/x")] == [200, 200, 401, 401]


def test_a_route_that_names_no_right_cannot_be_made():
    with pytest.raises(TypeError, match="must take a principal"):
        new_router("careless").get("/careless")(lambda: None)


@pytest.mark.parametrize(("method", "path"), CLOSED)
def test_a_route_refuses_a_missing_wrong_revoked_or_under_privileged_token(shared, tokens, method, path):
    client, url = shared.client(), re.sub(r"\{.*?\}", "1", path)

    def answer(headers):
        # The unknown parameter stops one that is let in at 422, before anything is done.
        return client.request(method, url, params={"unknown": 1}, headers=headers, content=b"{")

    wrong = [{}, bearer(tokens["admin"][:-1]), bearer(tokens["revoked"]), bearer(tokens["expired"])]
    wrong += [{"Authorization": f"Basic {tokens['admin']}"}, {"Cookie": f"{shared.service.cookie_name}=guess"}]
    for response in map(answer, wrong):
        assert (response.status_code, response.json()["status"]) == (401, 401)
        assert response.headers["www-authenticate"].startswith("Bearer")
    statuses = {role: answer(bearer(tokens[role])).status_code for role in ROLES}
    assert statuses == {role: 422 if role in roles_for(method, path) else 403 for role in ROLES}


def test_the_openapi_document_describes_the_messages_and_their_answers(shared):
    spec = shared.client().get("/openapi.json").json()

    def fits(name, data):
        return Draft202012Validator({**spec, "$ref": f"#/components/schemas/{name}"}).is_valid(data)

    assert fits("Message", note()) and fits("Message", request("signal.cleared", signal="EAST-1"))
    assert not fits("Message", report("signal.cleared"))
    assert fits("Answer", shared.admin.post("/v1/messages", json=note()).json())
    assert fits("ProblemDetails", shared.admin.post("/v1/messages", json=[{}]).json())


@pytest.fixture(scope="module")
def api(shared):
    return schemathesis.openapi.from_dict(shared.app.openapi())


@pytest.mark.parametrize(("method", "path"), DESCRIBED)
def test_schemathesis_finds_no_server_error(shared, tokens, api, method, path):
    operation = api[path][method]

    @settings(max_examples=EXAMPLES * (5 if method == "POST" else 1), phases=[Phase.generate])
    @given(operation.as_strategy() | operation.as_strategy(generation_mode=GenerationMode.NEGATIVE))
    def fuzz(case):
        if path == "/v1/feed":  # it never ends, so only its start is read
            query = case.as_transport_kwargs(base_url=shared.url)["params"]
            with shared.admin.stream(method, path, params=query) as response:
                assert response.status_code < 500
            return
        headers = bearer(tokens["admin"])
        case.call_and_validate(base_url=shared.url, session=session, headers=headers, checks=[not_a_server_error])

    with requests.Session() as session:
        session.trust_env = False
        fuzz()
