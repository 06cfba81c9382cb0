import pytest

from adapters.evidence.keys import create_ledger
from domain.events.evidence import ExportMade
from tests.support.ledgers import record
from tests.support.paperwork import SIGNED, pages
from tests.support.script import LAYOUTS, layout, messages
from tests.support.server import ThreadServer

BEYOND = """
[[sections]]
id = "cedar-dune"
rulebooks = ["VIC"]
ends = ["CEDAR", "DUNE"]
lines = [{ id = "down-main", normal_direction = "down" }, { id = "up-main", normal_direction = "up" }]
"""
LAYOUT = layout((LAYOUTS / "pilot-working.toml").read_text(encoding="utf-8") + BEYOND)
SECOND = "slw.instituted section=cedar-dune blocked_line=up-main location=DUNE pilot=pilot-7 by=sig-dune"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    db = str(tmp_path_factory.mktemp("documents") / "ledger.db")
    with create_ledger(db, LAYOUT) as ledger, ThreadServer(ledger) as served:
        record(ledger, messages(LAYOUT, f"{SIGNED}{SECOND}\nregister.noted by=sig-cedar location=CEDAR text=Fog"))
        served.admin = served.client_as()
        yield served


def items(client, path, **params):
    response = client.get(f"/v1/{path}", params=params)
    assert response.status_code == 200, response.text
    return response.json()["items"]


@pytest.mark.parametrize(
    ("path", "asked"),
    [("register", {"box": "CEDAR"}), ("register", {"box": "CEDAR", "from": "2026-03-02 06:03:10"}), ("documents", {})],
)
def test_pages_of_one_row_add_up_to_the_whole(server, path, asked):
    whole, paged, cursor = items(server.admin, path, **asked), [], {}
    for _ in whole:
        page = server.admin.get(f"/v1/{path}", params={**asked, "limit": 1, **cursor}).json()
        paged, cursor = paged + page["items"], {"cursor": page["next"]}
    assert paged == whole and len(whole) >= 3 and cursor == {"cursor": None}


def test_a_form_can_be_read_before_it_is_signed(server):
    copy = items(server.admin, "documents", working="working")[-1]
    form = server.client_as("sig-alder", "staff").get(f"/v1/documents/{copy['serial']}").json()
    assert form == copy and "The pilot is pilot-1" in form["wording"][1]
    assert form["sign"] == {"type": "form.signed", "form": "2414", "location": "ALDER", "section": "alder-cedar"}


def test_a_token_sees_only_its_own_sections(server):
    theirs = items(server.admin, "documents", section="alder-cedar")[0]["serial"]
    client = server.client_as("auditor-1", "auditor", sections=["cedar-dune"])
    assert [row["box"] for row in items(client, "registers")] == ["CEDAR", "DUNE"]
    assert {form["section"] for form in items(client, "documents")} == {"cedar-dune"}
    assert "pilot-1" not in str(items(client, "register", box="CEDAR"))
    assert "pilot-1" not in " ".join(pages(client.get("/v1/exports/register?box=CEDAR").content))
    assert "pilot-7" in pages(client.get("/v1/exports/working").content)[0]
    for path, status in {
        f"documents/{theirs}": 404,
        f"exports/documents/{theirs}": 404,
        "documents?working=working": 422,
        "exports/working?working=working": 422,
        "register?box=ALDER": 422,
        "register?section=alder-cedar": 403,
        "exports/working?section=alder-cedar": 403,
    }.items():
        assert client.get(f"/v1/{path}").status_code == status, path


def test_each_download_is_recorded_under_its_token(server):
    client, serial = server.client_as("auditor-2", "auditor"), items(server.admin, "documents")[0]["serial"]
    for path, kind in {
        "register?box=ALDER&format=csv": "text/csv",
        f"documents/{serial}": "application/pdf",
        "working?working=working": "application/pdf",
    }.items():
        response = client.get(f"/v1/exports/{path}")
        assert (
            response.headers["content-type"].startswith(kind)
            and "attachment" in response.headers["content-disposition"]
        )
    made = [note.what for _, note in server.ledger.notes(ExportMade) if "auditor-2" in note.by]
    assert made == ["train register", "document", "file of a working"]
