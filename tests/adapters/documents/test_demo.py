import json
import shlex
import shutil
import tempfile

import pytest
from click.testing import CliRunner

from adapters.cli import cli
from adapters.demo import morning
from adapters.output import text
from adapters.resources import examples


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def run(*words, status=0):
    result = CliRunner().invoke(cli, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.mark.parametrize(("columns", "lines"), [(80, 24), (80, 36), (120, 30)])
def test_the_demo_tells_the_story_in_one_screen_and_leaves_nothing(tmp_path, monkeypatch, columns, lines):
    monkeypatch.setattr(text, "terminal_width", lambda out: columns)
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setenv("LINES", str(lines))
    screen = run("demo")
    assert len(screen.splitlines()) < lines and max(map(len, screen.splitlines())) <= columns
    assert ("Cut to fit" in screen, "Train 8306" in screen) == (lines < 36, lines >= 36)
    beats = [
        "instituted single line working",
        "BREACH VIC-9 (ARTC Section 14 7(a))",
        "REFUSED VIC-18 (ARTC Section 14 9(b)): the signaller at BIRCH",
        "sig-birch acknowledged form 2415",
        "ACCEPTED now: Train 9145",
        "Found 1 breach and 1 refusal.",
        "2 duties are unproven",
        "The record is verified",
    ]
    assert sorted(beats, key=screen.index) == beats
    assert list(tmp_path.iterdir()) == []


def test_the_story_comes_from_the_record(tmp_path, monkeypatch):
    copy = shutil.copytree(examples(), tmp_path / "examples") / "demo" / "north-line.jsonl"
    kept = [line for line in copy.read_text().splitlines(True) if json.loads(line)["type"] != "points.released"]
    copy.write_text("".join(kept))
    monkeypatch.setattr(morning, "examples", lambda: tmp_path / "examples")
    screen = run("demo")
    assert "BREACH" not in screen and "Found 1 refusal." in screen


def test_what_the_demo_suggests_works():
    steps = [shlex.split(line, comments=True)[1:] for line in run("demo").partition("Try next:\n")[2].splitlines()]
    assert len(steps) == 5 and all(run(*step) for step in steps if "--serve" not in step)
    assert "is there already" in run(*steps[0], status=2)


def test_the_demo_leaves_a_real_ledger_and_key_alone(tmp_path, monkeypatch):
    (key := tmp_path / "real.key").write_text("a real key")
    monkeypatch.setenv("SAFEWORKING_KEY", str(key))
    monkeypatch.setenv("SAFEWORKING_DB", str(tmp_path / "real.db"))
    run("demo")
    assert list(tmp_path.iterdir()) == [key] and key.read_text() == "a real key"
