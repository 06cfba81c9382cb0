"""One contract, run against both stores."""

import threading
from datetime import datetime

import pytest

from adapters.ledger.ledger import Ledger
from adapters.ledger.mapper import row_of
from adapters.ledger.store import NoLedger, StoreError
from adapters.ledger.tree import Frontier, stored_frontier
from domain.errors import BadInput
from domain.events.railway import FindingRaised, FindingWithdrawn, LayoutRecorded
from domain.times import DAWN, SECOND, micros
from safeworking.answers import Submission
from safeworking.recording.identity import IdentityReused
from tests.support.ledgers import record, standing
from tests.support.script import layout, messages

RAILWAY = layout("single-line")
NOON = micros(datetime.fromisoformat("2026-03-02T12:00:00+11:00"))


class Clock:
    now = NOON

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def ledger(db, clock):
    with Ledger.create(db, RAILWAY, clock) as made:
        record(made, messages(RAILWAY, "normal", datetime(2026, 3, 2, 5), prefix="rest"))
        yield made


def said(ledger):
    return [(finding.message.id, finding.rule, finding.verdict) for finding in standing(ledger)]


def clear(signal, **more):
    return Submission({"id": signal, "type": "signal.cleared", "signal": signal, "request": True, **more})


def test_the_layout_is_the_first_entry(ledger):
    assert ledger.read.entry(1).event == LayoutRecorded(layout=RAILWAY)


def test_a_store_is_made_once_and_opened_only_if_made(db):
    with pytest.raises(NoLedger, match="safeworking init"):
        Ledger.open(db)
    Ledger.create(db, RAILWAY).close()
    with pytest.raises(StoreError, match="holds a ledger already"):
        Ledger.create(db, RAILWAY)


def test_a_store_from_a_newer_version_is_refused(ledger, db):
    ledger.store.rows("INSERT INTO store_version VALUES (99)")
    with pytest.raises(StoreError, match="newer safeworking"):
        Ledger.open(db)


def test_the_same_message_again_changes_nothing_and_gets_the_first_answer(ledger):
    data = messages(RAILWAY, "signal.cleared signal=TA32\n?signal.cleared signal=WG15\nsignal.replaced signal=TA32")
    first = record(ledger, data)
    size = ledger.size()
    again = record(ledger, data)
    assert [answer.accepted for answer in first] == [True, False, True]
    assert [a.data(ledger.zone) for a in again] == [a.data(ledger.zone) for a in first]
    assert all(answer.repeat for answer in again)
    assert ledger.size() == size


def test_an_identity_cannot_be_used_for_other_content_but_another_source_may_use_the_id(ledger):
    (data,) = messages(RAILWAY, "track.cleared track=T1")
    record(ledger, [data])
    with pytest.raises(IdentityReused, match="whose track is 'T1', not 'T2'"):
        record(ledger, [data | {"track": "T2"}])
    assert not record(ledger, [data | {"track": "T2", "source": "other"}])[0].repeat


def test_one_bad_message_keeps_out_the_rest_only_when_asked(ledger):
    batch = [Submission(each) for each in messages(RAILWAY, "track.cleared track=T1\ntrack.cleared track=T99")]
    size = ledger.size()
    assert all(isinstance(result, BadInput) for result in ledger.record(batch, all_or_none=True))
    assert ledger.size() == size
    good, bad = ledger.record(batch)
    assert good.position == size + 1
    assert "no track 'T99'" in str(bad)


def test_a_late_report_raises_and_withdraws_findings_by_new_events(ledger):
    script = "signal.cleared signal=TA32\nsignal.replaced signal=TA32\nsignal.cleared signal=WG15"
    opposing, replaced, cleared = messages(RAILWAY, script)
    record(ledger, [cleared])
    assert said(ledger) == []
    record(ledger, [opposing])
    known = ledger.size()
    assert ("m3", "SLS-1", "breach") in said(ledger)
    record(ledger, [replaced])
    assert said(ledger) == []
    assert {FindingRaised, FindingWithdrawn} <= {type(entry.event) for entry in ledger.entries()}
    assert "SLS-1" in [raised.finding.rule for raised in ledger.read.findings(known=known)]


def test_a_late_report_never_changes_an_answer(ledger):
    script = "signal.cleared signal=TA32\nsignal.replaced signal=TA32\n?signal.cleared signal=WG15"
    opposing, replaced, request = messages(RAILWAY, script)
    record(ledger, [opposing, request])
    record(ledger, [replaced])
    assert said(ledger) == [("m3", "SLS-1", "refused")]
    assert ledger.read.section_at("wallerawang-tarana", NOON).shows("WG15") == "stop"


def test_an_accepted_request_that_a_late_report_undermines_is_a_breach(ledger):
    removed, request = messages(RAILWAY, "staff.removed staff=HPS-TA\n?signal.cleared signal=WG15")
    record(ledger, [request])
    record(ledger, [removed])
    assert said(ledger) == [("m2", "SLS-4", "breach")]
    assert record(ledger, [request])[0].accepted


def test_a_correction_strikes_an_entry_through_and_findings_follow(ledger):
    wrong, cleared, correction = messages(
        RAILWAY,
        """staff.removed staff=HPS-TA
        signal.cleared signal=WG15
        entry.struck strikes=m1 by=sig-tarana reason='wrong staff'""",
    )
    record(ledger, [wrong, cleared])
    known = ledger.size()
    (answer,) = record(ledger, [correction])
    assert said(ledger) == []
    assert ledger.read.message("m1").struck_by == answer.position
    assert ledger.read.section_at("wallerawang-tarana", NOON).shows("HPS-TA") == "in"
    assert ledger.read.section_at("wallerawang-tarana", NOON, known).shows("HPS-TA") == "out"
    for target, reason in (("m1", "already"), ("m3", "itself a correction"), ("m9", "no message")):
        with pytest.raises(BadInput, match=reason):
            record(ledger, [correction | {"id": "again", "strikes": target}])


def test_a_held_condition_is_found_by_the_clock_when_the_section_falls_silent(ledger, db, clock):
    ledger.submit(clear("WG15"))
    trap = {"id": "trap", "type": "control.detected", "control": "TRAP1", "normal": False}
    ledger.submit(Submission(trap | {"time": "2026-03-02T12:00:00"}))
    clock.now += 5 * SECOND
    assert not ledger.tick()
    clock.now += 1
    with Ledger.open(db, clock) as another_process:
        assert another_process.tick()
    assert not ledger.tick()
    assert said(ledger) == [("trap", "SLS-6", "breach")]


def test_the_clock_follows_another_writer_and_takes_its_lock_only_when_something_is_due(ledger, db, clock):
    assert not ledger.tick()
    with Ledger.open(db, clock) as another_process:
        another_process.submit(clear("WG15"))
        trap = {"id": "trap", "type": "control.detected", "control": "TRAP1", "normal": False}
        another_process.submit(Submission(trap | {"time": "2026-03-02T12:00:00"}))
        with another_process.writing():
            assert not ledger.tick()
    clock.now += 6 * SECOND
    assert ledger.tick()
    assert said(ledger) == [("trap", "SLS-6", "breach")]


def test_a_live_request_cannot_be_backdated(ledger, clock):
    record(ledger, messages(RAILWAY, "staff.removed staff=HPS-TA"))
    answer = ledger.submit(clear("WG15", time="2026-03-02T05:30:00"))
    assert (answer.accepted, micros(answer.message.time)) == (False, NOON)
    assert ledger.read.entry(answer.position).event.claimed.hour == 5
    clock.now += SECOND
    assert ledger.submit(clear("WG15")).position == answer.position


def test_a_report_from_a_clock_that_runs_ahead_still_stands_in_a_live_request_s_way(ledger):
    ledger.submit(Submission({"id": "a", "type": "signal.cleared", "signal": "TA32", "time": "2026-03-02T13:00:00"}))
    answer = ledger.submit(clear("WG15"))
    assert [finding.rule for finding in answer.refusals] == ["SLS-1"]
    assert ledger.submit(clear("WG15")).refusals == answer.refusals


def test_a_dry_run_answers_and_leaves_no_trace(ledger):
    size = ledger.size()
    assert ledger.submit(clear("TA32"), dry_run=True).accepted
    assert ledger.size() == size
    assert ledger.submit(clear("WG15")).accepted
    assert not ledger.submit(clear("TA32"), dry_run=True).accepted
    assert said(ledger) == []


def test_of_two_conflicting_requests_from_two_writers_one_succeeds(ledger, db):
    with Ledger.open(db) as one, Ledger.open(db) as two:
        for round_ in range(10):
            answers, gate = {}, threading.Barrier(2)

            def ask(writer, signal, round_=round_, answers=answers, gate=gate):
                gate.wait()
                answers[signal] = writer.submit(clear(signal, id=f"{signal}-{round_}"))

            threads = [threading.Thread(target=ask, args=pair) for pair in ((one, "WG15"), (two, "TA32"))]
            for thread in threads:
                thread.start()
            for thread in threads:
                thread.join()
            (winner,) = [answer.message for answer in answers.values() if answer.accepted]
            replaced = {"id": f"r{round_}", "type": "signal.replaced", "signal": winner.signal, "time": winner.time}
            one.submit(Submission(replaced))


def test_every_row_is_what_its_bytes_say_and_the_tree_covers_them(ledger):
    record(ledger, messages(RAILWAY, "track.occupied track=T1\n?signal.cleared signal=WG15\n" + "heartbeat\n" * 150))
    ledger.submit(clear("TA32", time="2026-03-02T05:30:00")._replace(recorder="token"))
    rows = ledger.store.rows("SELECT * FROM stored_events ORDER BY notification_id")
    horizon, tree = DAWN, Frontier()
    for row, entry in zip(rows, ledger.entries(), strict=True):
        state = ledger.mapper.to_stored_event(entry).state
        assert row_of(entry, state, horizon) == row
        horizon = row[7]
        tree.extend([row[5]])
        assert stored_frontier(ledger.store.rows, tree.size).root() == tree.root()


@pytest.mark.parametrize("statement", ["UPDATE stored_events SET type = 'x'", "DELETE FROM stored_events"])
def test_the_store_itself_refuses_a_change(ledger, statement):
    with pytest.raises(StoreError, match="append-only"):
        ledger.store.rows(statement)


def revised(**changes):
    return RAILWAY.model_copy(update=changes)


def test_a_revised_layout_applies_from_its_time_and_no_earlier(ledger):
    slow = "signal.cleared signal=WG15\ncontrol.detected control=TRAP1 normal=false\n+8 signal.replaced signal=WG15\n"
    data = messages(RAILWAY, (slow + "control.detected control=TRAP1 normal=true\n") * 2)
    record(ledger, data)
    assert said(ledger) == [("m2", "SLS-6", "breach"), ("m6", "SLS-6", "breach")]
    ledger.revise(revised(reaction_s=10), micros(datetime.fromisoformat(data[4]["time"])))
    assert said(ledger) == [("m2", "SLS-6", "breach")]


def test_a_revision_cannot_orphan_what_is_on_record(ledger):
    other = layout("bi-directional")
    with pytest.raises(BadInput, match="is on record"):
        ledger.revise(other, micros(datetime.fromisoformat("2026-03-01T00:00:00Z")))
    ledger.revise(other, NOON)
    assert not ledger.submit(clear("WG501D")).accepted
    with pytest.raises(BadInput, match="no signal 'WG15'"):
        ledger.submit(clear("WG15"))
