"""The reading routes give what the commands give, within the token's sections."""

import io
import json

import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from adapters.cli import cli
from adapters.evidence.bundle.archive import Archive
from adapters.evidence.bundle.check import check_bundle
from adapters.evidence.proofs import check_consistency, check_receipt
from adapters.evidence.signed_notes import Checkpoint, VerifierKey
from adapters.http.downloads import attachment
from adapters.http.routes import ROUTERS
from safeworking.queries.pseudonyms import Pseudonyms
from safeworking.queries.reports import REPORTS
from tests.support.ledgers import record
from tests.support.two_sections import at_rest, note, report, request

AT = "2026-03-02T06:00:00+11:00"
WESTERN = ("WEST-2", "WILLOW", "W2 ", '"W2"', "sig-west", "T-WEST")


@pytest.fixture(scope="module")
def filled(shared):
    busy = [report("track.occupied", track="E2"), report("track.occupied", track="W2", train="T-WEST")]
    for signal, place, by in (("EAST-2", "ALDER", "sig-1"), ("WEST-2", "WILLOW", "sig-west")):
        busy += [request("signal.cleared", signal=signal, time=AT, id=f"{signal[0]}-asked-{n}") for n in range(4)]
        busy += [report("signal.cleared", signal=signal), note(place, "=SUM(A1)", by=by)]
    record(shared.ledger, [*at_rest(), *busy, report("heartbeat", time="2026-03-02T07:00:00")])
    shared.east = shared.client_as("auditor-east", "auditor", sections=["east"], allowed=["review"])
    return shared


def printed(served, *words):
    done = CliRunner().invoke(cli, [*words, "--format", "jsonl", "--db", served.ledger.store.name])
    assert done.exit_code == 0, done.output
    return [json.loads(line) for line in done.stdout.splitlines()]


def words_of(response):
    if response.headers["content-type"] != "application/pdf":
        return response.text
    return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(response.content)).pages)


def pages(client, path, between=lambda page: None, **params):
    page = client.get(path, params=params).raise_for_status().json()
    between(page)
    return page["items"] + (pages(client, path, between, **{**params, "cursor": page["next"]}) if page["next"] else [])


@pytest.mark.parametrize(
    ("path", "params", "words"),
    [
        ("events", {"limit": 5}, ["events"]),
        ("events", {"limit": 1, "person": "sig-1"}, ["events", "--person", "sig-1"]),
        ("findings", {"limit": 3}, ["findings"]),
        ("reviews", {"limit": 4, "section": "west"}, ["review", "list", "--section", "west"]),
        ("reports/refusals", {"limit": 3}, ["reports", "refusals"]),
        ("replay", {"limit": 7}, ["replay"]),
        ("checkpoints", {"limit": 1}, ["checkpoints"]),
        ("workings", {"section": "east", "at": AT}, ["working", "show", "east", "--at", AT]),
        ("tokens", {}, ["token", "list"]),
    ],
)
def test_a_lists_pages_add_up_to_what_its_command_prints(filled, path, params, words):
    rows = printed(filled, *words)
    assert rows and pages(filled.admin, f"/v1/{path}", **params)[: len(rows)] == rows


def test_the_state_is_what_its_command_prints(filled):
    assert filled.admin.get("/v1/state", params={"at": AT}).json()["items"] == printed(filled, "state", "--at", AT)


def test_pages_agree_however_the_ledger_grows_and_a_cursor_keeps_to_its_question(filled):
    whole = pages(filled.admin, "/v1/events")
    assert pages(filled.admin, "/v1/events", lambda _: record(filled.ledger, [note()]), limit=9) == whole
    cursor = filled.admin.get("/v1/events", params={"limit": 1}).json()["next"]
    for params in ({"cursor": cursor, "section": "east"}, {"cursor": cursor[:-3]}, {"cursor": "é"}):
        assert filled.admin.get("/v1/events", params=params).json()["errors"][0]["field"] == "cursor"


def test_reviewing_each_page_makes_the_next_skip_nothing(filled):
    def acknowledge(page):
        for row in page["items"]:
            done = filled.east.post(f"/v1/findings/{row['finding']}/reviews", json={"step": "acknowledged"})
            assert done.json()["steps"][0]["by"] == "auditor-east"

    standing = [row["finding"] for row in pages(filled.east, "/v1/findings")]
    assert [row["finding"] for row in pages(filled.east, "/v1/reviews", acknowledge, status="new", limit=2)] == standing
    as_another = filled.east.post(f"/v1/findings/{standing[0]}/reviews", json={"step": "closed", "by": "sig-1"})
    assert as_another.status_code == 403


def test_no_reading_route_shows_a_limited_token_another_section(filled):
    western = pages(filled.admin, "/v1/findings", section="west")[0]["finding"]
    position = filled.ledger.read.message("W-asked-0").position
    assert "sig-west" in filled.admin.get("/v1/register", params={"section": "west"}).text
    values = {"finding": [western], "position": [1, position], "name": list(REPORTS), "serial": [1]}
    needed = {"id": "W-asked-0", "at": AT, "known_entry": 3, "old_size": 1, "format": "html"}
    shown = 0
    for path, operations in filled.app.openapi()["paths"].items():
        if "get" not in operations or path in ("/v1/feed", "/v1/exports/bundle"):
            continue
        parameters = {each["name"]: each for each in operations["get"].get("parameters", ())}
        params = {name: value for name, value in needed.items() if parameters.get(name, {}).get("required")}
        params |= {"known_entry": 3} if path.endswith("changes") else {"format": "html"} if "incident" in path else {}
        params |= {"box": "BIRCH"} if "box" in parameters else {}  # the box that both sections share
        part = next((name for name in values if f"{{{name}}}" in path), None)
        for url in [path.format(**{part: value}) for value in values[part]] if part else [path]:
            response = filled.east.get(url, params=params)
            assert response.status_code < 500 and [word for word in WESTERN if word in words_of(response)] == [], url
            shown += "EAST-2" in response.text
            if "section" in parameters and response.status_code == 200:
                assert filled.east.get(url, params={**params, "section": "west"}).status_code == 403, url
    assert shown > 10
    assert filled.east.get(f"/v1/entries/{position}/receipt").status_code == 403
    assert filled.east.get("/v1/exports/bundle", params={"section": "west"}).status_code == 403
    assert filled.east.post("/v1/whatif", json={"without": ["W-asked-0"]}).status_code == 422


def test_no_route_gives_out_the_secret_of_the_pseudonyms_and_tokens_are_for_administrators(filled):
    auditor = filled.client_as("auditor-1", "auditor")
    granted = filled.ledger.size()
    Pseudonyms(filled.ledger, 1)
    for tail in ("", "/receipt"):
        assert filled.admin.get(f"/v1/entries/{granted + 1}{tail}").status_code == 403
        assert [each.get(f"/v1/entries/{granted}{tail}").status_code for each in (auditor, filled.admin)] == [403, 200]


def test_an_export_is_recorded_and_keeps_text_as_text(filled):
    response = filled.east.get("/v1/exports/events", params={"type": "register"})
    assert response.headers["content-disposition"].startswith('attachment; filename="events.csv"')
    assert "SUM(A1)" in response.text and ",=SUM" not in response.text
    last = pages(filled.admin, "/v1/exports", limit=7)[-1]
    assert (last["by"], last["what"], last["details"]["type"]) == ("token:auditor-east", "events", "register")
    assert filled.east.get("/v1/exports/events", params={"train": "nobody"}).status_code == 422
    assert pages(filled.admin, "/v1/exports")[-1] == last


def test_a_files_name_cannot_break_its_header():
    (header,) = attachment("a\r\nSet-Cookie: x", '../"é";.exe', ending="csv").values()
    assert header == "attachment; filename=\"a-Set-Cookie-x-_-exe.csv\"; filename*=UTF-8''a-Set-Cookie-x-%C3%A9-exe.csv"


def test_the_proofs_that_are_served_hold(filled):
    get = filled.east.get
    keys = [VerifierKey.parse(row["key"]) for row in get("/v1/keys").json()["items"]]
    kept, position = Checkpoint.parse(get("/v1/checkpoint").text), record(filled.ledger, [note()])[0].position
    assert (
        check_receipt(get(f"/v1/entries/{position}/receipt").text, keys).state == get(f"/v1/entries/{position}").content
    )
    assert check_consistency(get("/v1/consistency", params={"old_size": kept.size}).text, kept, keys).size >= position
    assert check_bundle(Archive(io.BytesIO(get("/v1/exports/bundle").content)), keys).by == "token:auditor-east"
    assert filled.admin.get("/v1/verification").json()["intact"] is True


def test_a_supposition_records_nothing(filled):
    size = filled.ledger.size()
    occupied = pages(filled.east, "/v1/events", type="track.occupied")[0]["id"]
    assert filled.east.post("/v1/whatif", json={"without": [occupied]}).json()["differences"]
    assert filled.ledger.size() == size


def test_the_manual_lists_every_route(pytestconfig):
    manual = "".join(page.read_text(encoding="utf-8") for page in (pytestconfig.rootpath / "docs").glob("*.md"))
    routes = [route for router in ROUTERS for route in router.routes if route.include_in_schema]
    assert [route.path for route in routes if route.path not in manual] == []
