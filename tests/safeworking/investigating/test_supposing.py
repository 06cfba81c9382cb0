import json
import random
from datetime import datetime, timedelta

import pytest

from adapters.ledger.ledger import Ledger
from adapters.ledger.reader import Reader
from domain import folding
from domain.findings import one_per_rule_and_message
from domain.messages.codec import parse
from safeworking.investigating.whatif import Supposition, what_if
from safeworking.queries.question import ask
from tests.adapters.ledger.test_any_order import RAILWAY, traffic
from tests.support.investigations import NEAR_MISS, ledger_of, report, rows, run, strike
from tests.support.ledgers import record
from tests.support.script import judged


def differences(db, *args):
    return [(row["change"], row["rule"], row["verdict"], row["message"]) for row in rows(db, "whatif", *args)]


def test_each_kind_of_change_shows_how_the_findings_differ_and_leaves_the_ledger_alone(db, tmp_path):
    out = {"id": "x", "type": "staff.removed", "staff": "HPS-TA", "time": "2026-03-02 06:00:10"}
    (tmp_path / "more.jsonl").write_text(json.dumps(out))
    with ledger_of(db, NEAR_MISS) as ledger:
        size = ledger.size()
        slow_signal = [("disappears", "RVD-1", "breach", "on-t1")]
        assert differences(db, "--reaction", "8") == differences(db, "--shift", "relay=-3") == slow_signal
        assert differences(db, "--reaction", "7.9") == differences(db, "--shift", "relay=-2") == []
        assert ("appears", "RVD-4", "breach", "entered") in differences(db, "--without", "wg/cleared")
        added = differences(db, "--add", json.dumps(out))
        assert ("appears", "SLS-4", "breach", "cleared") in added
        assert differences(db, "--add", str(tmp_path / "more.jsonl")) == added
        assert ledger.size() == size


def test_a_request_is_answered_again_when_the_change_moves_what_stood_in_its_way(sqlite_db):
    ledger_of(sqlite_db, NEAR_MISS + "track.occupied track=T6 id=on-t6").close()
    found = differences(sqlite_db, "--without", "entered", "--without", "on-t1")
    assert {("disappears", "SLS-11", "refused", "asked"), ("disappears", "RVD-4", "breach", "on-t6")} <= set(found)


def test_a_late_report_is_not_blamed_on_the_change(sqlite_db):
    with ledger_of(sqlite_db, "normal\n?signal.cleared signal=WG15 id=asked\nheartbeat id=beat") as ledger:
        report(ledger, "late", "06:00:10", "staff.removed", staff="HPS-TA")
    assert "1 finding on record, and 1 as supposed; 1 the same" in run(sqlite_db, "whatif", "--without", "beat")


def test_leaving_out_a_correction_brings_its_entry_back(sqlite_db):
    with ledger_of(sqlite_db, "normal\nstaff.removed staff=HPS-TA id=out\nsignal.cleared signal=WG15 id=go") as ledger:
        strike(ledger, "out")
    assert differences(sqlite_db, "--without", "strike-out") == [("appears", "SLS-4", "breach", "go")]
    assert "left out already" in run(sqlite_db, "whatif", "--without", "out", status=2)


@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_an_audit_of_the_altered_record_whatever_the_period(sqlite_db, seed, monkeypatch):
    monkeypatch.setattr(folding, "SNAPSHOT_EVERY", 5)
    chance = random.Random(seed)
    rest, data = traffic(chance)
    data = [
        each | {"source": chance.choice("ab"), "request": each["type"] == "signal.cleared" and seed > 3}
        for each in data
    ]
    end = {"id": "end", "type": "heartbeat", "time": "2026-03-02T08:00:00+11:00"}
    kept, railway, supposition = data, RAILWAY, Supposition(reaction_s=600)
    if seed % 4 == 0:
        railway = RAILWAY.model_copy(update={"reaction_s": 600})
    elif seed % 4 == 1:
        gone = chance.sample(data[30:], 25)
        kept, supposition = [each for each in data if each not in gone], Supposition([(e["id"], None) for e in gone])
    elif seed % 4 == 2:
        more = [each | {"id": f"x{each['id']}"} for each in traffic(chance)[1][40::4]]
        kept, supposition = data + more, Supposition(added=list(map(parse, more)))
    else:
        moved = {each["id"]: datetime.fromisoformat(each["time"]) - timedelta(seconds=25) for each in data}
        kept = [each | {"time": moved[each["id"]].isoformat()} if each["source"] == "a" else each for each in data]
        supposition = Supposition(shifts_s={"a": -25})
    section = RAILWAY.sections[0].id if seed == 7 else None
    with Ledger.create(sqlite_db, RAILWAY) as ledger:
        record(ledger, [*rest, *data, end])
        question = ask(ledger, start=data[35]["time"], section=section)
        answer = what_if(question, supposition)

    def audited(layout, messages):
        found = [each for each in judged(layout, [*rest, *messages, end]).findings() if section in (None, each.section)]
        return {(each.message.id, each.rule): each.message.at for each in one_per_rule_and_message(found)}

    before, after = audited(RAILWAY, data), audited(railway, kept)
    for change, one, other in (("appears", after, before), ("disappears", before, after)):
        expected = {key for key, at in one.items() if key not in other and at >= question.start}
        assert {(row["message"], row["rule"]) for row in answer["differences"] if row["change"] == change} == expected
    assert answer["differences"]


def test_leaving_an_entry_out_starts_from_a_nearby_snapshot(sqlite_db, monkeypatch):
    monkeypatch.setattr(folding, "SNAPSHOT_EVERY", 10)
    ledger_of(sqlite_db, "track.occupied track=T3\ntrack.cleared track=T3\n" * 200).close()
    pages, read = Reader._pages, []
    monkeypatch.setattr(Reader, "_pages", lambda *args: (read.append(r) or r for r in pages(*args)))
    run(sqlite_db, "whatif", "--without", "m395", "--from", "2026-03-02 08:11")
    assert 0 < len(read) < 60
