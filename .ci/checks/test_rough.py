import subprocess
import sys
from pathlib import Path


def test_a_longer_run_of_the_rough_railway_has_no_miss_no_blame_and_no_held_line():
    argv = [sys.executable, "-m", "tests.rough", "--movements", "4800", "--seed", "2", "--show", "3"]
    done = subprocess.run(argv, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
