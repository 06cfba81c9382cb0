from hashlib import sha256

import pytest

from domain.events.evidence import ExportMade
from safeworking.entries import leaf_hash
from tests.support.investigations import report, run, strike
from tests.support.paperwork import AWKWARD, CONTROLLED, INSTITUTED, RELIEF, SIGNED, fields, pages, papers

SECTION = {"section": "alder-cedar"}
CANCELLED = f"""{SIGNED}
    slw.cancelled by=sig-cedar
    form.issued form=2415 location=CEDAR to=sig-cedar by=pilot-1
    form.signed form=2415 location=CEDAR by=sig-cedar
    form.issued form=2415 location=ALDER to=sig-alder by=pilot-1
"""


def signers(form):
    return [(each["act"], each["name"]) for each in form["signatures"]]


def sign(ledger, form, by, time):
    """Signs as a phone would: with the fields that the form itself gives."""
    report(ledger, f"{by} {time}", time, by=by, **form["sign"])


@pytest.fixture
def printed(sqlite_db, tmp_path):
    def print_it(*words):
        run(sqlite_db, "document", *words, "-o", str(tmp_path / "form.pdf"))
        return pages(tmp_path / "form.pdf")

    return print_it


def test_form_2414_is_noted_on_the_pilots_copy_alone(recorded, printed):
    pilots, _, alders = papers(recorded(SIGNED))
    assert signers(pilots) == [("Noted", "sig-cedar"), ("Noted", "sig-alder")] and signers(alders) == []
    (page,), (copy,) = printed("show", pilots["serial"]), printed("show", alders["serial"])
    assert "A5 (Post 5) at ALDER C2 (Post 2) at CEDAR" in page and "Noted sig-alder ALDER 2026-03-02 06:02:40" in page
    assert "To sig-alder, signaller at ALDER" in copy and "Noted" not in copy and pilots["serial"] in copy


def test_every_copy_of_form_2414_bears_the_signatures_of_its_maker_and_the_pilot(recorded, printed):
    ledger = recorded(SIGNED)
    sign(ledger, papers(ledger)[0], "sig-alder", "06:10")
    sign(ledger, papers(ledger)[0], "pilot-1", "06:11")
    pilots, _, alders = papers(ledger)
    assert pilots["sign"] is None and alders["makers"] == pilots["makers"]
    assert {each["signed"] for each in pilots["makers"]} == {pilots["content_hash"]}
    assert [(each["name"], bool(each["caution"])) for each in pilots["makers"]] == [
        ("sig-cedar", False),
        ("sig-alder", True),
        ("pilot-1", False),
    ]
    assert "Signed as pilot pilot-1 2026-03-02 06:11:00" in printed("show", alders["serial"])[0]


def test_a_pdf_prints_its_entry_and_the_hash_that_was_signed(recorded, printed, sqlite_db, tmp_path):
    ledger = recorded(SIGNED)
    serial, made = papers(ledger)[0]["serial"], ledger.read.message("working")
    signed = ledger.read.entry(ledger.read.message("cedar-signed").position).event.signed
    (page,) = printed("show", serial)
    assert f"entry {made.position}, whose hash is {leaf_hash(made.state).hex()}" in page and signed in page
    assert sha256(run(sqlite_db, "document", "show", serial, "--content").encode()).hexdigest() == signed
    ((_, note),) = ledger.notes(ExportMade)
    assert (note.details["serial"], note.sha256) == (serial, sha256((tmp_path / "form.pdf").read_bytes()).hexdigest())


def test_a_form_is_as_it_stood_then_or_as_it_was_known_then(recorded, db):
    ledger = recorded(SIGNED, db=db)
    early = papers(ledger, "2026-03-02 06:02:20")
    assert signers(early[0]) == [("Noted", "sig-cedar")] and early[2]["status"] == "in force; not signed for"
    before, serials = ledger.size(), [form["serial"] for form in papers(ledger)]
    strike(ledger, "cedar-signed")
    report(ledger, "late", "06:01:30", "form.issued", form="2414", location="BIRCH", to="b", by="pilot-1", **SECTION)
    assert signers(papers(ledger)[0]) == [("Noted", "sig-alder")]
    assert len(signers(papers(ledger, known=before)[0])) == 2
    assert [form["serial"] for form in papers(ledger) if form["location"] != "BIRCH"] == serials


def test_a_signature_never_vouches_for_content_that_changed_under_it(recorded, printed):
    ledger = recorded(SIGNED)
    report(ledger, "late", "06:02:10", "pilot.relieved", pilot="pilot-2", by="sig-cedar", **SECTION)
    old, _, fresh, _ = papers(ledger)
    assert [each["caution"] for each in old["signatures"]] == [None]
    assert f"OTHER CONTENT, with the hash {old['content_hash']}" in fresh["signatures"][0]["caution"]
    assert "OTHER CONTENT" in printed("show", fresh["serial"])[0]


def test_a_signature_recorded_before_its_form_is_bound_to_nothing(recorded):
    ledger = recorded("+600 form.signed form=2414 location=CEDAR by=sig-cedar")
    report(ledger, "late", "06:01", "slw.instituted", blocked_line="down-main", pilot="p", by="sig-cedar", **SECTION)
    pilots, copy = papers(ledger)
    assert "bound to no content" in pilots["signatures"][0]["caution"] and copy["delivered_by"] is None


def test_a_change_of_pilot_gives_fresh_forms_and_the_old_are_cancelled_across_the_face(recorded, printed):
    script = f"""{SIGNED}
        pilot.relieved pilot=pilot-2 by=sig-cedar
        form.issued form=2414 location=CEDAR to=sig-cedar by=pilot-2
        form.withdrawn held_by=sig-cedar location=CEDAR by=pilot-2
    """
    old_pilots, old_cedar, old_alder, pilots, cedar = papers(recorded(script))
    assert [fields(form)["Pilot"] for form in (old_pilots, pilots, cedar)] == ["pilot-1", "pilot-2", "pilot-2"]
    assert pilots["signatures"] == [] and pilots["content_hash"] == cedar["content_hash"] != old_cedar["content_hash"]
    assert (old_alder["status"], old_alder["sign"]) == ("pilot relieved; not withdrawn", None)
    assert "CANCELLED 2026-03-02 06:03:40 +11:00 Signed: pilot-2" in printed("show", old_cedar["serial"])[0]
    assert "CANCELLED" not in printed("show", old_cedar["serial"], "--at", "2026-03-02 06:03:39")[0]
    assert "CANCELLED" not in printed("show", cedar["serial"])[0]


def test_a_form_withdrawn_unmarked_is_not_shown_as_cancelled(recorded):
    form = papers(recorded(f"{SIGNED}\nform.withdrawn held_by=sig-cedar location=CEDAR by=pilot-1 marked=false"))[1]
    assert form["face"]["word"] == "Withdrawn, unmarked"


def test_form_2414_binds_each_holder_until_that_holder_acknowledges_form_2415(recorded):
    ledger = recorded(CANCELLED)
    pilots, cedar, alder, order, _, alders_copy = papers(ledger)
    assert [form["open"] for form in (pilots, cedar, alder)] == [True, False, True]
    assert fields(order)["Still to acknowledge"] == "signaller at ALDER"
    sign(ledger, alders_copy, "passer-by", "07:00")
    order, _, alders_copy = papers(ledger)[3:]
    assert alders_copy["status"] == "not acknowledged" and "counts for nothing" in order["signatures"][-1]["caution"]
    sign(ledger, alders_copy, "sig-alder", "07:01")
    assert not any(form["open"] for form in papers(ledger))
    assert [form["status"] for form in papers(ledger)[3:]] == ["acknowledged by all", "acknowledged", "acknowledged"]


def test_a_movement_authority_tells_none_from_not_stated_and_is_read_back_then_fulfilled(recorded, printed):
    ledger = recorded(CONTROLLED, "controller-working")
    (form,) = papers(ledger)
    said = fields(form)
    assert (said["Points to check and secure"], said["Speed limit"]) == ("None", "NOT STATED")
    sign(ledger, form, "driver-1", "06:10")
    report(ledger, "done", "06:30", "authority.fulfilled", authority="M1", section="dune-fern", by="nc-1")
    assert papers(ledger)[0]["signatures"][0]["signed"] == form["content_hash"]
    (page,) = printed("show", form["serial"])
    assert "ALTERNATIVE MOVEMENT AUTHORITY" in page and "Read back driver-1" in page
    assert "FULFILLED 2026-03-02 06:30:00 +08:00 By: nc-1" in page


def test_a_reissued_authority_replaces_the_first_and_a_track_vehicle_has_its_own(recorded):
    script = f"""{CONTROLLED}
        authority.issued authority=M1 train=2201 location=DUNE limit=FERN by=nc-1 speed_kmh=25
        authority.cancelled authority=M1
        authority.issued authority=M2 train=TV1 location=FERN limit=DUNE by=nc-1
    """
    assert [(form["title"], form["status"]) for form in papers(recorded(script, "controller-working"))] == [
        ("Alternative movement authority", "written out afresh; not withdrawn"),
        ("Alternative movement authority", "cancelled"),
        ("Movement authority", "issued; awaits signature"),
    ]


def test_the_three_papers_of_a_relief_are_signed_and_cancelled(recorded, printed):
    ledger = recorded(RELIEF)
    for minute, (which, by) in enumerate([(4, "sig-cedar"), (4, "driver-2"), (5, "driver-2")]):
        sign(ledger, papers(ledger)[which], by, f"07:0{minute}")
    report(ledger, "a", "08:00", "disablement.cancelled", train="8302", by="driver-2", **SECTION)
    report(ledger, "b", "08:30", "relief.cancelled", train="R1", by="sig-alder", **SECTION)
    relief, authority, instruction = forms = papers(ledger)[3:]
    assert [signers(form) for form in forms] == [
        [("Declared", "driver-1")],
        [("Repeated back", "sig-cedar"), ("Signed for", "driver-2")],
        [("Signed for", "driver-2")],
    ]
    assert not any(each["caution"] for form in forms for each in form["signatures"])
    assert (relief["face"]["by"], authority["face"]["by"]) == ("driver-2", "sig-alder")
    assert fields(authority)["Take the disabled train to"] == "ALDER"
    assert all("km 41.2 Its length 620 m" in printed("show", form["serial"])[0] for form in (relief, instruction))


def test_macrons_long_names_and_markup_come_out_as_typed(recorded, printed):
    long = "Te Whakarewarewatanga o te Ope Taua ā Wāhiao " * 4 + "end"
    script = f"""{RELIEF}
        train.disabled train=8302 by=d place="{"far " * 999}"
        form.withdrawn held_by=pilot-1 by=pilot-1
    """
    ledger = recorded(script.replace("=pilot-1", f'="{long}"').replace("=sig-cedar", f'="{AWKWARD}"'))
    first = " ".join(printed("show", papers(ledger)[0]["serial"]))
    for said in (f"Pilot {long}", f"Signed: {long}", f"Noted {AWKWARD} CEDAR"):
        assert said.replace(" ", "") in first.replace(" ", "")
    assert " ".join(printed("show", papers(ledger)[-1]["serial"])).count("far") == 999
    assert AWKWARD in printed("file")[0]


@pytest.mark.parametrize(("typed", "shown"), [("Ω\n" * 200, "Ω"), ("駅" * 1500, "[U+99C5]")], ids=["lines", "no glyph"])
def test_text_too_tall_for_a_page_runs_on_and_none_is_lost(recorded, printed, typed, shown):
    ledger = recorded(CONTROLLED, "controller-working")
    authority = {"authority": "M2", "train": "2203", "location": "DUNE", "limit": "FERN", "route": typed}
    report(ledger, "long", "07:00", "authority.issued", by="nc-1", section="dune-fern", **authority)
    report(ledger, "note", "07:01", "register.noted", by="nc-1", location="DUNE", text=typed)
    assert "".join(printed("file")).replace(" ", "").count(shown[0]) == 2 * typed.count(typed[0])


def test_the_file_of_a_working_holds_its_own_papers_and_no_others(recorded, printed):
    again = INSTITUTED.replace("id=working", "id=next").replace("pilot-1", "pilot-9")
    script = f"""{CANCELLED}
        ?train.entered line=down-main location=ALDER train=9145
        form.signed form=2415 location=ALDER by=sig-alder
        form.withdrawn held_by=sig-cedar location=CEDAR by=pilot-1
        form.withdrawn held_by=sig-alder location=ALDER by=pilot-1
        form.withdrawn held_by=pilot-1 by=pilot-1
        slw.ended by=sig-cedar
        {again}
        forms.forwarded by=clerk-1
    """
    ledger = recorded(script)
    cover, *rest = printed("file", "working")
    serials = [form["serial"] for form in papers(ledger, working="working")]
    assert len(serials) == 6 and all(serial in cover for serial in serials)
    assert all(f"{serial} was made by" in page for serial, page in zip(serials, rest[-6:], strict=True))
    assert "VIC-18" in cover and "clerk-1" in cover and "DOUBLE LINE WORKING RESTORED" in rest[0]
    assert "pilot-9" not in " ".join([cover, *rest])
    latest = printed("file")[0]
    assert "pilot-9" in latest and "ITS END IS NOT ON RECORD" in latest and "clerk-1" not in latest
    assert "VIC-18" not in printed("file", "--at", "2026-03-02 06:04")[0]


def test_a_form_left_out_is_followed_through_later_workings(recorded, sqlite_db):
    again = "+90000 slw.instituted blocked_line=down-main location=CEDAR pilot=pilot-2 by=sig-cedar\n"
    ledger = recorded(f"{SIGNED}{again * 4}form.withdrawn held_by=sig-cedar location=CEDAR by=pilot-2")
    assert "CANCELLED by pilot-2" in run(sqlite_db, "document", "show", papers(ledger)[1]["serial"])


def test_what_is_no_document_is_refused_with_the_reason(recorded, sqlite_db, tmp_path):
    ledger = recorded(f"{SIGNED}\n?form.issued id=asked form=2414 location=BIRCH to=b by=stranger")
    pilots, _, alder = (form["serial"] for form in papers(ledger))
    strike(ledger, "delivered")
    for words, said in [
        (["show", "12"], "not a serial number"),
        (["show", "2414-1"], "there is no document"),
        (["show", "2414-999999"], "there is no document"),
        (["show", pilots.replace("2414", "TA")], "there is no document"),
        (["show", f"2414-{ledger.read.message('asked').position}"], "was refused"),
        (["show", alder], "was struck through"),
        (["show", pilots, "--at", "2026-03-02 06:00:30"], "Choose a later time"),
        (["file", "cedar-signed"], "institutes no working"),
        (["file", "--at", "2026-03-02 06:00:30"], "no single line working had been instituted"),
    ]:
        assert said in run(sqlite_db, "document", *words, "-o", str(tmp_path / "no.pdf"), status=2)
    assert not (tmp_path / "no.pdf").exists() and not list(ledger.notes(ExportMade))
