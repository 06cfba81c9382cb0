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
from tests.support.script import layout

ROOT = Path(__file__).parents[2]
GATES = [rule.id for rule in CATALOGUE.values() if rule.kind in ("gate", "held")]
# What a missing gate allows lies near the start. Past this many states, the search is called off.
MOST_STATES = 2500


@cache
def _decisive(study):
    """Without any other rule, this search would go exactly as it does with them all."""
    search = Search(study)
    search.service.decisive = set()
    assert search.run().fault is None, f"{study.name} fails with every gate on"
    return search.service.decisive


def caught_by_exploration(rule):
    """The first search to find a fault, if any does."""
    for study in QUICK:
        if CATALOGUE[rule].applies(frozenset(layout(study.layout).sections[0].rulebooks)) and rule in _decisive(study):
            shelf().switch_off(rule)
            try:
                result = Search(study._replace(confirm_every=10**9)).run(MOST_STATES)
            finally:
                shelf().switch_off()
            if result.fault:
                return result
    return None


def caught_by_tests(rule):
    """Whether a test fails without the rule, and passes with it. Those named for it are tried first."""
    folder = ROOT / "tests/domain/rules" / {"VIC": "vic", "ARC": "arc"}.get(CATALOGUE[rule].book, "signalling")
    for choice in (["-k", f"{rule.lower().replace('-', '_')}_ or {rule}"], []):
        if failed := _first_failure(str(folder), *choice, "--switch-off", rule):
            return _first_failure(str(ROOT / failed)) is None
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
