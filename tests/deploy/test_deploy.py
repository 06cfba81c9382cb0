"""The deployment files say only what the command line understands, and hold no secret."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest
import yaml

from adapters.cli import cli
from adapters.cli.commands.consume import TOKEN
from adapters.cli.kafka_options import PASSWORD
from adapters.evidence.keyfile import SETTING
from tests.support import needs

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
UNITS = sorted(DEPLOY.glob("systemd/*.service"))
SERVICES = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
EVERYTHING = "\n".join(
    path.read_text() for path in (*UNITS, DEPLOY / "systemd/area.env", DEPLOY / "compose.yaml", DEPLOY / "Dockerfile")
)


def command(name):
    return cli.get_command(click.Context(cli), name)


def started():
    yield json.loads(re.search(r"^CMD (.*)", DOCKERFILE, re.M)[1]), {}
    yield from ((each["command"], each["environment"]) for each in SERVICES.values() if "build" in each)
    for unit in UNITS:
        yield re.search(r"^ExecStart=\S+ (.*)", unit.read_text(), re.M)[1].split(), {"SAFEWORKING_KAFKA_BROKERS": "set"}


@pytest.mark.parametrize(("words", "environment"), list(started()))
def test_each_command_is_complete_as_it_is_written(words, environment, monkeypatch):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert command(words[0]).make_context(words[0], words[1:]).params["db"]  # read, and not run


def test_each_setting_is_one_that_a_service_reads():
    known = {option.envvar for name in ("serve", "relay", "consume") for option in command(name).params}
    assert set(re.findall(r"SAFEWORKING_\w+", EVERYTHING)) <= {*known, SETTING, PASSWORD, TOKEN}


def test_no_password_has_a_default():
    values = re.findall(r"^\s*\w*(?:PASSWORD|TOKEN)[:=] ?(.*)", EVERYTHING, re.M)
    assert len(values) >= 5
    assert [value for value in values if not re.fullmatch(r"(\$\{\w+:\?.*\})?", value)] == []
    assert not re.search(r"://\w+:\S*@", EVERYTHING)


def test_only_the_server_is_published_and_only_on_loopback():
    assert {name: each["ports"] for name, each in SERVICES.items() if "ports" in each} == {
        "server": ["127.0.0.1:8000:8000"]
    }


@pytest.mark.parametrize("unset", [None, "OWNER_PASSWORD", "SERVICE_PASSWORD"])
def test_compose_accepts_the_file_but_only_with_both_passwords(unset, tmp_path):
    if not (compose := shutil.which("docker-compose")):
        needs.missing("docker-compose is not installed")
    passwords = {name: "given" for name in ("OWNER_PASSWORD", "SERVICE_PASSWORD") if name != unset}
    (tmp_path / "deploy").mkdir()
    shutil.copy(DEPLOY / "compose.yaml", tmp_path / "deploy")  # away from any .env of the user's
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), **passwords}
    check = [compose, "config", "--quiet"]  # it reads the file, and needs no Docker
    done = subprocess.run(check, cwd=tmp_path / "deploy", env=environment, capture_output=True, text=True)
    assert bool(done.returncode) == bool(unset), done.stderr
    assert not unset or f"Set {unset}" in done.stderr


def test_the_image_is_given_every_file_that_it_copies():
    copied = [name for line in re.findall(r"^COPY (?!--)(.*) \S+$", DOCKERFILE, re.M) for name in line.split()]
    assert sorted(copied) == sorted(re.findall(r"^!(.*)", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.M))
    assert [name for name in copied if not (ROOT / name).exists()] == []


def test_systemd_accepts_the_units(tmp_path):
    if not (analyze := shutil.which("systemd-analyze")):
        needs.missing("systemd-analyze is not installed")
    for unit in UNITS:
        text = unit.read_text().replace("/opt/safeworking/bin/safeworking", sys.executable)  # it must exist
        (tmp_path / unit.name).write_text(text)
    instances = [tmp_path / unit.name.replace("@", "@western") for unit in UNITS]
    done = subprocess.run([analyze, "verify", *instances], capture_output=True, text=True)
    assert (done.returncode, [line for line in done.stderr.splitlines() if "safeworking-" in line]) == (0, [])
