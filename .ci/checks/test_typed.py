"""The manual's Python passes a strict type check, as a user's would."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_python_page_is_rightly_typed_and_a_slip_is_caught(tmp_path):
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    program = "".join(re.findall(r"^```python\n(.*?)^```", page, re.M | re.S))
    (tmp_path / "page.py").write_text(f"{program}result.findings[0].rule + 1\n")
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "page.py"], cwd=tmp_path, capture_output=True, text=True
    )
    errors = [line for line in done.stdout.splitlines() if ": error:" in line]
    assert len(errors) == 1 and 'Unsupported operand types for + ("str" and "int")' in errors[0], done.stdout
