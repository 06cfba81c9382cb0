import json
import random
from datetime import datetime

import pytest

from adapters.ledger.ledger import Ledger
from domain.errors import BadInput
from domain.times import micros
from safeworking.investigating.explaining import explain
from safeworking.queries.question import ask
from tests.adapters.ledger.test_any_order import RAILWAY, traffic
from tests.support.investigations import NEAR_MISS, ledger_of, report, rows, run, strike
from tests.support.ledgers import record, standing
from tests.support.script import layout, messages


def conditions(rule):
    return [(each["held"], [cited["id"] for cited in each["set_by"]]) for each in rule["conditions"]]


def test_a_held_finding_shows_every_condition_as_it_stood_when_the_time_ran_out(db):
    with ledger_of(db, NEAR_MISS) as ledger:
        finding = standing(ledger)[0]
        (rule,) = explain(ask(ledger), finding.id.upper())["rules"]
    assert (rule["rule"], rule["outcome"]) == ("RVD-1", "breach")
    assert conditions(rule) == [(False, ["cleared"]), (False, ["on-t1"]), (True, ["m2"]), (True, ["m3"])]


def test_a_refusal_is_explained_as_the_record_stood_when_it_was_answered(db):
    with ledger_of(db, NEAR_MISS) as ledger:
        before = explain(ask(ledger), "asked")
        strike(ledger, "entered")
        strike(ledger, "on-t1", strikes_source="wg")
        assert explain(ask(ledger), "asked") == before
    assert (False, ["entered"]) in conditions(before["rules"][0])


def test_a_granted_request_shows_why_it_was_granted_and_the_breach_that_a_late_report_revealed(sqlite_db):
    with ledger_of(sqlite_db, "normal\n?signal.cleared signal=WG15 id=asked") as ledger:
        report(ledger, "late", "06:00:10", "staff.removed", staff="HPS-TA")
        rules = explain(ask(ledger, rule="SLS-4"), "asked")["rules"]
    assert [rule["outcome"] for rule in rules] == ["breach", "held"]
    assert (False, ["late"]) in conditions(rules[0])
    assert all(held for held, _ in conditions(rules[1]))


def test_a_live_refusal_that_rested_on_a_fast_logger_shows_that_report(sqlite_db):
    now = micros(datetime.fromisoformat("2026-03-02T06:10:00+11:00"))
    railway = layout("single-line")
    with Ledger.create(sqlite_db, railway, lambda: now) as ledger:
        record(ledger, messages(railway, "normal\n+610 track.occupied track=T2 id=ahead"), live=True)
        record(ledger, [{"id": "asked", "type": "signal.cleared", "signal": "WG15", "request": True}], live=True)
        (rule,) = explain(ask(ledger, rule="RVD-1"), "asked")["rules"]
    assert rule["outcome"] == "refused" and (False, ["ahead"]) in conditions(rule)


@pytest.mark.parametrize("seed", range(2))
def test_every_finding_standing_or_withdrawn_is_explained_by_conditions_that_bear_it_out(sqlite_db, seed):
    chance = random.Random(seed)
    rest, data = traffic(chance)
    data = [each | {"request": seed == 1} if each["type"] == "signal.cleared" else each for each in data]
    data.sort(key=lambda each: int(each["id"][1:]) + chance.expovariate(0.3))
    with Ledger.create(sqlite_db, RAILWAY) as ledger:
        for some in (rest, *(data[first : first + 2] for first in range(0, len(data), 2))):
            record(ledger, some)
        latest = sorted(ledger.read.findings(withdrawn=True), key=lambda raised: raised.position)
        found = {raised.finding.id: raised for raised in latest}
        assert any(raised.withdrawn for raised in found.values())
        for id, (finding, _, withdrawn) in found.items():
            rule = explain(ask(ledger), id)["rules"][0]
            assert rule["outcome"].startswith(finding.verdict)
            assert "As recorded" not in rule["basis"]
            assert ("Withdrawn" in rule["basis"]) == bool(withdrawn)
            failed = [each["text"] for each in rule["conditions"] if not each["held"]]
            assert any(text in finding.explanation for text in failed)


def test_each_condition_names_the_file_and_line_behind_it_and_unknown_is_not_failed(sqlite_db, tmp_path):
    railway, file = layout("single-line"), tmp_path / "day.jsonl"
    data = messages(railway, "track.cleared track=T1\ntrack.occupied track=T2\nsignal.cleared signal=WG15")
    file.write_text("".join(json.dumps(each) + "\n" for each in data))
    Ledger.create(sqlite_db, railway).close()
    run(sqlite_db, "ingest", str(file))
    shown = [(row["held"], row["origin"]) for row in rows(sqlite_db, "explain", "m3", "--rule", "RVD-1")]
    assert shown == [("held", [f"{file}, line 1"]), ("failed", [f"{file}, line 2"]), ("unknown", [])]


def test_an_id_that_two_sources_use_must_be_told_apart(sqlite_db):
    with ledger_of(sqlite_db, NEAR_MISS) as ledger:
        report(ledger, "cleared", "06:30", "track.cleared", track="T5", source="ta")
    assert "ta/cleared, wg/cleared" in run(sqlite_db, "explain", "cleared", status=2)
    assert run(sqlite_db, "explain", "wg/cleared").startswith("WG15 cleared.")


def test_nothing_is_explained_outside_the_sections_that_the_asker_may_see(sqlite_db):
    with Ledger.create(sqlite_db, RAILWAY) as ledger:
        record(ledger, messages(RAILWAY, NEAR_MISS))
        question = ask(ledger, within=["corrimal-wollongong"])
        for name in (standing(ledger)[0].id, "asked"):
            with pytest.raises(BadInput, match="there is no"):
                explain(question, name)
