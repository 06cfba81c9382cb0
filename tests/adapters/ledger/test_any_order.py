"""Whatever order reports arrive in, and however often, the findings that stand are the same."""

import random
from datetime import datetime, timedelta

import pytest

from adapters import workers
from adapters.evidence.keys import create_ledger
from adapters.evidence.verify import verify
from adapters.ledger.incoming import Incoming
from adapters.ledger.ledger import Ledger
from adapters.ledger.reader import Reader
from adapters.ledger.rebuild import rebuild, rejudge
from adapters.ledger.restore import restore
from adapters.ledger.tree import stored_frontier
from domain import folding
from domain.errors import BadInput
from domain.events.imports import FileImported
from domain.messages.codec import parse
from domain.plan import equipment_of
from safeworking.answers import Submission
from tests.support.ledgers import record, standing
from tests.support.script import judged, layout, messages

PARTS = [layout("single-line"), layout("bi-directional")]
RAILWAY = PARTS[0].model_copy(update={"sections": PARTS[0].sections + PARTS[1].sections})
FILE = FileImported(name="day.jsonl", sha256="0" * 64, size=1, format="jsonl")
ACTS = {
    "track": ["track.occupied track={}", "track.cleared track={}", "track.cleared track={}"],
    "signal": ["signal.cleared signal={}", "signal.replaced signal={}", "passing.authorised signal={} train=1"],
    "points": ["points.detected points={} lie=normal", "points.detected points={} lie=none"],
    "control": ["control.detected control={} normal=true", "control.detected control={} normal=false"],
    "staff": ["staff.removed staff={}", "staff.restored staff={}"],
    "release": ["release.taken release={}", "release.restored release={}"],
}
STEPS = [act.format(name) for s in RAILWAY.sections for kind, name in equipment_of(s) for act in ACTS[kind]] + [
    "heartbeat",
    "feed.lost",
    "duty.started by=control-1 role=train_controller",
    "box.switched_out location=TARANA authorised_by=control-1",
    "work.started work=W1 line=main officer=po-1 signals=[TA32]",
    "work.ended work=W1",
    "train.entered line=main location=TARANA train=1",
    "train.arrived location=WALLERAWANG train=1 complete=true",
]


@pytest.fixture(autouse=True)
def frequent_snapshots(monkeypatch):
    monkeypatch.setattr(folding, "SNAPSHOT_EVERY", 7)


def traffic(chance, count=120):
    rest = messages(RAILWAY, "normal", datetime(2026, 3, 2, 5), prefix="rest")
    script = "\n".join(f"+{chance.choice([1, 1, 2, 5, 9])} {chance.choice(STEPS)}" for _ in range(count))
    return rest, messages(RAILWAY, script)


def incoming(ledger, data):
    return [Incoming(ledger.railways.place(parse(each)), 0, line) for line, each in enumerate(data, 1)]


@pytest.mark.parametrize("seed", range(6))
def test_any_order_and_any_repeats_from_two_writers_leave_the_same_findings(db, seed):
    chance = random.Random(seed)
    rest, data = traffic(chance)
    wrong = chance.sample(data, 4)
    arrivals = data + chance.sample(data, 30)
    if seed % 2:
        chance.shuffle(arrivals)
    else:
        arrivals.sort(key=lambda each: int(each["id"][1:]) + chance.expovariate(0.5))
    for number, entry in enumerate(wrong):
        correction = {"id": f"c{number}", "type": "entry.struck", "time": entry["time"], "by": "sig", "reason": "typo"}
        arrivals.insert(chance.randint(arrivals.index(entry) + 1, len(arrivals)), correction | {"strikes": entry["id"]})
    with Ledger.create(db, RAILWAY) as one, Ledger.open(db) as two:
        record(one, rest)
        while arrivals:
            size, writer = chance.randint(1, 6), chance.choice([one, two])
            some, arrivals = arrivals[:size], arrivals[size:]
            if chance.random() < 0.2:
                writer.ingest([FILE], incoming(writer, some))
            else:
                record(writer, some)
        end = {"id": "end", "type": "heartbeat", "time": data[-1]["time"]}
        expected = judged(RAILWAY, [*rest, *(each for each in data if each not in wrong), end]).findings()
        assert len(expected) > 10
        assert standing(one) == expected
        assert rejudge(two) == (0, 0)


def test_a_late_report_is_judged_from_a_nearby_snapshot(db, monkeypatch):
    rest, data = traffic(random.Random(1), 400)
    late = next(each for each in reversed(data[:-20]) if "track" in each)
    with Ledger.create(db, RAILWAY) as ledger:
        record(ledger, rest + [each for each in data if each is not late])
        history, read = Reader.history_since, []
        monkeypatch.setattr(Reader, "history_since", lambda *args: (read.append(r) or r for r in history(*args)))
        record(ledger, [late])
    assert 1 < len(read) < 40


def test_ingest_answers_requests_as_audit_does_even_behind_later_history(db):
    rest, data = traffic(random.Random(2), 300)
    data = [each | {"request": True} if each["type"] == "signal.cleared" else each for each in data]
    later = messages(RAILWAY, "normal", datetime(2026, 3, 2) + timedelta(days=1), prefix="later")
    with Ledger.create(db, RAILWAY) as ledger:
        ledger.ingest([FILE], incoming(ledger, later))
        summary = ledger.ingest([FILE], incoming(ledger, rest + data))
        assert summary.refused > 5
        assert standing(ledger) == judged(RAILWAY, rest + data + later).findings()
        size = ledger.size()
        assert ledger.ingest([FILE], incoming(ledger, rest + data)).repeats == len(rest + data)
        assert ledger.size() == size


def test_ingest_records_nothing_if_a_line_reuses_an_identity(db, monkeypatch):
    monkeypatch.setattr("adapters.ledger.bulk.BATCH", 10)
    rest, data = traffic(random.Random(3))
    with Ledger.create(db, RAILWAY) as ledger:
        with pytest.raises(BadInput, match=rf"day\.jsonl, line {len(data) + 1}, field id"):
            ledger.ingest([FILE], incoming(ledger, [*data, data[-1] | {"id": "m1"}]))
        assert ledger.size() == 1
        record(ledger, rest + data)
        assert standing(ledger) == judged(RAILWAY, rest + data).findings()


def test_rebuild_and_restore_give_the_same_answers(db, tmp_path):
    chance = random.Random(4)
    rest, data = traffic(chance)
    chance.shuffle(data)
    strike = {"id": "c", "type": "entry.struck", "time": data[0]["time"], "by": "sig", "reason": "x", "strikes": "m9"}

    def answers(ledger):
        states = [ledger.read.section_at(name, 2**61).state for name in ledger.railways.sections]
        root = stored_frontier(ledger.store.rows, ledger.size()).root()
        return list(ledger.read.findings(withdrawn=True)), list(ledger.read.timeline()), states, root

    with Ledger.create(db, RAILWAY) as ledger:
        for some in (rest, data[:60], data[60:], [strike]):
            record(ledger, some)
        before = answers(ledger)
        for table in ("findings", "strikes", "heard", "snapshots"):
            ledger.store.rows(f"DELETE FROM {table}")
        rebuild(ledger)
        assert answers(ledger) == before
        assert ledger.store.rows("SELECT count(*) FROM snapshots")[0][0] > 5
        with restore(str(tmp_path / "copy.db"), (s.state for s in ledger.stored()), lambda *_: None) as copy:
            assert answers(copy) == before


def test_live_requests_among_slightly_late_reports_leave_what_judging_afresh_would(db):
    chance = random.Random(5)
    rest, data = traffic(chance, 200)
    clock = [0]
    with Ledger.create(db, RAILWAY, lambda: clock[0]) as one, Ledger.open(db, lambda: clock[0]) as two:
        record(one, rest)
        for start in range(0, len(data), 4):
            some = data[start : start + 4]
            clock[0] = one.railways.place(parse(some[chance.randrange(4)])).at + 1
            asked = [each | {"request": True} if each["type"] == "signal.cleared" else each for each in some]
            writer = chance.choice([one, two])
            rehearsed = writer.rehearse([Submission(each) for each in asked])
            answers = record(writer, asked, live=True)
            assert [answer.accepted for answer in answers] == [answer.accepted for answer in rehearsed]
        assert len(standing(one)) > 10
        one.store.rows("DELETE FROM snapshots")
        with Ledger.open(db) as afresh:
            assert rejudge(afresh) == (0, 0)


def test_other_processes_rebuild_and_verify_with_the_same_results(db, monkeypatch):
    monkeypatch.setattr(workers, "worthwhile", lambda entries: True)
    rest, data = traffic(random.Random(6), 700)
    with create_ledger(db, RAILWAY) as ledger:
        record(ledger, rest + data)
        states = [ledger.read.section_at(name, 2**61).state for name in ledger.railways.sections]
        ledger.store.rows("UPDATE snapshots SET known = 1")
        damage = verify(db, all_cores=True).damage
        assert damage == verify(db).damage != []
        rebuild(ledger, db=db)
        assert ledger.store.rows("SELECT count(*) FROM snapshots")[0][0] > 0
        assert [ledger.read.section_at(name, 2**61).state for name in ledger.railways.sections] == states
        assert verify(db, rejudge=True).damage == []
