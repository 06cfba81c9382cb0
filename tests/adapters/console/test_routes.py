"""What the console asks of the service. None of this needs a browser."""

import re
import signal
import subprocess
import sys
from itertools import islice
from random import Random

import httpx
import pytest

from adapters.console import STATIC
from adapters.evidence.keys import create_ledger
from adapters.ledger.ledger import wall_clock
from adapters.simulation.network import generated
from adapters.simulation.traffic import simulated
from domain.times import DAY, SECOND
from tests.support.console import LAYOUT, VIC, at_rest, report
from tests.support.ledgers import record
from tests.support.server import WAIT_S, ThreadServer, bearer, eventually


def test_the_board_is_always_the_drawing_that_the_ledger_gives_through_late_and_struck_entries(db):
    layout, chance = generated(4, seed=1), Random(1)
    coming = simulated(layout, 1, wall_clock() - 30 * DAY, 1000, violations=0.2, late=0.05)
    with create_ledger(db, layout) as ledger, ThreadServer(ledger) as served:
        client, since, drawn, partial = served.client_as(), {}, {}, 0
        for turn in range(25):
            lot = [each.data for each in islice(coming, chance.choice([1, 3, 40]))]
            struck = [each for each in lot if "request" not in each][: turn % 3 == 0]
            record(ledger, lot + [report("entry.struck", strikes=m["id"], by="a", reason="wrong") for m in struck])
            board = client.get("/v1/console/board", params=since).json()
            since = {"after": board["position"], "layout": board["layout"]}
            drawn |= dict(board["drawings"])
            partial += len(board["drawings"]) < len(drawn)
            for name in ledger.railways.sections:
                assert drawn[name] == client.get("/v1/diagram", params={"section": name, "theme": "dark"}).text
        assert partial and client.get("/v1/console/board", params=since).json()["drawings"] == []


def test_a_revised_layout_reaches_the_board_at_its_time_with_no_new_entry(served, ledger):
    client, effective = served.client_as(), wall_clock() + DAY
    renamed = LAYOUT.sections[0].model_copy(update={"label": "Renamed"})
    ledger.revise(LAYOUT.model_copy(update={"sections": (renamed,)}), effective)
    board = client.get("/v1/console/board").json()
    assert len(board["sections"]) == 3
    ledger.clock = lambda: effective
    board = client.get("/v1/console/board", params={"after": board["position"], "layout": board["layout"]}).json()
    assert [name for name, svg in board["drawings"] if "Renamed" in svg] == ["alder-cedar"]


def test_a_token_for_one_section_is_shown_no_other(served, ledger):
    record(ledger, [*at_rest(), report("train.entered", line="up-main", location="ALDER", train="701", **VIC)])
    client = served.client_as("sig-dune", "staff", sections=["dune-fern"])
    assert served.client_as().get("/v1/console/alerts").json()["total"] > 0
    assert client.get("/v1/console/alerts").json() == {"total": 0, "sections": [], "items": []}
    assert [name for name, _ in client.get("/v1/console/board").json()["drawings"]] == ["dune-fern"]
    for route, more in {"desk": {}, "acts": {}, "stretch": {}, "frame": {"at": wall_clock()}}.items():
        assert client.get(f"/v1/console/{route}", params={**VIC, **more}).status_code == 403
        assert client.get(f"/v1/console/{route}", params={"section": "dune-fern", **more}).status_code == 200


def test_what_was_known_of_a_period_imported_afterwards_goes_by_the_order_of_the_entries(served, ledger):
    occupied, later = report("track.occupied", 500, track="AD1"), report("track.occupied", 100, track="AU1")
    record(ledger, [*at_rest(), occupied, later, report("track.cleared", 400, track="AD1")])
    asked = {**VIC, "at": wall_clock() - 300 * SECOND, "then": True}
    frame = served.client_as().get("/v1/console/frame", params=asked).json()
    assert frame["basis"] == "order"
    assert {"kind": "track", "name": "AD1", "then": "occupied", "now": "clear"} in frame["differences"]


@pytest.mark.parametrize("asked", ["frame?at=-9007199254740991", f"frame?at={2**64}", "stretch?at=never"])
def test_an_impossible_moment_is_bad_input(served, ledger, asked):
    record(ledger, at_rest())
    assert served.client_as().get(f"/v1/console/{asked}&section=alder-cedar").status_code == 422


def test_the_pages_are_served_under_the_policy_and_nothing_else_is(served):
    anyone = served.client()
    page = anyone.get("/", follow_redirects=True)
    assert "script-src 'self';" in page.headers["content-security-policy"] and "js/main.js" in page.text
    assert anyone.get("/console/", headers={"If-None-Match": page.headers["etag"]}).status_code == 304
    for name in ("..%2Fpages.py", "%2Fetc%2Fpasswd", "js", "%00"):
        assert anyone.get(f"/console/{name}").status_code == 404


def test_no_script_writes_markup_and_no_file_names_another_site():
    files = [path for path in STATIC.rglob("*") if path.is_file()]
    unsafe = re.compile(r"(inner|outer|Adjacent)HTML|document\.write|\beval\(|https?://(?!www\.w3\.org/2000/svg)")
    assert len(files) > 20 and [path.name for path in files if unsafe.search(path.read_text(encoding="utf-8"))] == []


def test_the_demonstration_moves_is_closed_without_its_link_and_leaves_nothing(tmp_path):
    command = [sys.executable, "-m", "adapters.cli", "demo", "--serve", "--port", "0"]
    own_key = tmp_path / "own.key"
    own_key.write_text("a real ledger's key")
    env = {"TMPDIR": str(tmp_path), "SAFEWORKING_KEY": str(own_key)}
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            url, token = re.search(
                r"(http://127\.0\.0\.1:\d+)/console/#token=(\S+)", process.stdout.readline()
            ).groups()
            with httpx.Client(base_url=url, timeout=WAIT_S, trust_env=False) as client:
                assert client.get("/v1/layout").status_code == 401
                client.headers.update(bearer(token))
                board = client.get("/v1/console/board").json()
                books = {book for section in board["sections"] for book in section["rulebooks"]}
                assert books == {"RVD", "SLS", "BID", "VIC", "ARC"}
                assert client.get("/v1/console/alerts").json()["total"] > 0
                institute = {"type": "slw.instituted", "blocked_line": "down-main", "pilot": "pilot-1", "by": "visitor"}
                since = {"after": board["position"], "layout": board["layout"]}
                assert eventually(lambda: client.get("/v1/console/board", params=since).json()["drawings"])
                assert client.post("/v1/messages", json={"id": "1", "request": True, **institute, **VIC}).is_success
            process.send_signal(signal.SIGINT)
            assert process.wait(WAIT_S) == 0
        finally:
            process.kill()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("own.key", "a real ledger's key")]
