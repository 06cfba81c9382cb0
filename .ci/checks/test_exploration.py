import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.exploration.search import Search
from tests.exploration.studies import FULLER


@pytest.mark.parametrize("study", FULLER, ids=lambda study: study.name)
def test_trains_are_kept_apart_and_normal_working_can_always_be_reached(study):
    result = Search(study).run()
    assert result.fault is None, "\n".join(map(json.dumps, result.messages))


def test_a_gate_that_is_switched_off_is_noticed():
    argv = [sys.executable, "-m", "tests.exploration", "--mutants", "SLS-5", "SLS-11", "SEP-1", "SEP-2"]
    done = subprocess.run(argv, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "SLS-5   tests: caught  exploration: -" in done.stdout
    assert "SLS-11  tests: caught  exploration: only without SEP too: opposing trains" in done.stdout
    assert "SEP-1   tests: caught  exploration: opposing trains" in done.stdout
    assert "SEP-2   tests: caught  exploration: a train is in work on track" in done.stdout
