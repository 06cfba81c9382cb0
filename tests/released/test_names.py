"""A program written against a release still finds every name where it was, and can call it as it did."""

import inspect
import json
import lzma
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from safeworking_aliases.table import MODULES

HERE = Path(__file__).parent


def run(program):
    done = subprocess.run([sys.executable, "-c", program], cwd=HERE.parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def fault_in(module, name, parameters):
    thing = import_module(module)
    for part in name.split("."):
        fields = {*getattr(thing, "__pydantic_fields__", ()), *getattr(thing, "__dataclass_fields__", ())}
        if part in fields:
            return None
        if not hasattr(thing, part):
            return "is gone"
        thing = inspect.getattr_static(thing, part) if inspect.isclass(thing) else getattr(thing, part)
    function = getattr(thing, "__func__", thing)
    if parameters is None or not inspect.isfunction(inspect.unwrap(function)):
        return None
    (in_order, by_name), now = parameters, inspect.signature(function).parameters
    added = [each for each in now.values() if each.name not in (*in_order, *by_name)]
    needed = [
        each
        for each in added
        if each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]
    return (
        None
        if list(now)[: len(in_order)] == in_order and {*by_name} <= {*now} and not needed
        else f"now takes {list(now)}"
    )


@pytest.mark.parametrize("release", sorted(HERE.glob("names-*.json.xz")), ids=lambda path: path.name)
def test_every_released_name_is_where_it_was(release):
    listed = json.loads(lzma.decompress(release.read_bytes()))
    faults = [
        f"{module}.{name} {fault}"
        for module, names in listed.items()
        for name, parameters in names.items()
        if (fault := fault_in(module, name, parameters))
    ]
    assert len(listed) > 300
    assert faults == [], "Add what has moved to safeworking_aliases/table.py"


def test_a_lost_name_or_a_changed_call_is_noticed():
    assert fault_in("domain.times", "no_such_name", None) == "is gone"
    assert fault_in("domain.times", "moment", [["zone", "at"], []]) == "now takes ['at', 'zone']"


def test_a_moved_module_is_one_module_under_both_names():
    assert [old for old, new in MODULES.items() if import_module(old) is not import_module(new)] == []


@pytest.mark.parametrize(
    "statement",
    [
        "import adapters.importers.halves; adapters.importers.halves.halves_of",
        "from adapters.importers import clock, describer; from adapters.importers.formats import tables_in",
        "from domain.rules.signalling import bid, held_conditions",
        "from domain.messages import pilot, controller; pilot.FormSigned",
        "from domain.rules.vic.desk import Desk",
        "from domain.rules.registry import JUDGES; assert len(JUDGES) > 100",
        "from projections.paperwork import PAPER; assert 'form.signed' in PAPER",
        "from domain.state import State; assert State().pilot.working is State().controller.working is None",
    ],
)
def test_a_released_import_works_as_the_first_in_a_program(statement):
    assert run(f"{statement}; print('found')") == "found\n"


def test_a_check_can_be_added_as_the_released_manual_showed():
    program = """
from domain.findings import Condition
from domain.messages.operations import TrainEntered
from domain.rules.registry import effect, gate
from tests.support import script

@gate("VIC-4", TrainEntered)
def rear_is_advised(scene, message):
    yield Condition("ALDER" in scene.state.pilot.rear_advised, "ALDER has not advised the rear")

@effect(TrainEntered, book="VIC")
def count(scene, message):
    print("entered")

found = script.findings(script.layout("pilot-working"), "train.entered line=down-main location=ALDER train=1")
print([each.explanation for each in found if each.rule == "VIC-4"])
"""
    assert run(program) == "entered\n['Train 1 entered down-main at ALDER: ALDER has not advised the rear.']\n"


def test_help_loads_nothing_heavy():
    program = """
import sys
from adapters.cli import cli
for words in (["--help"], ["audit", "--help"], ["ingest", "--help"], ["verify", "--help"], ["findings", "--help"]):
    cli(words, standalone_mode=False)
print("loaded:", sorted({"pydantic", "eventsourcing", "fastapi", "domain.rulebooks"} & sys.modules.keys()))
"""
    assert run(program).endswith("loaded: []\n")
