import json

import pytest
from click.testing import CliRunner

from adapters.cli import cli
from tests.support.answers import marked
from tests.support.script import LAYOUTS

SOURCES = [[str(path)] for path in sorted(LAYOUTS.glob("*.toml"))] + [["--sections", "8"]]


def run(*words):
    return CliRunner().invoke(cli, [str(word) for word in words], catch_exceptions=False)


def simulated(folder, *words):
    assert run("simulate", *words, "--messages", 6000, "--output", folder).exit_code == 0
    audit = run("audit", folder / "layout.toml", folder / "messages.jsonl", "--format", "jsonl")
    return audit, (folder / "answers.jsonl").read_text().splitlines()


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source[-1].rpartition("/")[2])
def test_every_planted_violation_is_found_and_clean_traffic_draws_no_breach(tmp_path, source):
    audit, answers = simulated(tmp_path / "faulty", *source, "--violations", 0.5, "--late", 0.05)
    assert len(answers) >= 5
    assert marked(audit.stdout.splitlines(), answers) == (set(), set())
    audit, answers = simulated(tmp_path / "clean", *source, "--violations", 0, "--seed", 2)
    assert (audit.exit_code, answers) == (0, [])


def test_a_seed_gives_the_same_traffic_with_late_and_repeated_reports(tmp_path, db):
    audit, _ = simulated(tmp_path / "one", "--sections", 4)
    simulated(tmp_path / "two", "--sections", 4)
    lines = (tmp_path / "one" / "messages.jsonl").read_text().splitlines()
    assert lines == (tmp_path / "two" / "messages.jsonl").read_text().splitlines()
    assert len(lines) > len(set(lines)) == 6000
    times = [json.loads(line)["time"] for line in dict.fromkeys(lines)]
    assert times != sorted(times)
    run("init", tmp_path / "one" / "layout.toml", "--db", db)
    run("ingest", tmp_path / "one" / "messages.jsonl", "--db", db)
    stored = run("findings", "--format", "jsonl", "--db", db).stdout.splitlines()
    keys = ("finding", "verdict", "explanation")
    assert [[json.loads(row)[key] for key in keys] for row in stored] == [
        [json.loads(row)[key] for key in keys] for row in audit.stdout.splitlines()
    ]


def test_an_earlier_simulation_is_not_written_over(tmp_path):
    (tmp_path / "layout.toml").write_text("mine")
    assert run("simulate", "--sections", 1, "--output", tmp_path).exit_code == 2
    assert (tmp_path / "layout.toml").read_text() == "mine"
