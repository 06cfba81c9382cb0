"""Runs every `console` block of the README and the manual, page by page, and holds the output to what is shown."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.packages import install_fog

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands(page):
    """Each command, with the lines shown after it."""
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, shown = re.match(r"((?:[^\n]*\\\n)*[^\n]*)\n(.*)", step, re.S).groups()
            yield command, [line for line in shown.splitlines() if line.strip()]


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("page", [page for page in PAGES if any(commands(page))], ids=lambda page: page.name)
def test_the_commands_on_a_page_do_what_it_shows(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    if page.name == "rulebooks.md":  # its first step, without changing this environment
        env |= install_fog(tmp_path / "fog")
    for command, shown in commands(page):
        if setting := re.fullmatch(r"export (\w+)=(\S+)", command):
            env[setting[1]] = setting[2]
            continue
        done = subprocess.run(
            ["bash", "-c", command], cwd=tmp_path, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        status = re.search(r"# exits (\d)", command)
        assert done.returncode == int(status[1] if status else 0), f"{command}\n{done.stdout}"
        for line in shown:
            pattern = ".*".join(re.escape(part.strip()) for part in squeezed(line).split("..."))
            assert re.search(pattern, squeezed(done.stdout)), f"{command}\nshould show: {line}\n{done.stdout}"


def test_the_python_page_prints_what_it_shows(tmp_path):
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    program, shown = ("".join(re.findall(rf"^```{kind}\n(.*?)^```", page, re.M | re.S)) for kind in ("python", "text"))
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stderr, done.stdout) == ("", shown)
    assert shown.count("\n") > 10


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_on_a_page_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
