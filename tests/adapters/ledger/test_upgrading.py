"""A ledger that version 1 of the rules judged, in the hands of this version."""

import random
import sqlite3
from contextlib import closing
from datetime import datetime

import pytest

from adapters.ledger.ledger import Ledger
from adapters.ledger.rebuild import rebuild
from adapters.ledger.restore import restore
from domain import folding
from domain.errors import BadInput
from domain.events.railway import HistoryRejudged, LayoutRecorded, RulesAdopted
from domain.times import DAWN, DAY, HOUR, MINUTE, NEVER
from safeworking.answers import Submission
from safeworking.entries import TooNew
from safeworking.recording.writer import Writer
from safeworking.verifying.sections import SectionCheck
from tests.adapters.ledger.make_rules_1 import NORTH, ON_PAPER, PAPER, STORED, WEST
from tests.support.evidence import STEPS, run
from tests.support.ledgers import record
from tests.support.old_ledgers import AS_RECORDED, HORIZON, RAILWAY, changed, damage, report, rows, strike, unpacked
from tests.support.script import messages

# When the record ended, this one's reaction time was still running.
PENDING = ("last2", "SLS-5")
BEAT = {"id": "beat", "type": "heartbeat", "time": "2026-03-02T11:00:41+11:00"}


@pytest.fixture
def old(db, tmp_path, monkeypatch):
    monkeypatch.setenv("SAFEWORKING_KEY", str(tmp_path / "key"))  # every copy of it would find the same one
    return unpacked(tmp_path, db)


@pytest.fixture
def old_file(sqlite_db, tmp_path):
    return unpacked(tmp_path, sqlite_db)


def notes(db, kind):
    with Ledger.open(db) as ledger:
        return [(entry.position, event) for entry, event in ledger.notes(kind)]


def size(db):
    with Ledger.open(db) as ledger:
        return ledger.size()


def test_a_new_ledger_needs_no_upgrade_and_an_older_program_would_refuse_it(db):
    with Ledger.create(db, RAILWAY) as ledger:
        record(ledger, [BEAT])
        ledger.revise(RAILWAY, HORIZON)
        assert (ledger.read.upgrade(), ledger.railways.let_go_until) == (None, DAWN)
        assert [stored.state[:7] for stored in ledger.stored()] == [b'{"v":2,', b'{"v":1,', b'{"v":1,']
        assert all(ledger.mapper.to_stored_event(ledger.read.entry(n)).state == ledger.read.stored(n) for n in (1, 3))


def test_a_ledger_of_newer_rules_is_refused(old_file):
    with Ledger.open(old_file) as ledger:
        ledger.note(RulesAdopted(rules_version=99, horizon=HORIZON, let_go_until=HORIZON))
        with pytest.raises(TooNew, match="rules version 99"):
            record(ledger, [BEAT])


def test_reading_and_rebuilding_record_nothing(old):
    before = size(old)
    for words in (["state"], ["rebuild"], ["rejudge"], ["report", "heartbeat", "--dry-run"], ["verify", "--rejudge"]):
        run(*words, "--db", old)
    assert (size(old), rows(old, "findings")) == (before, AS_RECORDED)


def test_the_first_write_records_the_upgrade_once(old):
    before = size(old)
    run("token", "add", "auditor-1", "--role", "auditor", "--db", old)
    report(old, "heartbeat")
    assert notes(old, RulesAdopted) == [
        (before + 1, RulesAdopted(rules_version=2, horizon=HORIZON, let_go_until=HORIZON))
    ]


def test_a_write_that_fails_takes_the_upgrade_with_it(old):
    with Ledger.open(old) as ledger:
        with pytest.raises(BadInput):
            ledger.revise(RAILWAY.model_copy(update={"timezone": "UTC"}), HORIZON)
        assert not ledger.read.upgrade().is_recorded
        record(ledger, [BEAT])
        assert ledger.read.upgrade().position == ledger.size() - 1


def test_how_far_trains_are_let_go_follows_the_clock_until_it_is_recorded(old, tmp_path):
    minute = HORIZON // MINUTE * MINUTE
    with Ledger.open(old) as ledger:
        recent = ledger.read.head().recorded
        assert recent > HORIZON + DAY
        stream = ledger.read.layout_stream()
        assert stream.let_go_until(HORIZON, HORIZON + HOUR) == minute + HOUR - DAY
        assert ledger.railways.let_go_until == HORIZON
    # As if the release had gone on recording up to the upgrade.
    with Ledger.open(old) as ledger, pytest.MonkeyPatch.context() as patch:
        patch.setattr("adapters.ledger.ledger.upgrade_if_due", lambda writer: None)
        ledger.submit(Submission({**BEAT, "time": datetime(2100, 1, 1).astimezone().isoformat()}))
        ahead, now = ledger.read.message("beat").at, ledger.read.head().recorded // MINUTE * MINUTE + HOUR
    with Ledger.open(old, lambda: now) as ledger:
        assert ledger.railways.let_go_until == now - DAY
        now += HOUR
        record(ledger, [{**BEAT, "id": "first"}])
        fixed, now = now - DAY, now + 9 * DAY
        assert ledger.railways.let_go_until == ledger.read.railways(1).let_go_until == fixed
        assert ledger.read.upgrade().ahead == {ahead}
        states = [stored.state for stored in ledger.stored()]
    with restore(str(tmp_path / "restored.db"), states, lambda *_: None) as restored:
        assert (restored.railways.let_go_until, restored.size()) == (fixed, len(states))


def test_a_file_that_cannot_be_written_is_read_as_if_upgraded(old_file, monkeypatch):
    connect = sqlite3.connect

    def read_only(*args, **options):
        connection = connect(*args, **options)
        connection.execute("PRAGMA query_only = ON")
        return connection

    monkeypatch.setattr(sqlite3, "connect", read_only)
    assert "303" not in run("state", "--section", PAPER, "--db", old_file)
    assert "rejudge" in run("verify", "--rejudge", "--db", old_file)
    assert "readonly" in run("report", "heartbeat", "--db", old_file, status=2).replace("-", "").replace(" ", "")


def test_postgres_that_cannot_be_written_is_read_as_if_upgraded(postgres_db, tmp_path):
    old = unpacked(tmp_path, postgres_db) + "?options=-cdefault_transaction_read_only%3Don"
    assert "which is not damage" in run("verify", "--rejudge", "--db", old)
    assert "303" not in run("holds", "--db", old)
    assert "read-only" in run("report", "heartbeat", "--db", old, status=2)


def test_old_history_is_folded_once(old, monkeypatch):
    monkeypatch.setattr(folding, "SNAPSHOT_EVERY", 8)
    folded, fold = [], folding.Folding._step
    monkeypatch.setattr(folding.Folding, "_step", lambda self, *args: (folded.append(args), fold(self, *args)))
    with Ledger.open(old) as ledger:
        ledger._next_alarm()  # as the service does when it starts
        from_the_dawn = len(folded)
        record(ledger, [BEAT])
    assert len(folded) - from_the_dawn < from_the_dawn / 2
    folded.clear()
    with Ledger.open(old) as ledger:
        record(ledger, [{**BEAT, "id": "again"}])
    assert len(folded) < from_the_dawn / 2
    assert damage(old) == []


def test_old_signatures_are_checked_without_folding_from_the_dawn_for_each(old_file, monkeypatch):
    monkeypatch.setattr(folding, "SNAPSHOT_EVERY", 4)
    with Ledger.open(old_file) as ledger:
        signed, starts, history = ledger.read.message("forms4").at, [], ledger.read.history

        def noted(section, start=DAWN, end=NEVER, *more):
            starts.extend([start] * (end == signed))
            return history(section, start, end, *more)

        monkeypatch.setattr(ledger.read, "history", noted)
        checked = SectionCheck(ledger.read, NORTH, rejudge=True).checked()
    assert (checked.damage, checked.signatures_of_version) == ([], ())
    assert [start > signed - DAY for start in starts] == [True]


def test_a_reaction_time_that_was_running_gives_one_finding(old):
    with Ledger.open(old) as ledger:
        record(ledger, [BEAT])
    assert changed(old) == ([], [])
    report(old, "heartbeat")
    report(old, "track.cleared track=T6", "2026-03-02 10:59", "late")
    assert changed(old) == ([PENDING], [])
    with Ledger.open(old) as ledger:
        assert [each.finding.rule for each in ledger.read.findings(WEST, HORIZON, withdrawn=True)] == ["SLS-5"]
    assert damage(old) == []


def test_a_signal_replaced_in_time_after_the_upgrade_gives_none(old):
    report(old, "+2 signal.replaced signal=WG15\nheartbeat", "2026-03-02 11:00:40")
    assert (changed(old), damage(old)) == (([], []), [])


def test_a_change_that_causes_nothing_leaves_old_findings_alone(old):
    report(
        old, f"track.cleared track=T6\nregister.noted section={PAPER} location=GUM by=sig text=x", "2026-03-02 05:30"
    )
    with Ledger.open(old) as ledger:
        ledger.revise(RAILWAY.model_copy(update={"network": "Renamed"}), HORIZON - 2 * DAY)
        rebuild(ledger)
        assert not any(each.withdrawn for each in ledger.read.findings(withdrawn=True))
    assert (changed(old), damage(old)) == (([], []), [])


def test_a_late_report_raises_only_what_it_causes(old):
    report(old, "signal.cleared signal=TA32\n+3 signal.cleared signal=WG15", "2026-03-02 07:30")
    report(old, "+26 signal.replaced signal=TA32\n+0 signal.replaced signal=WG15", "2026-03-02 07:30", "then")
    raised, withdrawn = changed(old)
    assert ("new2", "SLS-1") in raised
    # The findings that follow cite when those signals were last at stop, so only their words may change.
    assert {message for message, _ in {*raised} ^ {*withdrawn}} == {"new2"}
    assert damage(old) == []


def test_a_late_report_withdraws_what_it_clears_and_striking_it_brings_that_back(old):
    report(old, "+50 signal.replaced signal=WG15", "2026-03-02 08:00")
    assert changed(old) == ([], [("signals3", "SLS-1")])
    strike(old, "new1")
    assert (changed(old), damage(old)) == (([], []), [])


def test_a_backdated_layout_changes_only_what_it_causes(old):
    with Ledger.open(old) as ledger:
        west, *others = RAILWAY.sections
        sections = (west.model_copy(update={"rulebooks": ("RVD",)}), *others)
        ledger.revise(RAILWAY.model_copy(update={"sections": sections}), HORIZON - DAY)
    assert (changed(old), damage(old)) == (([("signals3", "SEP-1")], [("signals3", "SLS-1")]), [])


def test_a_finding_that_only_old_rules_give_goes_with_its_message(old):
    strike(old, "flicker1")
    assert (changed(old), damage(old)) == (([], [("flicker1", "RVD-4")]), [])


@pytest.mark.parametrize("seed", range(6))
def test_any_changes_to_old_history_verify_and_can_be_undone(old_file, seed, monkeypatch):
    monkeypatch.setattr(folding, "SNAPSHOT_EVERY", 6)
    chance, added = random.Random(seed), []
    steps = [step for step in STEPS[:18] if step[0] != "?"] + [
        f"train.entered {ON_PAPER} location={end} train={train}" for end, train in (("GUM", 7), ("WATTLE", 8))
    ]
    with Ledger.open(old_file) as ledger:
        added += record(ledger, messages(RAILWAY, "signal.cleared signal=TA32", datetime(2026, 3, 2, 7, 59)))
        for number in range(12):
            start = datetime(2026, 3, 2, chance.choice([6, 7, 8, 10]), chance.randrange(2), chance.randrange(60))
            added += record(ledger, messages(RAILWAY, chance.choice(steps), start, f"late{number}-"))
            assert damage(old_file) == []
    assert changed(old_file) != ([], [])
    for answer in chance.sample(added, len(added)):
        strike(old_file, answer.message.id)
    raised, withdrawn = changed(old_file)
    assert set(raised) <= set(withdrawn) <= {*raised, ("flicker1", "RVD-4")}  # put back in today's words, at most
    assert damage(old_file) == []


def test_verify_says_what_differs_only_by_version(old):
    for _ in range(2):
        said = run("verify", "--rejudge", "--db", old)
        assert "but for those of history that an earlier version judged" in said
        assert "which is not damage" in said
        assert "form that was signed" not in said
        report(old, "heartbeat\nsignal.cleared signal=TA32")


@pytest.mark.parametrize("at", ["2026-03-02 08:00:05", "2026-03-02 12:00"])
def test_a_missing_finding_of_today_is_still_damage(old, monkeypatch, at):
    with monkeypatch.context() as patch:
        patch.setattr(Writer, "raise_all", lambda *_: None)
        report(old, "signal.cleared signal=WG17", at)
    assert any("RVD-2 (breach) on message 'new1'" in text and "not on record" in text for text in damage(old))


@pytest.mark.parametrize("version", [1, 2])
def test_a_finding_made_up_since_the_upgrade_is_damage_whatever_version_it_claims(old, version):
    with Ledger.open(old) as ledger, ledger.writing() as writer:
        real = next(ledger.read.findings(WEST)).finding
        writer.raise_all([real.model_copy(update={"rule": "SLS-8", "rules_version": version})])
    assert ["SLS-8" in text and "does not give it" in text for text in damage(old)] == [True]


def test_every_old_finding_is_explained(old_file):
    for row in AS_RECORDED:
        said = " ".join(run("explain", row["finding"], "--db", old_file).split())
        assert row["rule"] in said
        assert "version 1 of the rules" in said.lower() or "An earlier version of the rules" in said


@pytest.mark.parametrize("name", ["bundle.zip", "whole.zip"])
def test_an_old_bundle_opens_with_a_caution(name, tmp_path):
    key = ["--key", STORED / "key.pub"]
    said = run("bundle", "verify", STORED / name, *key)
    assert "genuine and complete" in said
    assert "Caution: It was made under version 1 of the rules" in said
    assert "unsettled" not in said
    run("bundle", "unpack", STORED / name, tmp_path / "out", *key)
    assert (tmp_path / "out" / "findings.csv").exists()


@pytest.mark.parametrize("disclose", ["period", "since", "all"])
def test_a_new_bundle_of_an_old_ledger_holds_before_and_after_judging_again(old, tmp_path, disclose):
    def bundled(section, name):
        out = tmp_path / f"{section}-{name}.zip"
        period = ["--section", section, "--from", "2026-03-02 06:00", "--disclose", disclose]
        assert "refuse" not in run("bundle", "make", out, *period, "--db", old)
        return run("bundle", "verify", out, "--key", run("key", "show", "--db", old).strip())

    run("key", "replace", "--reason", "not kept with the fixture", "--db", old)
    report(old, "signal.cleared signal=TA32\nheartbeat")
    for section in (WEST, PAPER):
        said = bundled(section, "before")
        assert "was judged by an earlier version" in said
        assert "By today's rules" in said
    run("rejudge", "--apply", "--by", "auditor-1", "--reason", "agreed", "--db", old)
    for section in (WEST, PAPER):
        said = bundled(section, "after")
        assert "give the same findings" in said
        assert "earlier version" not in said
    assert damage(old) == []


def test_a_new_bundle_of_an_old_ledger_is_refused_if_a_new_finding_is_missing(old_file, tmp_path, monkeypatch):
    run("key", "replace", "--reason", "not kept with the fixture", "--db", old_file)
    with monkeypatch.context() as patch:
        patch.setattr(Writer, "raise_all", lambda *_: None)
        report(old_file, "signal.cleared signal=TA32\n+600 heartbeat\nsignal.replaced signal=TA32")
    run("bundle", "make", tmp_path / "new.zip", "--section", WEST, "--db", old_file)
    key = run("key", "show", "--db", old_file).strip()
    said = run("bundle", "verify", tmp_path / "new.zip", "--key", key, status=1)
    assert "'new1'" in said
    assert "flicker1" not in said


def test_rejudge_records_what_its_preview_listed(old):
    preview = rows(old, "rejudge")
    listed = {(row["change"], row["message"], row["rule"]) for row in preview}
    assert listed >= {("withdraw", "flicker1", "RVD-4"), ("raise", "paper2", "SEP-1")}
    assert "Nothing was changed" in run("rejudge", "--db", old)
    assert rows(old, "rejudge", "--apply", "--by", "auditor-1", "--reason", "Agreed with the regulator") == preview
    ((position, act),) = notes(old, HistoryRejudged)
    counts = [sum(row["change"] == change for row in preview) for change in ("raise", "withdraw")]
    assert (position, act.by, act.reason) == (size(old), "auditor-1", "Agreed with the regulator")
    assert [act.raised, act.withdrawn] == counts
    assert {row["verdict"] for row in AS_RECORDED if row not in rows(old, "findings")} == {"breach"}
    assert rows(old, "rejudge", "--apply", "--by", "auditor-1", "--reason", "again") == []
    assert size(old) == position
    said = run("verify", "--rejudge", "--db", old)
    assert "its findings are the same." in said
    assert "earlier version" not in said
    assert "303" not in run("state", "--section", PAPER, "--db", old)


def test_a_running_writer_learns_that_history_was_judged_again(old):
    with Ledger.open(old) as running:
        record(running, [BEAT])
        assert "raised" in run("rebuild", "--rejudge", "--db", old)
        record(running, messages(RAILWAY, f"register.noted section={PAPER} location=GUM by=sig text=x", prefix="late"))
    assert notes(old, HistoryRejudged)[0][1].by.startswith("account:")
    assert ("paper2", "SEP-1") in changed(old)[0]
    assert (rows(old, "rejudge"), damage(old)) == ([], [])


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "needs --by and --reason"),
        (["--by", "me"], "needs --by and --reason"),
        (["--by", "me", "--reason", " "], "reason"),
    ],
)
def test_rejudge_changes_nothing_without_a_name_and_a_reason(old_file, words, said):
    before = size(old_file)
    assert said in run("rejudge", "--apply", *words, "--db", old_file, status=2)
    assert size(old_file) == before


def test_the_fixture_is_as_the_release_wrote_it(old_file):
    with closing(sqlite3.connect(old_file)) as connection:
        assert connection.execute("SELECT DISTINCT substr(state, 1, 7) FROM stored_events").fetchall() == [
            (b'{"v":1,',)
        ]
    assert notes(old_file, LayoutRecorded)[0][1].rules_version == 1
