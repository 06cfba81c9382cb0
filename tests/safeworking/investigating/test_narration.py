from datetime import UTC, datetime
from itertools import islice

from adapters.ledger.ledger import Ledger
from safeworking.investigating.narration import replay_rows
from safeworking.queries.question import ask
from tests.support.investigations import NEAR_MISS, ledger_of, report, rows, run, strike
from tests.support.ledgers import record
from tests.support.script import layout, messages

FROM = ("--from", "2026-03-02 06:00:01")


def test_findings_stand_under_their_messages_and_void_entries_are_marked(db):
    with ledger_of(db, NEAR_MISS) as ledger:
        report(ledger, "wrong", "06:01:15", "track.occupied", track="T4", train="\u202e<b>")
        strike(ledger, "wrong")
    lines = run(db, "replay", *FROM, "--to", "2026-03-02 06:02").splitlines()
    assert lines[2] == "2026-03-02 06:00:42 +11:00  T1 became occupied. [wg/on-t1]"
    assert lines[3].startswith("    >> BREACH RVD-1")
    assert "REFUSED request: Train 4W12" in lines[5] and "REFUSED SLS-11" in lines[6]
    assert "STRUCK THROUGH: T4 became occupied by train \\u202e<b>. Struck by sig-1" in lines[7]
    assert lines[-1] == "6 messages; breach: 1, refused: 1."


def test_a_train_is_followed_over_its_tracks_and_into_findings_that_rest_on_it(sqlite_db):
    more = "track.occupied track=T2 id=on-t2\ntrack.cleared track=T1 id=off-t1\nstaff.removed staff=HPS-TA"
    ledger_of(sqlite_db, NEAR_MISS + more).close()
    told = [row["id"] for row in rows(sqlite_db, "replay", "--train", "1W22")]
    assert told == ["entered", "on-t1", "asked", "on-t2", "off-t1"]


def test_the_hour_that_comes_twice_is_told_apart_by_its_offset(sqlite_db):
    railway = layout("single-line")
    script = "+0 track.occupied track=T3\n+3600 track.cleared track=T3"
    with Ledger.create(sqlite_db, railway) as ledger:
        record(ledger, messages(railway, script, datetime(2026, 4, 4, 15, 30, tzinfo=UTC)))
    times = [line[:26] for line in run(sqlite_db, "replay").splitlines()[:2]]
    assert times == ["2026-04-05 02:30:00 +11:00", "2026-04-05 02:30:00 +10:00"]


def test_it_steps_until_told_to_stop_and_plays_at_the_chosen_speed(sqlite_db, monkeypatch):
    ledger_of(sqlite_db, NEAR_MISS + "+9000 track.occupied track=T2").close()
    assert len(run(sqlite_db, "replay", *FROM, "--step", input="\nq\n").splitlines()) == 2
    waits = []
    monkeypatch.setattr("adapters.cli.commands.replay.time.sleep", waits.append)
    run(sqlite_db, "replay", *FROM, "--speed", "4")
    assert waits == [5, 0.5, 2, 5, 10]


def test_pages_join_up_even_within_one_moment(sqlite_db):
    with ledger_of(sqlite_db, NEAR_MISS) as ledger:
        question, paged, after = ask(ledger), [], None
        while page := list(islice(replay_rows(question, after), 4)):
            paged, after = paged + page, (page[-1]["at"], page[-1]["position"])
        assert paged == list(replay_rows(question))
        assert len(paged) == 26
