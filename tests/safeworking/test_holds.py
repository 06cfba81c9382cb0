"""`safeworking holds`, on the ledger that version 1 of the rules judged."""

import pytest

from adapters.ledger.ledger import Ledger
from tests.adapters.ledger.make_rules_1 import NORTH, PAPER
from tests.support.evidence import run
from tests.support.old_ledgers import RAILWAY, changed, damage, report, rows, unpacked

CLEAR = ["holds", "--clear", "--by", "controller-1", "--reason", "Lines seen to be clear"]
OPPOSING = [
    "request",
    "train.entered",
    "--section",
    PAPER,
    "--line",
    "single",
    "--location",
    "WATTLE",
    "--train",
    "606",
]


@pytest.fixture
def old(db, tmp_path, monkeypatch):
    monkeypatch.setenv("SAFEWORKING_KEY", str(tmp_path / "key"))  # every copy of it would find the same one
    return unpacked(tmp_path, db)


def held(db, *words):
    return [(row["section"], row["name"], row["before_upgrade"]) for row in rows(db, "holds", *words)]


def clearings(db):
    return rows(db, "events", "--type", "holds.cleared")


def test_what_was_never_closed_is_listed_and_what_was_let_go_is_not(old):
    assert held(old) == [(NORTH, "work on track W1", True), (PAPER, "train 505", True)]
    (train,) = rows(old, "holds", "--section", PAPER)
    assert (train["since"], train["message"]) == ("2026-03-02T10:00:20+11:00", "open1")
    assert "train.arrived" in train["way_off"]
    assert "holds --clear" in run("holds", "--db", old)
    assert "2 holds on a line from before the upgrade" in run("verify", "--db", old)


def test_one_act_clears_them_and_frees_the_line(old):
    said = run(*OPPOSING, "--db", old, status=1)
    assert "505" in said
    assert "303" not in said and "404" not in said
    report(old, f"work.started section={NORTH} line=up-main work=W2 officer=po-2 signals=[]")
    before = changed(old)
    said = run(*CLEAR, "--db", old)
    assert "train 505" in said and "work on track W1" in said and "Cleared 2 holds" in said
    assert held(old) == [(NORTH, "work on track W2", False)]
    assert "nothing to clear" in run(*CLEAR, "--db", old)
    assert (len(clearings(old)), changed(old)) == (1, before)
    assert "Accepted" in run(*OPPOSING, "--db", old)
    assert "safeworking holds" not in run("verify", "--db", old)
    assert damage(old) == []


@pytest.mark.parametrize("words", [["--keep", "505"], ["--section", NORTH]])
def test_what_is_really_there_can_be_kept(old, words):
    assert [row["name"] for row in rows(old, *CLEAR, *words)] == ["work on track W1"]
    assert held(old) == [(PAPER, "train 505", True)]


@pytest.mark.parametrize(
    ("words", "said", "status"),
    [
        ([*CLEAR, "--dry-run"], "It would clear 2 holds", 0),
        ([*CLEAR, "--keep", "550"], "--keep: '550' is no train or work", 2),
        ([*CLEAR, "--section", "gum"], PAPER, 2),
        ([*CLEAR, "--before", "soon"], "--before", 2),
        ([*CLEAR[:-1], " "], "--reason", 2),
        (CLEAR[:-2], "needs --by and --reason", 2),
        (["holds", "--keep", "505"], "go with --clear", 2),
    ],
)
def test_nothing_is_recorded_by_a_dry_run_or_a_slip(sqlite_db, tmp_path, words, said, status):
    assert said in run(*words, "--db", unpacked(tmp_path, sqlite_db), status=status)
    with Ledger.open(sqlite_db) as ledger:
        assert not ledger.read.upgrade().is_recorded


def test_a_ledger_that_was_never_upgraded_needs_a_time(sqlite_db):
    Ledger.create(sqlite_db, RAILWAY).close()
    report(sqlite_db, f"train.entered section={PAPER} line=single location=GUM train=1")
    assert "--before: this ledger has no history" in run(*CLEAR, "--db", sqlite_db, status=2)
    assert "nothing to clear" in run(*CLEAR, "--before", "2026-03-02 11:00", "--db", sqlite_db)
    assert held(sqlite_db) == [(PAPER, "train 1", False)]
    run(*CLEAR, "--before", "2026-03-02 13:00", "--db", sqlite_db)
    assert run("holds", "--db", sqlite_db) == "Nothing holds any line.\n"
