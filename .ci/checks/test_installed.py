"""The distribution works outside the checkout, from a wheel and from a git URL alike."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run(*words, cwd):
    # With no path to the system's time zones, only the data that travels with the package can serve.
    env = os.environ | {"PYTHONTZPATH": "", "PYTHONPATH": ""}
    done = subprocess.run(words, cwd=cwd, capture_output=True, text=True, env=env)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_once_installed(source, tmp_path):
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT, cwd=tmp_path)
        (target,) = tmp_path.glob("*.whl")
        tracked = run("git", "ls-files", "domain", "projections", "safeworking*", "adapters", cwd=ROOT).splitlines()
        assert set(tracked) <= set(zipfile.ZipFile(target).namelist())
    run(sys.executable, "-m", "venv", "--without-pip", "env", cwd=tmp_path)
    pip = (sys.executable, "-m", "pip", "--python", "env/bin/python", "install", "--quiet", "--no-compile")
    run(*pip, "--constraint", ROOT / "constraints.txt", target, cwd=tmp_path)
    assert "VIC-18" in run("env/bin/safeworking", "demo", cwd=tmp_path)
    program = "import safeworking, domain.rules.vic.entry; print(len(safeworking.audit(*sys.argv[1:]).findings))"
    files = (ROOT / "examples/layouts/pilot-working.toml", ROOT / "examples/demo/north-line.jsonl")
    assert int(run("env/bin/python", "-c", f"import sys; {program}", *files, cwd=tmp_path)) > 0
