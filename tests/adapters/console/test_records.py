"""Records, roles, signing in, and the accessibility of every page."""

import zipfile

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from adapters.evidence.checkpoints import checkpoint_of
from adapters.evidence.keys import create_ledger
from safeworking.access.tokens import revoke
from tests.support.console import LAYOUT, PHONE, VIC, WIDE, at_rest, instituted, on_duty, report
from tests.support.ledgers import record
from tests.support.server import ThreadServer


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with create_ledger(str(tmp_path_factory.mktemp("records") / "ledger.db"), LAYOUT) as ledger:
        entry = {"line": "up-main", "location": "CEDAR", "pilot": "pilot-1", "accompanied": True, **VIC}
        signed = report("form.signed", 400, by="sig-cedar", form="2414", location="CEDAR", **VIC)
        refused = report("train.entered", 300, train="8302", request=True, **entry)
        breach = report("train.entered", 200, train="8304", **entry)
        record(ledger, [*at_rest(), *on_duty(), *instituted(), signed, refused, breach])
        with ThreadServer(ledger) as server:
            yield server


def saved(page, button):
    with page.expect_download() as coming:
        page.get_by_role("button", name=button, exact=True).click()
    return coming.value.path()


def test_a_finding_is_found_explained_and_reviewed(visitors, served):
    page = visitors.signed_in(served.url, served.token("sig-alder", "staff"), "records/findings")
    expect(page.locator("tbody tr")).to_have_count(2)
    expect(page.get_by_role("button", name="CSV")).to_have_count(0)
    page.get_by_label("Verdict").select_option("breach")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("tbody tr")).to_have_count(1)
    page.get_by_role("link", name="VIC-8").click()
    expect(page.locator(".conditions")).to_contain_text("no unused permission")

    page.get_by_label("Mark it").select_option("notifiable")
    page.get_by_label("Category").fill("A")
    page.get_by_label("Deadline").fill("2020-01-01")
    page.get_by_role("button", name="Record the step").click()
    expect(page.get_by_role("main")).to_contain_text("Notifiable by sig-alder")
    expect(page.get_by_role("main")).to_contain_text("overdue")
    page.get_by_role("link", name="Replay this moment").click()
    expect(page.locator(".story-list [aria-current]")).to_contain_text("Train 8304 entered")


def test_an_auditor_reads_and_downloads_every_record_but_cannot_act(visitors, served):
    page = visitors.signed_in(served.url, served.token("auditor-1", "auditor"), "working?section=alder-cedar")
    expect(page.locator(".steps")).to_contain_text("can watch, but not act")
    expect(page.locator(".steps button")).to_have_count(0)

    page.get_by_role("link", name="Records").click()
    assert "VIC-8" in saved(page, "CSV").read_text(encoding="utf-8-sig")
    page.get_by_role("link", name="Registers").click()
    page.get_by_role("combobox", name="Register").select_option(label="CEDAR")
    page.get_by_label("From").fill("")
    page.get_by_role("button", name="Show").click()
    expect(page.get_by_role("table")).to_contain_text("sig-cedar signed form 2414")
    assert saved(page, "PDF").read_bytes().startswith(b"%PDF")

    page.get_by_role("link", name="Forms").click()
    page.get_by_role("button", name="2414-").first.click()
    expect(page.locator(".paper")).to_contain_text("sig-cedar at CEDAR")
    assert saved(page, "Download PDF").read_bytes().startswith(b"%PDF")
    page.keyboard.press("Escape")

    page.get_by_role("link", name="Reports").click()
    page.get_by_role("link", name="Findings by month").click()
    expect(page.get_by_role("figure", name="The rules most often found").get_by_role("listitem")).to_have_text("VIC-82")

    page.get_by_role("link", name="Evidence").click()
    assert zipfile.ZipFile(saved(page, "Download the evidence")).testzip() is None
    note = saved(page, "Download the checkpoint").read_text(encoding="utf-8")
    _, size, root, *_ = note.splitlines()
    assert note == checkpoint_of(served.ledger, int(size)).note
    expect(page.get_by_role("main")).to_contain_text(root)
    page.get_by_role("button", name="Verify the ledger").click()
    expect(page.get_by_role("main")).to_contain_text("Intact")


def test_signing_in_keeps_no_token_and_ends_with_the_token_or_on_signing_out(visitors, served):
    page, token = visitors.page(), served.token("sig-dune", "staff", sections=["dune-fern"])
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(served.url)
    page.get_by_label("Token").fill("sw_wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("token")
    page.goto(f"{served.url}/console/#token={token}")
    expect(page.locator(".tiles article")).to_have_count(1)
    expect(page.locator(".alerts")).to_contain_text("No new breach or refusal")
    kept = page.evaluate("JSON.stringify([location.href, document.cookie, localStorage, sessionStorage])")
    assert token not in kept and "safeworking-" not in kept
    assert all(url.startswith(served.url) for url in asked)

    page.get_by_text("sig-dune").click()
    page.get_by_role("button", name="Sign out").click()
    page.get_by_label("Token").fill(token)
    page.keyboard.press("Enter")
    expect(page.locator(".tiles article")).to_have_count(1)
    revoke(served.ledger, "sig-dune", "account:test")
    expect(page.get_by_label("Token")).to_be_visible()


@pytest.mark.parametrize(("size", "theme"), [(WIDE, "dark"), (PHONE, "light")])
def test_no_page_has_a_serious_accessibility_fault_or_is_wider_than_the_screen(visitors, served, size, theme):
    axe, faults = Axe(), []

    def check(page, name):
        found = axe.run(page).response["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        faults.extend((name, each["id"], each["nodes"][0]["html"][:200]) for each in serious)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], name

    page = visitors.page(size)
    page.add_init_script(f"localStorage.setItem('theme', '{theme}')")
    page.goto(served.url)
    page.get_by_label("Token").fill(served.token())
    check(page, "sign in")
    page.keyboard.press("Enter")
    finding = next(served.ledger.read.findings()).finding.id
    for address, ready in {
        "board": ".board:has(.alert):has(.tile svg):has(.latest li)",
        "working": ".choices a",
        "replay?section=alder-cedar&known=then": ".replay:has(.account p):has(.graph svg)",
        "records/findings": "table",
        f"records/finding?id={finding}": ".conditions",
        "records/registers": ".ruled",
        "records/forms": "button.link",
        "records/reports": ".choices a",
        "records/reports?report=by-month": ".chart",
        "records/evidence": "code",
        "working?section=alder-cedar": ".step",
    }.items():
        expect(page.locator(".status")).to_have_text("Live")
        page.goto(f"{served.url}/console/#/{address}")
        expect(page.locator(ready).first).to_be_visible()
        check(page, address)

    page.get_by_role("button", name="Request entry").press("Enter")
    page.get_by_label("Location").select_option("ALDER")
    page.get_by_label("Train", exact=True).fill("9141")
    page.get_by_role("button", name="Check first").click()
    expect(page.locator(".refusal")).to_be_visible()
    check(page, "a form, and its refusal")
    assert not faults
