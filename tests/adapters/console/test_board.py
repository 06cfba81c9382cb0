"""The board follows the railway, and never passes for live when it is not."""

import re

from playwright.sync_api import expect

from adapters.ledger.ledger import wall_clock
from domain.times import moment
from tests.support.console import LAYOUT, VIC, at_rest, instituted, on_duty, report, thing
from tests.support.ledgers import record
from tests.support.server import Server, add_token

MARKUP = "<script>alert(1)</script><img src=x>"


def wrong_way(train, **more):
    return report("train.entered", line="up-main", location="ALDER", train=train, **VIC, **more)


def test_an_event_appears_live_and_what_is_unknown_looks_unknown(visitors, served, ledger):
    record(ledger, at_rest(ago_s=3600))
    page = visitors.signed_in(served.url, served.token())
    station = page.get_by_role("article", name="jarrah")
    expect(thing(page, "track", "AD1")).to_have_attribute("data-state", "clear")
    expect(thing(station, "signal", "JS")).to_have_attribute("data-state", "unknown")
    expect(station).to_contain_text("3 UNKNOWN")
    expect(page.locator(".quiet")).to_contain_text(["Nothing since", "Nothing since", "Nothing on record"])

    (answer,) = record(ledger, [report("track.occupied", track="J2")], live=True)
    expect(thing(station, "track", "J2")).to_have_attribute("data-state", "occupied")
    expect(station.locator(".quiet")).to_be_empty()
    newest = page.locator(".latest li").first
    expect(newest).to_contain_text("J2 became occupied")
    expect(newest).to_contain_text(f"{answer.message.time.astimezone(ledger.zone):%H:%M:%S}")

    page.get_by_role("searchbox").fill("jarrah, ARC")
    expect(page.locator(".tiles article:visible")).to_have_count(2)
    ledger.revise(LAYOUT.model_copy(update={"sections": LAYOUT.sections[:2]}), wall_clock())
    expect(station).to_have_count(0)


def test_a_page_that_is_being_left_does_not_put_its_own_address_back(visitors, served):
    page = visitors.signed_in(served.url, served.token())
    expect(page.get_by_role("article", name="jarrah")).to_be_visible()
    page.get_by_role("searchbox").evaluate(
        "find => { location.hash = '#/records'; find.dispatchEvent(new Event('input', { bubbles: true })); }"
    )
    expect(page).to_have_url(re.compile("#/records"))
    expect(page.locator(".tiles")).to_have_count(0)


def test_a_breach_and_a_refusal_stand_out_on_every_board_until_acknowledged(visitors, served, ledger):
    record(ledger, at_rest())
    desk = visitors.signed_in(served.url, served.token("control-1", "staff"))
    wall = visitors.signed_in(served.url, served.token("wall", "auditor"))
    record(ledger, [wrong_way("701", request=True), wrong_way("702")], live=True)
    tile = wall.get_by_role("article", name="alder-cedar")
    expect(tile).to_contain_text(re.compile("breach.*refusal"))
    expect(wall.get_by_role("button", name="Acknowledge")).to_have_count(0)

    desk.locator(".alert.breach").get_by_role("button", name="Acknowledge").click()
    expect(tile).to_have_attribute("data-alert", "refused")
    desk.locator(".alert.refused").get_by_role("button", name="Acknowledge").press("Enter")
    expect(wall.locator(".alerts")).to_contain_text("No new breach or refusal")
    reviews = served.client_as().get("/v1/reviews").json()["items"]
    assert {(row["review"], row["steps"][0]["by"]) for row in reviews} == {("acknowledged", "control-1")}


def test_the_board_says_that_it_is_stale_and_misses_nothing_over_a_restart(visitors, ledger, sqlite_db):
    record(ledger, at_rest())
    with Server(sqlite_db) as server:
        page = visitors.signed_in(server.url, add_token(sqlite_db))
        page.evaluate("window.neverReloaded = true")
        record(ledger, [report("register.noted", text="note 0", by="sig-alder", location="ALDER")])
        expect(page.locator(".latest")).to_contain_text("note 0")
        server.kill()
        expect(page.get_by_role("alert")).to_contain_text("NOT LIVE")
        expect(page.locator(".tile .picture").first).to_have_css("filter", "grayscale(1)")

        notes = [report("register.noted", text=f"note {n}", by="sig-alder", location="ALDER") for n in range(1, 6)]
        record(ledger, [*notes, report("track.occupied", track="FU1"), wrong_way("701")])
        server.start()
        expect(page.locator(".status")).to_have_text("Live")
        # By the time that it calls itself live, the diagrams and the alerts are right.
        assert thing(page, "track", "FU1").get_attribute("data-state") == "occupied"
        assert "701" in page.locator(".alert.breach").inner_text()
        expect(page.locator(".latest li", has_text="note")).to_contain_text([f"note {n}" for n in range(5, -1, -1)])
        expect(page.locator(".latest li", has_text="note")).to_have_count(6)
        assert page.evaluate("window.neverReloaded")


def test_the_board_is_stale_while_its_diagrams_cannot_be_read_though_the_feed_is_well(visitors, served, ledger):
    record(ledger, at_rest())
    page = visitors.signed_in(served.url, served.token())
    page.route("**/console/board*", lambda route: route.abort())
    record(ledger, [report("track.occupied", track="AD1")])
    expect(page.get_by_role("alert")).to_contain_text("NOT LIVE")
    page.unroute("**/console/board*")
    expect(thing(page, "track", "AD1")).to_have_attribute("data-state", "occupied")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_feed_that_falls_silent_without_closing_is_stale(visitors, served):
    page = visitors.page()
    page.clock.install()
    page.goto(f"{served.url}/console/#token={served.token()}")
    expect(page.locator(".status")).to_have_text("Live")
    page.route("**/v1/session", lambda route: route.abort())
    page.clock.fast_forward(8000)  # the page's time passes, and no pulse has come in it
    expect(page.get_by_role("alert")).to_contain_text("NOT LIVE")


def test_a_train_named_script_is_text_on_every_page(visitors, served, ledger):
    record(ledger, [*at_rest(), *on_duty(), *instituted(pilot=MARKUP), wrong_way("<script>", ago_s=60)])
    page = visitors.signed_in(served.url, served.token())
    now = moment(wall_clock()).isoformat().replace("+00:00", "Z")
    expect(thing(page, "train", "<script>").locator("text")).to_have_text("<script>")
    for address, text in {
        "board": "Train <script> entered",
        "working?section=alder-cedar": MARKUP,
        f"replay?section=alder-cedar&at={now}": "Train <script> entered",
        "records/findings?train=<script>": "Train <script> entered",
        "records/registers": "Train <script> entered",
        "records/reports?report=open": MARKUP,
        "records/findings?section=<img src=x>": "<img src=x>",
    }.items():
        page.goto(f"{served.url}/console/#/{address}")
        expect(page.get_by_role("main")).to_contain_text(text)
        assert page.locator("main script, main img").count() == 0
