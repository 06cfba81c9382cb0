"""Installs the example rulebook, or a changed copy of it, where only the commands that are pointed at it can see it."""

import shutil
import subprocess
import sys
from pathlib import Path

FOG = Path(__file__).parents[2] / "examples" / "fog-rulebook"


def install_fog(folder, *changes):
    """Each change is an old text and a new one. Gives the settings under which it is installed."""
    source = shutil.copytree(FOG, folder / "source")
    for old, new in changes:
        (path,) = [
            path for path in (source / "pyproject.toml", source / "safeworking_fog.py") if old in path.read_text()
        ]
        path.write_text(path.read_text().replace(old, new))
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check")
    command = [sys.executable, "-m", "pip", "install", *offline, "--target", folder / "installed", source]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return {"PYTHONPATH": str(folder / "installed")}
