"""The replay's diagram, graph, list and address move together."""

import re

import pytest
from playwright.sync_api import expect

from adapters.evidence.keys import create_ledger
from adapters.ledger.ledger import wall_clock
from domain.times import SECOND
from tests.support.console import LAYOUT, VIC, at_rest, report, thing
from tests.support.ledgers import record
from tests.support.server import ThreadServer


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """Ten minutes, recorded as they happened. The arrival of 9141 was entered 200 s late."""
    behind_s = 700
    db = str(tmp_path_factory.mktemp("replay") / "ledger.db")
    with create_ledger(db, LAYOUT, clock=lambda: wall_clock() - behind_s * SECOND) as ledger:
        occupied = report("track.occupied", 400, track="AD2")
        for ago_s, messages in {
            600: at_rest(600),
            500: [report("train.entered", 500, line="down-main", location="ALDER", train="9141", **VIC)],
            490: [report("track.occupied", 490, track="AD1")],
            400: [occupied, {**report("track.cleared", track="AD1"), "time": occupied["time"]}],
            310: [report("track.cleared", 310, track="AD2")],
            100: [report("train.arrived", 300, location="CEDAR", train="9141", complete=True, **VIC)],
            50: [report("train.entered", 50, line="up-main", location="ALDER", train="701", **VIC)],
            0: [report("register.noted", text="The end", by="sig-alder", location="ALDER")],
        }.items():
            behind_s = ago_s
            record(ledger, messages, live=True)
        with ThreadServer(ledger) as server:
            server.auditor = server.token("auditor-1", "auditor")
            yield server


@pytest.fixture
def page(visitors, served):
    return visitors.signed_in(served.url, served.auditor, "replay?section=alder-cedar")


def shows(page, **tracks):
    for name, state in tracks.items():
        expect(thing(page.locator(".frame"), "track", name)).to_have_attribute("data-state", state)


def current(page):
    return page.locator(".story-list [aria-current]")


def scrub(page, seconds):
    page.get_by_role("slider").fill(str(seconds))


def cursor_at(page):
    return page.locator(".cursor").bounding_box()["x"]


def test_scrubbing_moves_the_diagram_the_graph_and_the_list(page):
    expect(page.locator(".cursor")).to_be_visible()
    start = cursor_at(page)
    scrub(page, 150)
    shows(page, AD1="occupied", AD2="clear")
    expect(current(page)).to_contain_text("AD1 became occupied")
    quarter = cursor_at(page)

    slider = page.get_by_role("slider").bounding_box()
    page.mouse.move(slider["x"] + slider["width"] / 4, slider["y"] + slider["height"] / 2)
    page.mouse.down()
    page.mouse.move(slider["x"] + slider["width"] * 0.41, slider["y"] + slider["height"] / 2, steps=5)
    page.mouse.up()
    shows(page, AD1="clear", AD2="occupied")
    assert start < quarter < cursor_at(page)


def test_stepping_goes_one_event_at_a_time_both_ways_even_between_events_that_tie(page):
    scrub(page, 150)
    page.get_by_role("button", name="Next event").click()
    shows(page, AD1="occupied", AD2="occupied")
    page.keyboard.press("ArrowRight")
    shows(page, AD1="clear", AD2="occupied")
    page.keyboard.press("ArrowLeft")
    shows(page, AD1="occupied", AD2="occupied")
    page.get_by_role("button", name="Previous event").click()
    shows(page, AD1="occupied", AD2="clear")

    page.get_by_text("Train 701 entered").first.click()
    expect(current(page)).to_contain_text("VIC-1")
    scrub(page, 590)
    page.get_by_role("button", name="Previous finding").click()
    expect(thing(page, "train", "701").first).to_be_visible()
    scrub(page, 400)
    expect(thing(page.locator(".frame"), "train", "701")).to_have_count(0)
    page.get_by_role("button", name="Next finding").click()
    expect(current(page)).to_contain_text("VIC-1")


def test_playing_runs_to_the_end_at_the_speed_chosen(page):
    page.get_by_label("Speed").select_option("300")
    page.get_by_role("button", name="Play").click()
    expect(current(page)).to_contain_text("The end", timeout=30_000)  # at the usual speed it would take a minute
    expect(page.get_by_role("button", name="Play")).to_be_visible()


def test_what_was_known_then_differs_and_the_address_takes_a_colleague_to_it(page, visitors, served):
    train = thing(page.locator(".frame"), "train", "9141")
    scrub(page, 250)
    expect(train).to_be_visible()
    scrub(page, 400)
    expect(train).to_have_count(0)
    page.get_by_label("What was known then").check()
    expect(train).to_be_visible()
    expect(page.locator(".account")).to_contain_text("Train 9141")
    expect(current(page).get_by_text("Not yet on record")).to_be_visible()
    expect(page).to_have_url(re.compile("known=then"))

    colleague = visitors.page()
    colleague.goto(page.url)
    colleague.get_by_label("Token").fill(served.auditor)
    colleague.keyboard.press("Enter")
    expect(colleague.locator(".transport .clock")).to_have_text(page.locator(".transport .clock").inner_text())
    expect(thing(colleague.locator(".frame"), "train", "9141")).to_be_visible()

    scrub(page, 520)
    expect(train).to_have_count(0)


def test_a_period_outside_the_record_is_explained(page):
    expect(page.get_by_role("slider")).to_be_visible()
    page.get_by_label("From").fill("2001-01-01")
    page.get_by_label("To", exact=True).fill("2001-01-02")
    page.get_by_role("button", name="Show", exact=True).click()
    expect(page.locator("main").get_by_role("alert")).to_contain_text("before the record starts")
