import ast
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from adapters.cli import cli
from tests.exploration import key, mutants
from tests.exploration.__main__ import main
from tests.exploration.search import DEAD_END, Search
from tests.exploration.studies import QUICK, STUDIES
from tests.support import script

# A search that ends in a moment.
SMALL = STUDIES["single-line"]._replace(staffs=False)
PHYSICAL = ("ground", "moves", "workings", "sidings", "set_backs", "worksites", "portions", "faults")


@pytest.mark.parametrize("study", QUICK, ids=lambda study: study.name)
def test_trains_are_kept_apart_and_normal_working_can_always_be_reached(study):
    search = Search(study)
    result = search.run()
    assert result.fault is None, "\n".join(map(json.dumps, result.messages))
    # The search takes short cuts through the service. The long way round must agree with it.
    for number in range(result.states - 1, 0, -result.states // 5):
        found = script.judged(search.service.layout, search.messages(number)).findings()
        assert [finding.explanation for finding in found if finding.verdict in ("breach", "refused")] == []


@pytest.mark.parametrize(
    ("rules", "study", "fault"),
    [
        ("SLS-11 SEP-1", "single-line", "opposing trains"),
        ("BID-5 SEP-1", "bi-directional-down", "opposing trains"),
        ("VIC-18", "pilot-closed-box", "before it was given back"),
        ("VIC-12", "pilot-closed-box", "two trains are in one block"),
        ("ARC-8", "controller", "trains are"),
        ("SEP-1", "paper-line", "opposing trains"),
        ("SEP-1", "shunt-signals", "opposing trains"),
        ("SEP-2", "paper-worksite", "in work on track"),
    ],
)
def test_without_a_gate_it_prints_a_counter_example_that_the_gate_refuses(rules, study, fault, capsys, tmp_path):
    assert main([study, *(f"--switch-off={rule}" for rule in rules.split())]) == 1
    printed = capsys.readouterr()
    assert fault in printed.err
    (path := tmp_path / "counter-example.jsonl").write_text(printed.out)
    audit = CliRunner().invoke(cli, ["audit", str(STUDIES[study].layout), str(path), "--format", "jsonl"])
    found = {(row["rule"], row["verdict"]) for row in map(json.loads, audit.stdout.splitlines())}
    assert (rules.split()[0], "refused") in found


def test_a_train_that_is_let_on_against_a_portion_is_found():
    # With one train, nothing else can be in the way.
    result = mutants.without(STUDIES["paper-portions"]._replace(trains=1), "SEP-1")
    assert result.fault == "a train was let on against a portion"


def test_a_dead_end_is_found(monkeypatch):
    search = Search(SMALL)
    accepts = search.service.accepts
    monkeypatch.setattr(search.service, "accepts", lambda said, at: said[0] != "train.arrived" and accepts(said, at))
    result = search.run()
    assert result.fault == DEAD_END
    assert "train.entered" in [message["type"] for message in result.messages]


def test_a_key_that_leaves_out_too_much_is_noticed(monkeypatch):
    monkeypatch.setitem(key.LEFT_OUT, "pilot", True)
    with pytest.raises(AssertionError, match="the key leaves out"):
        Search(STUDIES["pilot-closed-box"]._replace(confirm_every=1, lines=("up-main",))).run()


@pytest.mark.parametrize("module", PHYSICAL)
def test_the_physical_railway_imports_nothing_from_the_product(module):
    tree = ast.parse((Path(__file__).parent / f"{module}.py").read_text())
    sources = [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    sources += [alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names]
    assert set(sources) <= {"abc", "itertools", "typing", "tests.exploration.ground", "tests.exploration.moves"}
