import pytest

from domain.times import HOUR
from safeworking.access.tokens import revoke
from tests.support.server import ThreadServer, bearer, feed
from tests.support.two_sections import note

CONSOLE = {"X-Safeworking-Console": "1"}


def signed_in(served, name="sig-1", **limits):
    browser = served.client()
    response = browser.post("/v1/session", headers=bearer(token := served.token(name, "staff", **limits)))
    assert response.status_code == 201
    return browser, response.headers["set-cookie"], token


def test_signing_in_gives_a_cookie_that_scripts_cannot_read_and_that_is_no_token(shared):
    browser, cookie, token = signed_in(shared, sections=["east"])
    assert "HttpOnly" in cookie and "SameSite=strict" in cookie and token not in cookie
    me = browser.get("/v1/session").json()
    assert (me["name"], me["sections"], me["signed_in"]) == ("sig-1", ["east"], True) and "send" in me["rights"]
    (value,) = browser.cookies.values()
    assert shared.client(value).get("/v1/session").status_code == 401
    assert not any(value.encode() in each.state for each in shared.ledger.stored())
    assert browser.post("/v1/session", headers=CONSOLE).status_code == 403


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {**CONSOLE, "Sec-Fetch-Site": "cross-site"},
        {**CONSOLE, "Sec-Fetch-Site": "same-site"},
        {**CONSOLE, "Origin": "http://127.0.0.1:1"},
        {**CONSOLE, "Origin": "null"},
    ],
)
def test_a_cookie_does_nothing_for_another_site(shared, headers):
    browser, _, _ = signed_in(shared)
    size, response = shared.ledger.size(), browser.post("/v1/messages", json=note(), headers=headers)
    assert (response.status_code, shared.ledger.size()) == (403, size)
    assert browser.get("/v1/events", headers=headers).status_code == (403 if headers else 200)
    assert browser.post("/v1/messages", json=note(), headers={**CONSOLE, "Origin": shared.url}).status_code == 201


def test_a_session_serves_on_another_server_and_signing_out_ends_it_on_both(shared):
    browser, _, _ = signed_in(shared)
    with ThreadServer(shared.ledger) as other:
        copy = other.client()
        copy.cookies.update(dict(browser.cookies))
        with feed(copy) as events:
            assert browser.delete("/v1/session", headers=CONSOLE).status_code == 204
            assert [each.event for each in events] == ["ended"]
        assert not browser.cookies and copy.get("/v1/session").status_code == 401


def test_a_session_dies_with_its_token_or_of_age(served):
    revoked, short, old = signed_in(served, "a")[0], signed_in(served, "b", lifetime=HOUR)[0], signed_in(served)[0]

    def statuses():
        return [browser.get("/v1/session").status_code for browser in (revoked, short, old)]

    revoke(served.ledger, "a", "account:test")
    assert statuses() == [401, 200, 200]
    served.ledger.clock.skip(3600)
    assert statuses() == [401, 401, 200]
    served.ledger.clock.skip(7 * 24 * 3600)
    assert statuses() == [401, 401, 401]


@pytest.mark.parametrize("path", ["/healthz", "/v1/events", "/console/nothing"])
def test_every_response_has_the_safe_headers(shared, path):
    headers = shared.client().get(path, headers={"Origin": "http://127.0.0.1:1"}).headers
    assert "default-src 'none'" in headers["content-security-policy"]
    assert "unsafe" not in headers["content-security-policy"] and "access-control-allow-origin" not in headers
    assert headers["x-content-type-options"] == "nosniff"
