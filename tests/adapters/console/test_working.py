"""Signallers and a pilot work a single line from their phones."""

import re

from playwright.sync_api import expect

from tests.support.console import PHONE, VIC, at_rest, instituted, on_duty, recorded, report, thing
from tests.support.ledgers import record


def phone(visitors, served, name, section="alder-cedar", role="staff"):
    return visitors.signed_in(served.url, served.token(name, role), f"working?section={section}", PHONE)


def fill_in(page, step, ticks=(), **answers):
    page.get_by_role("button", name=step).first.click()
    form = page.get_by_role("dialog")
    for name, value in answers.items():
        field = form.get_by_label(name.replace("_", " ").capitalize()).first
        field.select_option(value) if field.evaluate("each => each.tagName") == "SELECT" else field.fill(value)
    for label in ticks:
        form.get_by_label(label, exact=True).check()
    return form


def send(form):
    form.locator("button.primary").click()


def do(page, step, ticks=(), **answers):
    form = fill_in(page, step, ticks, **answers)
    send(form)
    expect(form).to_have_count(0)


def sign(page, step, reading):
    form = fill_in(page, step)
    expect(form.locator(".paper")).to_contain_text(reading)
    form.get_by_role("button", name="Sign", exact=True).click()
    expect(form).to_have_count(0)


def test_a_pilots_working_goes_from_institution_through_the_refused_train_to_normal_working(visitors, served, ledger):
    record(ledger, at_rest())
    alder, cedar, pilot = (phone(visitors, served, name) for name in ("sig-alder", "sig-cedar", "pilot-1"))
    do(alder, "Sign on", location="ALDER")
    do(cedar, "Sign on", location="CEDAR")
    do(cedar, "Institute", ["AD", "AU"], blocked_line="down-main", location="CEDAR", pilot="pilot-1")
    do(cedar, "Deliver form 2414 to sig-cedar")
    expect(alder.locator(".theirs")).to_contain_text("Sign form 2414 at CEDAR")
    expect(alder.get_by_role("button", name="Sign form 2414 at CEDAR")).to_have_count(0)
    sign(cedar, "Sign form 2414 at CEDAR", "The pilot is pilot-1")
    do(cedar, "Permit a train to enter at CEDAR", train="8302")
    do(pilot, "Train 8302 enters at CEDAR, with the pilot")
    expect(alder.locator(".summary")).to_contain_text("pilot-1, on train 8302")
    do(alder, "Train 8302 arrives at ALDER complete")
    do(pilot, "Deliver form 2414 to sig-alder")
    sign(pilot, "Sign form 2414 as pilot", "Signed")
    sign(alder, "Sign form 2414 at ALDER", "Copy for the signaller at ALDER")

    do(cedar, "Cancel the working")
    do(pilot, "Deliver form 2415 to the signaller at ALDER")
    sign(alder, "Acknowledge form 2415", "Cancellation order")
    expect(alder.locator(".held li", has_text="2415").filter(has_text="CEDAR")).to_contain_text("not acknowledged")
    form = fill_in(alder, "Request entry to down-main", location="ALDER", train="9141")
    send(form)
    expect(form.get_by_role("alert")).to_contain_text("VIC-18")
    expect(form.get_by_role("alert")).to_contain_text("signaller at CEDAR (sig-cedar) has not acknowledged form 2415")

    do(pilot, "The pilot goes to CEDAR by road")
    do(pilot, "Deliver form 2415 to the signaller at CEDAR")
    sign(cedar, "Acknowledge form 2415", "Cancellation order")
    form.get_by_role("button", name="ask again").click()
    expect(form.get_by_label("Train", exact=True)).to_have_value("9141")
    send(form)
    expect(thing(alder, "train", "9141")).to_be_visible()
    do(cedar, "Restore double line working")
    expect(pilot.get_by_role("heading", name="Normal working")).to_be_visible()

    entries = [(each.message.train, each.refused) for each in recorded(ledger, "train.entered")]
    assert entries == [("8302", False), ("9141", True), ("9141", False)]
    assert [each.message.by for each in recorded(ledger, "form.signed")] == [
        *("sig-cedar", "sig-alder"),
        *("sig-alder", "sig-cedar"),
    ]
    assert "breach" not in {each.finding.verdict for each in ledger.read.findings()}


def test_a_controller_institutes_a_working_and_issues_an_authority_that_is_read_back(visitors, served, ledger):
    record(ledger, [*at_rest(), report("signal.blocked", 60, signal="FU")])
    page = phone(visitors, served, "nc-1", "dune-fern")
    do(page, "Sign on")
    form = fill_in(page, "Institute", blocked_line="down-main")
    form.get_by_role("button", name="Check first").click()
    expect(form.get_by_role("alert")).to_contain_text("FD is not blocked")
    form.get_by_role("button", name="Close").click()
    assert not recorded(ledger, "slw.instituted")

    do(page, "Block a signal", signal="FD")
    given = ["communication", "protection officers", "traffic restrained", "controllers", "workers"]
    do(page, "Give the assurances", given)
    do(page, "Institute", blocked_line="down-main")
    details = {"route": "up-main", "speed_in": "40", "crossings": "none"}
    form = fill_in(page, "Issue an authority for the next train", authority_number="A1", train="701", **details)
    send(form)
    expect(form.get_by_role("alert")).to_contain_text("ARC-")
    form.get_by_role("button", name="ask again").click()
    form.get_by_label("Places to report at").fill("FERN")
    form.get_by_role("group", name="Signals").get_by_label("FD").check()
    form.get_by_role("group", name="Points").get_by_label("none").check()
    send(form)
    expect(form).to_have_count(0)
    sign(page, "Read back authority A1", "701")

    issued = recorded(ledger, "authority.issued")[-1].message
    assert (issued.signals, issued.points, issued.crossings, issued.speed_kmh) == (("FD",), None, None, 40)
    expect(page.get_by_role("button", name="Train 701 enters at DUNE")).to_be_visible()


def test_a_double_tap_or_a_retry_records_one_act(visitors, served, ledger):
    record(ledger, [*at_rest(), *on_duty(), *instituted()])
    page = phone(visitors, served, "sig-cedar")
    form = fill_in(page, "Advise the signaller in the rear of CEDAR")
    form.locator("button.primary").dblclick()
    expect(page.locator("#notice")).to_contain_text("Recorded")
    assert len(recorded(ledger, "rear.advised")) == 1

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.keyboard.press("Escape")  # in case the second tap opened the next step's form
    page.route("**/v1/messages", lose_the_answer, times=1)
    send(fill_in(page, "Sleeve AU"))
    expect(page.get_by_role("dialog")).to_contain_text("may or may not be on record")
    (first,) = recorded(ledger, "signal.blocked")
    page.reload()
    page.get_by_role("button", name="Send again").click()
    expect(page.locator("#notice")).to_contain_text(f"as entry {first.position}")
    assert len(recorded(ledger, "signal.blocked")) == 1

    for fate, said, count in ((lambda route: route.abort(), "Not on record", 0), (lose_the_answer, "Recorded", 1)):
        page.route("**/v1/messages", fate, times=1)
        send(fill_in(page, "Protect down-main at the CEDAR end", distance="400"))
        page.get_by_role("button", name="Drop it").click()
        expect(page.locator("#notice")).to_contain_text(re.compile(f"{said}.*Protect"))
        assert len(recorded(ledger, "protection.placed")) == count


def test_a_form_that_changes_while_it_is_read_is_not_signed_unread(visitors, served, ledger):
    record(ledger, [*at_rest(), *on_duty(), *instituted()])
    form = fill_in(phone(visitors, served, "sig-cedar"), "Sign form 2414 at CEDAR")
    expect(form.locator(".paper")).to_contain_text("The pilot is pilot-1")
    fresh = {"form": "2414", "location": "CEDAR", "to": "sig-cedar", "by": "pilot-2", **VIC}
    record(ledger, [report("pilot.relieved", by="sig-cedar", pilot="pilot-2", **VIC), report("form.issued", **fresh)])
    send(form)
    expect(form.get_by_role("alert")).to_contain_text("has changed")
    expect(form.locator(".paper")).to_contain_text("The pilot is pilot-2")
    assert not recorded(ledger, "form.signed")


def test_any_other_act_can_be_chosen_and_bad_input_is_explained(visitors, served, ledger):
    record(ledger, [*at_rest(), *on_duty()])
    page = phone(visitors, served, "sig-alder")
    send(fill_in(page, "Another act", act="register.noted"))
    form = page.get_by_role("dialog", name="Register noted")
    form.get_by_label("Location").select_option("ALDER")
    form.get_by_label("Text").fill("Fog until 07:00")
    form.get_by_text("More").click()
    form.get_by_label("already happened").fill("yesterday")
    send(form)
    expect(form.get_by_role("alert")).to_contain_text("date and a time")
    form.get_by_label("already happened").fill("2026-03-02 06:15")
    send(form)
    expect(form).to_have_count(0)
    (noted,) = (each.message for each in recorded(ledger, "register.noted"))
    assert (noted.by, noted.request, noted.time.isoformat()) == ("sig-alder", False, "2026-03-02T06:15:00+10:30")
