import csv
import random
from datetime import datetime

import pytest

from adapters.ledger.ledger import Ledger
from adapters.ledger.reader import Reader
from domain import folding
from domain.messages.codec import parse
from domain.railway import Railways
from domain.section import Section
from domain.times import SECOND, micros, moment
from projections.railway_state import facts
from safeworking.investigating.lookup import known_of
from safeworking.investigating.state import change_rows, state_rows
from safeworking.queries.question import ask
from tests.adapters.ledger.test_any_order import RAILWAY, traffic
from tests.support.investigations import NEAR_MISS, ledger_of, report, rows, run, strike, ticking
from tests.support.ledgers import record
from tests.support.script import layout

WORKING = """
    duty.started by=sig-cedar role=signaller location=CEDAR
    duty.started by=sig-alder role=signaller location=ALDER
    duty.ended by=sig-alder role=signaller location=ALDER
    slw.instituted blocked_line=down-main location=CEDAR pilot=pilot-1 signals=[A5,C2] by=sig-cedar
    signal.blocked signal=C2
    form.issued form=2414 location=CEDAR to=sig-cedar by=pilot-1
    form.signed form=2414 location=CEDAR by=sig-cedar
    train.entered line=up-main location=CEDAR train=8302 pilot=pilot-1 accompanied=true
    track.occupied track=U3
    berth.stepped train=8302 to_berth=0451
"""


def shown(db, *args):
    return {(row["kind"], row["name"]): row["state"] for row in rows(db, "state", *args)}


def plain_fold(log, at, recorded):
    """What the test itself saw recorded by then, folded from nothing, with no help from the ledger."""
    known = [event for when, event in log if when <= recorded]
    railways = Railways(RAILWAY, [event["revision"] for event in known if "revision" in event])
    struck = {event["strikes"] for event in known if "strikes" in event}
    taken = [railways.place(parse(event)) for event in known if "id" in event and event["id"] not in struck]
    sections = {name: Section(railways.plans_of(name)) for name in railways.sections}
    for message, time, route in sorted(taken, key=lambda placed: placed.at):
        for name in route.sections if time <= at else ():
            sections[name].fold(message, time)
    for section in sections.values():
        section.advance(at)
    return sections


@pytest.mark.parametrize("seed", range(2))
def test_the_state_at_any_pair_of_times_is_a_plain_fold_of_what_was_known(db, seed, monkeypatch):
    monkeypatch.setattr(folding, "SNAPSHOT_EVERY", 5)
    chance, log, refused = random.Random(seed), [], 0
    rest, data = traffic(chance, 100)
    times = [micros(datetime.fromisoformat(each["time"])) for each in data]
    data = [
        each | {"request": True} if each["type"] == "signal.cleared" and chance.random() < 0.6 else each
        for each in data
    ]
    data.sort(key=lambda each: int(each["id"][1:]) + chance.expovariate(0.1))
    with Ledger.create(db, RAILWAY, ticking()) as ledger:

        def saw(events):
            log.extend((ledger.read.head().recorded, event) for event in events)

        record(ledger, rest)
        saw(rest)
        for number in range(0, len(data), 4):
            some = data[number : number + 4]
            granted = [each for each, answer in zip(some, record(ledger, some), strict=True) if answer.accepted]
            refused += len(some) - len(granted)
            saw(granted)
            if number % 12 == 8:
                wrong = chance.choice(data[number - 8 : number + 4])["id"]
                strike(ledger, wrong)
                saw([{"strikes": wrong}])
            if number % 40 == 36:
                revision = (chance.choice(times) + 1, RAILWAY.model_copy(update={"reaction_s": chance.choice([1, 30])}))
                ledger.revise(revision[1], revision[0])
                saw([{"revision": revision}])
        assert refused and ledger.store.rows("SELECT count(*) FROM snapshots")[0][0] > 5
        for _ in range(25):
            at, recorded = chance.choice(times) + chance.choice([-1, 0, 0, 6 * SECOND]), chance.choice(log)[0]
            question = ask(ledger, known=known_of(ledger, moment(recorded).isoformat()))
            expected = plain_fold(log, at, recorded)
            for name, section in expected.items():
                assert ledger.read.section_at(name, at, question.known).state == section.state
            folded = [fact.row(name, ledger.zone) for name, section in expected.items() for fact in facts(section)]
            assert list(state_rows(question, at)) == folded


def test_the_state_shows_trains_sleeves_the_pilot_forms_and_people_and_leaves_the_rest_unknown(sqlite_db):
    ledger_of(sqlite_db, WORKING, "pilot-working").close()
    assert {
        ("signal", "A5"): "unknown",
        ("points", "A7"): "unknown",
        ("track", "U3"): "occupied",
        ("sleeve", "C2"): "on",
        ("train", "8302"): "on up-main",
        ("berth", "0451"): "8302",
        ("pilot", "pilot-1"): "on train 8302",
        ("form", "2414, signaller at CEDAR"): "signed",
        ("duty", "signaller at CEDAR"): "sig-cedar",
        ("duty", "signaller at ALDER"): "nobody",
        ("duty", "signaller at BIRCH"): "unknown",
    }.items() <= shown(sqlite_db).items()
    earlier = shown(sqlite_db, "--at", "2026-03-02 06:02")
    assert (earlier["pilot", "pilot-1"], earlier["form", "2414, signaller at CEDAR"]) == ("at CEDAR", "not signed")
    table = list(csv.DictReader(run(sqlite_db, "state", "--format", "csv").splitlines()))
    assert {(row["kind"], row["name"]): row["state"] for row in table} == shown(sqlite_db)


def test_a_lost_feed_leaves_keys_and_staffs_unknown_until_they_report(sqlite_db):
    ledger_of(sqlite_db, "normal\nfeed.lost\nrelease.taken release=X", "bi-directional").close()
    state = shown(sqlite_db)
    assert (state["key", "X"], state["key", "Y"], state["staff", "HPS-CD"]) == ("out", "unknown", "unknown")


def test_a_comparison_names_what_came_late_or_was_corrected_and_nothing_after_the_moment(db):
    with ledger_of(db, NEAR_MISS) as ledger:
        then = ask(ledger)
        at = micros(datetime.fromisoformat("2026-03-02T06:01:00+11:00"))
        assert list(change_rows(then, at)) == []
        report(ledger, "late", "06:00:10", "staff.removed", staff="HPS-TA")
        report(ledger, "afterwards", "06:30", "track.occupied", track="T5")
        strike(ledger, "replaced", strikes_source="relay")
        strike(ledger, "afterwards")
        assert {(row["change"], row["name"], row["then"], row["now"]) for row in change_rows(then, at)} == {
            ("differs", "HPS-TA", "in", "out"),
            ("differs", "WG15", "stop", "proceed"),
            ("entered later", "late", None, None),
            ("struck through", "replaced", None, None),
            ("raised", "SLS-4 on cleared", None, "breach"),
        }


def test_a_moment_is_found_from_a_nearby_snapshot(sqlite_db, monkeypatch):
    monkeypatch.setattr(folding, "SNAPSHOT_EVERY", 10)
    ledger_of(sqlite_db, "track.occupied track=T3\ntrack.cleared track=T3\n" * 200).close()
    history, read = Reader.history, []
    monkeypatch.setattr(Reader, "history", lambda *args: (read.append(r) or r for r in history(*args)))
    assert shown(sqlite_db, "--at", "2026-03-02 07:40:20")["track", "T3"] == "occupied"
    assert 0 < len(read) <= 11


@pytest.mark.parametrize(
    ("args", "said"),
    [
        ("state --section walerawang-tarana", "Did you mean 'wallerawang-tarana'"),
        ("state --at 2026-03-01", "before the record starts"),
        ("state --at noon", "is not a date and time"),
        ("state --known-at 2020-01-01", "nothing had been recorded by then"),
        ("state --known-entry 999", "there is no entry 999"),
        ("state --compare", "--compare needs --known-at"),
        ("replay --from 2026-03-03 --to 2026-03-02", "reversed"),
        ("replay --to 2026-03-01", "before the record starts"),
        ("replay --train 1W23", "include 1W22"),
        ("explain nothing", "there is no finding or message 'nothing'"),
        ("explain \udcff", "cannot be an id"),
        ("replay --speed nan", "give a number"),
        ("whatif", "say what to suppose"),
        ("whatif --without nothing", "there is no message 'nothing'"),
        ("whatif --shift rely=3", "Did you mean 'relay'"),
        ("whatif --shift wg", "SOURCE=SECONDS"),
        ("whatif --shift wg=nan", "at most"),
        ("whatif --reaction -1", "from 0 to 3600"),
        ('whatif --add {"id":"entered","type":"heartbeat","time":"2026-03-02T06:00"}', "is taken"),
        ('whatif --add {"id":"x","type":"track.cleared","track":"T9","time":"2026-03-02T06:00"}', "no track 'T9'"),
    ],
)
def test_a_slip_gets_a_clear_message_and_never_an_empty_answer(sqlite_db, args, said):
    ledger_of(sqlite_db, NEAR_MISS).close()
    assert said in run(sqlite_db, *args.split(), status=2)


def test_an_empty_ledger_says_that_it_knows_nothing(sqlite_db):
    Ledger.create(sqlite_db, layout("single-line")).close()
    assert set(shown(sqlite_db).values()) == {"unknown"}
    assert "holds no messages yet" in run(sqlite_db, "replay", status=2)
