"""The catalogue is complete, tested and published."""

import json
import os
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from adapters.cli import cli
from domain.catalogue import CATALOGUE
from domain.rules.shelf import shelf

ROOT = Path(__file__).parents[2]


def test_every_rule_has_a_test_that_triggers_it(tmp_path):
    # In a process of its own, because other workers may have run the rules' tests. A random record does not count.
    record = tmp_path / "triggered"
    options = ["-q", "-p", "tests.support.triggered", "-p", "no:cacheprovider", "-m", "not hypothesis"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options, "--ignore-glob=*any_record*", "tests/domain/rules"],
        cwd=ROOT,
        env={**os.environ, "TRIGGERED_RULES": str(record), "PYTEST_ADDOPTS": ""},
        capture_output=True,
        text=True,
    )
    assert record.exists(), done.stdout + done.stderr
    assert [rule for rule in CATALOGUE if rule not in record.read_text().split()] == [], done.stdout[-2000:]


def test_every_check_belongs_to_a_rule_that_is_judged_on_messages():
    assert {judge.rule for _, judge, _ in shelf().checks} <= {
        rule.id for rule in CATALOGUE.values() if rule.kind != "design"
    }


def test_the_rules_page_is_up_to_date():
    page = CliRunner().invoke(cli, ["rules", "--page"]).stdout
    assert (ROOT / "docs/rules.md").read_text(encoding="utf-8") == page, "Run: safeworking rules --page > docs/rules.md"


def test_rules_are_listed_by_id_or_by_rulebook():
    listed = CliRunner().invoke(cli, ["rules", "xck", "SLS-4", "--format", "jsonl"]).stdout.splitlines()
    rows = [json.loads(line) for line in listed]
    assert [row["rule"] for row in rows] == ["SLS-4", *(f"XCK-{number}" for number in range(1, 9))]
    assert (rows[0]["kind"], rows[0]["clause"], rows[0]["also"]) == ("held", "ARTC SDS 07 7.1.2", ["BID"])


def test_an_unknown_rule_is_refused():
    result = CliRunner().invoke(cli, ["rules", "SLS-99"])
    assert (result.exit_code, result.stdout) == (2, "")
    assert "SLS-9" in result.stderr.replace("SLS-99", "")
