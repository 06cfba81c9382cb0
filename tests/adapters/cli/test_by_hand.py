import csv
import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from adapters.cli import cli
from adapters.cli.message_reference import page
from adapters.ledger.ledger import Ledger
from domain.messages import TYPES
from safeworking.message_help import can_be_requested, example, summary
from tests.domain.rules.vic.scripts import AUTOMATIC, CANCELLED, SET_UP, TOML, without
from tests.support import ledgers, script

PAST = script.datetime(2024, 3, 2, 6)
ENTER = "train.entered --line up-main --location ALDER --train 9141 --pilot pilot-1 --accompanied"
PERMIT = "entry.permitted --location ALDER --train 9141 --by sig-alder"
# The equipment that the examples name, beyond the sample layout's own.
FULL = TOML.replace('block_system = "', 'releases = ["MR1"]\nblock_system = "') + (
    'releasing_switches = ["RS1"]\n'
    'staffs = [{ id = "S1", location = "ALDER", signal = "A5" }, { id = "S2", location = "CEDAR", signal = "C2" }]\n'
)


@pytest.fixture
def desk(sqlite_db):
    def opened(text="", layout=AUTOMATIC):
        with Ledger.create(sqlite_db, layout) as ledger:
            ledgers.record(ledger, script.messages(layout, text, PAST))

        def run(line, status=0):
            done = CliRunner().invoke(cli, shlex.split(line), env={"SAFEWORKING_DB": sqlite_db}, catch_exceptions=False)
            assert done.exit_code == status, done.output
            return done.output

        return run

    return opened


def size(db):
    with Ledger.open(db) as ledger:
        return ledger.size()


def test_a_refused_request_exits_1_with_its_reasons_and_is_recorded(desk):
    run = desk(SET_UP)
    assert "VIC-8 (ARTC Section 14 5(a)): the signaller at ALDER has given no" in run(f"request {ENTER}", 1)
    assert json.loads(run("findings --format jsonl").splitlines()[-1])["verdict"] == "refused"
    run(f"request {PERMIT}")
    assert run(f"request {ENTER}").startswith("Accepted: Train 9141 entered up-main at ALDER.")


def test_a_dry_run_gives_the_answer_and_records_nothing(desk, sqlite_db):
    run, before = desk(SET_UP), size(sqlite_db)
    assert run(f"request {ENTER} --dry-run", 1).startswith("Would be refused")
    assert run(f"request {PERMIT} --dry-run").startswith("Would be accepted")
    assert "breach VIC-8" in run(f"report {ENTER} --dry-run")
    run("strike m20 --by sig-alder --reason 'Wrong box' --dry-run")
    assert size(sqlite_db) == before


def test_a_report_takes_effect_and_lists_what_it_broke(desk):
    run = desk(SET_UP)
    answer = json.loads(run(f"report {ENTER} --time '2024-03-02 07:00' --format jsonl"))
    assert (answer["accepted"], answer["time"]) == (True, "2024-03-02T07:00:00+11:00")
    assert ("VIC-8", "breach") in [(each["rule"], each["verdict"]) for each in answer["findings"]]
    assert "The pilot, pilot-1, is on train 9141." in run("working show alder-cedar")


@pytest.mark.parametrize("verb", ["report", "request"])
def test_the_same_command_with_the_same_id_is_recorded_once(desk, sqlite_db, verb):
    run = desk(SET_UP)
    run(f"{verb} {PERMIT} --id p1")
    before = size(sqlite_db)
    assert "Already entry" in run(f"{verb} {PERMIT} --id p1")
    assert "was used in entry" in run(f"{verb} {PERMIT.replace('9141', '9143')} --id p1", 2)
    assert size(sqlite_db) == before


@pytest.mark.parametrize(
    ("typed", "complete"),
    [("--complete", True), ("--complete yes", True), ("--complete=false", False), ("--no-complete", False)],
)
def test_values_are_read_as_people_type_them_and_ids_are_kept_exactly(desk, sqlite_db, typed, complete):
    desk()(f"report train.arrived {typed} --location cedar --train 0466.0 --id a1")
    with Ledger.open(sqlite_db) as ledger:
        message = ledger.read.message("a1").message
    assert (message.complete, message.location, message.train) == (complete, "CEDAR", "0466.0")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("request train.enterd", "Did you mean 'train.entered'?"),
        ("request track.occupied --track U1", "Use `safeworking report track.occupied`"),
        ("report train.arrived --location CEDAR --train 1", "--complete is missing. Give yes or no."),
        ("report train.arrived --location CEDAR --train 1 --complete --no-complete", "more than once"),
        ("report train.arrived --location CEDAR --train '' --complete", "--train is empty"),
        ("report rear.advised --location CEDRA", "--location: there is no location"),
        ("report protection.placed --location CEDAR --metres far", "--metres: 'far' should be a number"),
        ("report protection.placed --location CEDAR --metres -1", "--metres:"),
        ("report heartbeat --time yesterday", "--time: 'yesterday' is not a date and time"),
        ("report heartbeat --time 2024-03-02", "a date alone"),
        ("strike nothing --by sig-alder --reason Wrong", "there is no message 'nothing'"),
        ("working show alder", "Did you mean 'alder-cedar'?"),
    ],
)
def test_bad_input_names_the_option_and_records_nothing(desk, sqlite_db, line, said):
    assert said in desk()(line, 2)
    assert size(sqlite_db) == 1


def test_an_act_of_another_rulebook_is_never_allowed_and_a_report_of_it_says_so(desk, sqlite_db):
    run, act = desk(), "exit.authorised --train 9141 --by nc-1"
    assert "--section: alder-cedar is not under ARC" in run(f"request {act}", 2)
    assert size(sqlite_db) == 1
    assert "Not checked: alder-cedar is not under ARC, so no rule there reads exit.authorised." in run(f"report {act}")
    assert size(sqlite_db) == 2


def test_the_section_must_be_given_where_there_are_several(desk):
    other = '\n[[sections]]\nid = "yard"\nrulebooks = ["RVD"]\nlines = [{ id = "loop" }]\n'
    run = desk(layout=script.layout(TOML + other))
    assert "Give alder-cedar or yard." in run("report rear.advised --location ALDER", 2)
    run("report rear.advised --location ALDER --section alder-cedar")


def test_striking_an_acknowledgement_through_bars_the_line_again(desk):
    run = desk(without(CANCELLED, "form.signed form=2415 location=BIRCH"))
    train = "request train.entered --line down-main --location ALDER --train 9143 --dry-run"
    run("report form.signed --form 2415 --location BIRCH --by sig-birch --id 7 --source birch-book")
    run(train)
    assert "It read: sig-birch acknowledged form 2415" in run("strike 7 --by sig-birch --reason 'Not yet delivered'")
    assert "signaller at BIRCH" in run(train, 1)
    assert "struck through already" in run("strike 7 --by sig-birch --reason Again", 2)


def test_a_working_is_shown_as_it_stood_in_each_format(desk):
    run = desk(without(CANCELLED, "form.signed form=2415 location=BIRCH"))
    assert "No single line working is in force." in run("working show --at '2024-03-02 05:00'")
    assert "VIC-18  the signaller at BIRCH (sig-birch) has not acknowledged" in run("working show")
    assert json.loads(run("working show alder-cedar --format jsonl"))["working"]["pilot_at"] == "at ALDER"
    rows = list(csv.DictReader(run("working show --format csv").splitlines()))
    assert rows[-1]["part"] == "reminder"
    assert [row["rule"] for row in rows if row["subject"] == "Double line working is restored"] == ["VIC-19"]


def test_every_type_has_help_and_an_example_that_runs(desk):
    run = desk("heartbeat id=4711", script.layout(FULL))
    for tag in TYPES:
        assert summary(tag), tag
        assert example(tag, "report") in run(f"report {tag} --help")
        assert run(example(tag, "report").removeprefix("safeworking ") + " --dry-run").startswith("Would be recorded")
    listed = run("request --help")
    assert all((f"  {tag} " in listed) == can_be_requested(tag) for tag in TYPES)


def test_the_message_reference_is_not_stale():
    path = Path(__file__).parents[3] / "docs" / "messages.md"
    text = path.read_text(encoding="utf-8")
    assert text == page(text), "run: python -m adapters.cli.message_reference docs/messages.md"
