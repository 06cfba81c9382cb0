"""A pytest plugin that notes which rules the passing tests made fire, and writes them to $TRIGGERED_RULES."""

import os
from pathlib import Path

import pytest

from domain import design
from domain.catalogue import CATALOGUE
from domain.scene import Scene

fired = set()
triggered = set()


def pytest_configure():
    finding, design_faults = Scene.finding, design.design_faults

    def noting_finding(scene, pending):
        fired.add(pending.rule)
        return finding(scene, pending)

    def noting_faults(railway):
        faults = design_faults(railway)
        fired.update(fault.rule for fault in faults)
        return faults

    Scene.finding, design.design_faults = noting_finding, noting_faults


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    fired.clear()
    result = yield  # raises if the test failed
    triggered.update(fired)
    if triggered >= CATALOGUE.keys():
        item.session.shouldstop = "every rule has been triggered"
    return result


def pytest_sessionfinish():
    Path(os.environ["TRIGGERED_RULES"]).write_text(" ".join(sorted(triggered)))
