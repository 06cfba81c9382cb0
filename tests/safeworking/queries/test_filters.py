from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from adapters.ledger.ledger import Ledger
from adapters.ledger.store import StoreError
from domain.errors import BadInput
from domain.times import micros
from safeworking.queries.messages import matching
from safeworking.queries.question import ask
from safeworking.typed.times import typed_time


def test_messages_and_findings_are_filtered_by_what_they_name(pilot):
    assert pilot.column("id", "events", "--train", "9143") == ["early", "again"]
    assert pilot.column("status", "events", "--train", "9143") == ["refused", "accepted"]
    assert pilot.column("id", "events", "--verdict", "refused", "--rule", "vic") == ["early"]
    assert pilot.column("type", "events", "--type", "form", "--person", "sig-alder", "--location", "alder") == [
        *["form.issued", "form.signed"] * 2
    ]
    assert pilot.column(
        "type", "events", "--equipment", "C2", "--location", "CEDAR", "--from", "2/3/2026 6:01:10 am"
    ) == [
        "signal.blocked",
        "signal.unblocked",
    ]
    assert pilot.column("message", "findings", "--train", "9143", "--rule", "VIC-18") == ["early"]
    assert pilot.column("message", "findings", "--train", "8302", "--verdict", "breach") == []


def test_a_slip_is_never_a_clean_bill(pilot):
    for words, said in [
        (["--section", "alder-ceder"], "Did you mean 'alder-cedar'"),
        (["--equipment", "A55"], "Did you mean 'A5'"),
        (["--rule", "VIC-99"], "no rule"),
        (["--train", "9999"], "no message on record names the train '9999'"),
        (["--person", "SIG-ALDER"], "Did you mean 'sig-alder'"),
        (["--train", " "], "empty"),
        (["--from", "2026-03-02 07:00", "--to", "2026-03-02 06:00"], "reversed"),
        (["--to", "2026-03-01"], "before the record starts"),
        (["--from", "2026-03-03"], "after the record ends"),
        (["--known-at", "2020-01-01"], "nothing had been recorded"),
        (["--from", "soon"], "not a date and time"),
    ]:
        for command in ("events", "findings"):
            done = pilot.run(command, *words, "--format", "csv")
            assert (done.exit_code, done.stdout) == (2, "")
            assert said in done.stderr


def test_pages_join_up_and_keep_to_the_sections_allowed(pilot):
    with Ledger.open(pilot.db) as ledger:
        everything = list(matching(ask(ledger)))
        assert list(matching(ask(ledger), everything[3][:2])) == everything[4:]
        assert list(matching(ask(ledger, within=["elsewhere"]))) == []
        with pytest.raises(BadInput, match="no section"):
            ask(ledger, within=["elsewhere"], section="alder-cedar")


def test_the_views_give_the_same_answers_and_take_no_writes(pilot):
    with Ledger.open(pilot.db) as ledger:
        rows = ledger.store.rows
        assert rows("SELECT id, status FROM audit_messages WHERE train = '9143' ORDER BY time") == [
            ("early", "refused"),
            ("again", "accepted"),
        ]
        listed = {(r["finding"], r["message"], r["explanation"]) for r in pilot.rows("findings")}
        assert (
            set(rows("SELECT finding, message, explanation FROM audit_findings WHERE withdrawn_by IS NULL")) == listed
        )
        assert rows("SELECT count(*) FROM audit_entries") == [(ledger.size(),)]
        for view in ("audit_entries", "audit_messages", "audit_findings", "audit_reviews"):
            with pytest.raises(StoreError, match="view"):
                rows(f"DELETE FROM {view}")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2026-03-02 06:15", "2026-03-02T06:15+10:30"),
        ("2026-03-02T06:15:20.5+11:00", "2026-03-02T06:15:20.5+11:00"),
        ("2026-03-02T06:15:20 11:00", "2026-03-02T06:15:20+11:00"),
        ("2026-03-02t06:15z", "2026-03-02T06:15Z"),
        (" 2/3/2026  0615 ", "2026-03-02T06:15+10:30"),
        ("2/3/2026 12:05 am", "2026-03-02T00:05+10:30"),
        ("2026-07-02 6pm", "2026-07-02T18:00+09:30"),
        ("Mon 2 Mar 2026, 0615 hrs AEDT", "2026-03-02T06:15+11:00"),
        ("2/3/26 6.15pm", "2026-03-02T18:15+10:30"),
        ("2026-03-02", "2026-03-02T00:00+10:30"),
    ],
)
def test_times_are_read_as_people_type_them(typed, meant):
    assert typed_time(typed, ZoneInfo("Australia/Adelaide"), "at") == micros(datetime.fromisoformat(meant))


@pytest.mark.parametrize(
    "typed", ["06:15", "", "2026-13-01", "3/25/2026", "2026-03-02 06 15", "2026-04-05 02:30", "2026-10-04 02:30"]
)
def test_a_time_that_is_unclear_is_refused(typed):
    with pytest.raises(BadInput, match=r"^at: "):
        typed_time(typed, ZoneInfo("Australia/Adelaide"), "at")
