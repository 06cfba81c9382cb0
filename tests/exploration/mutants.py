"""Switches each gate off in turn, to show that the exploration or the rule tests notice."""

import io
import os
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest

from domain.catalogue import CATALOGUE
from domain.rules.shelf import shelf
from tests.exploration.search import Search
from tests.exploration.studies import QUICK

ROOT = Path(__file__).parents[2]
GATES = [rule.id for rule in CATALOGUE.values() if rule.kind in ("gate", "held")]
# What a missing gate allows lies near the start. Past this many states, the search is called off.
MOST_STATES = 2500
FOLDERS = {"VIC": "vic", "ARC": "arc", "SEP": "holding"}
# These stand behind the rulebooks' own gates, so a gate that they hide is tried again without them.
BACKSTOPS = ("SEP-1", "SEP-2")


@cache
def _refusing(study):
    """Each set of rules that refuses something. Unless one is switched off whole, the search goes as it did."""
    search = Search(study)
    search.service.refusing = set()
    assert search.run().fault is None, f"{study.name} fails with every gate on"
    return search.service.refusing - {frozenset()}


def caught_by_exploration(rule, also=()):
    """The first search to find a fault without a rule and those in `also`, unless it finds one without those alone."""
    for study in QUICK:
        off = {rule, *also}
        if any(rule in rules and rules <= off for rules in _refusing(study)):
            result = without(study, *off)
            if result.fault and not (also and without(study, *also).fault):
                return result
    return None


@cache
def without(study, *rules):
    """A search with these rules switched off."""
    shelf().switch_off(*rules)
    try:
        return Search(study._replace(confirm_every=10**9)).run(MOST_STATES)
    finally:
        shelf().switch_off()


def caught_by_tests(rule):
    """Whether a test fails without the rule, and passes with it. Those named for it are tried first."""
    folder = ROOT / "tests/domain/rules" / FOLDERS.get(CATALOGUE[rule].book, "signalling")
    for choice in (["-k", f"{rule.lower().replace('-', '_')}_ or {rule}"], []):
        while failed := _first_failure(str(folder), *choice, "--switch-off", rule):
            if _first_failure(str(ROOT / failed)) is None:
                return True
            choice.append(f"--deselect={failed}")  # it fails anyway
    return False


def _first_failure(*arguments):
    class Watcher:
        failed = None

        def pytest_runtest_logreport(self, report):
            if report.failed:
                self.failed = report.nodeid

    # In this process, and with no other package's plugins: starting up takes longer than these tests do.
    with patch.dict(os.environ, PYTEST_DISABLE_PLUGIN_AUTOLOAD="1"), redirect_stdout(io.StringIO()) as output:
        status = pytest.main(["-xq", "--tb=no", "-p", "no:cacheprovider", *arguments], plugins=[watcher := Watcher()])
    shelf().switch_off()
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.NO_TESTS_COLLECTED):
        raise RuntimeError(f"pytest could not run:\n{output.getvalue()}")
    return watcher.failed
