"""One control area on loopback: a ledger, and its server, relays and consumers as real processes."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
from click.testing import CliRunner

from adapters.cli import cli
from adapters.kafka.settings import Settings
from tests.support.ports import reserved_port
from tests.support.railways import corridor_toml
from tests.support.server import eventually

ROOT = Path(__file__).parents[2]
SAFEWORKING = [sys.executable, "-m", "adapters.cli"]


class Area:
    def __init__(self, name, folder, db, broker, layout=None, **settings):
        """`layout` is TOML, and `settings` are more environment variables. With no `broker`, it can only serve."""
        self.name, self.folder, self.db = name, Path(folder).resolve() / name, db
        self.kafka = broker and Settings(broker, name, timeout_s=60)
        self.port = reserved_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.processes = {}
        self.settings = {
            "SAFEWORKING_DB": db,
            "SAFEWORKING_KEY": f"{self.folder}/keys/",
            "SAFEWORKING_KAFKA_BROKERS": broker or "",
            "SAFEWORKING_KAFKA_PREFIX": name,
            **settings,
        }
        (self.folder / "keys").mkdir(0o700, parents=True)
        file = self.folder / "layout.toml"
        file.write_text(layout or corridor_toml(6, f"{name.title()} corridor (made up)"))
        self.run("init", file)
        self.token = self.run("token", "add", "stack", "--role", "admin").strip()

    def run(self, *words):
        done = CliRunner().invoke(cli, list(map(str, words)), env=self.settings, catch_exceptions=False)
        assert done.exit_code == 0, f"safeworking {words[0]} exited {done.exit_code}:\n{done.output}"
        return done.stdout

    def start(self, *names):
        """Each name is `server`, `relay` or `consumer`, with a number after a hyphen to tell two apart."""
        commands = {"server": ["serve", "--port", str(self.port)], "relay": ["relay"], "consumer": ["consume"]}
        for name in names:
            with (self.folder / f"{name}.log").open("ab") as log:
                command = [*SAFEWORKING, *commands[name.partition("-")[0]]]
                # A session of its own, so that Ctrl-C reaches only the stack, which then stops them in order.
                self.processes[name] = subprocess.Popen(
                    command, cwd=ROOT, env=os.environ | self.settings, stdout=log, stderr=log, start_new_session=True
                )

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def share(self, consumer):
        """The partitions that a consumer last said it had."""
        said = [line for line in self.log(consumer).splitlines(True) if "consumer.assigned" in line and "\n" in line]
        return json.loads(said[-1])["partitions"] if said else []

    def require_running(self):
        for name, process in self.processes.items():
            assert process.poll() is None, (
                f"{self.name}'s {name} exited {process.returncode}:\n{self.log(name)[-2000:]}"
            )

    def await_server(self):
        def healthy():
            self.require_running()
            with suppress(httpx.TransportError):
                return httpx.get(f"{self.url}/healthz", trust_env=False).is_success

        eventually(healthy)

    def kill(self, name):
        """kill -9."""
        process = self.processes.pop(name)
        process.kill()
        process.wait()

    def stop(self, *names):
        """Asks some or all to stop, and gives how each exited."""
        stopping = {name: self.processes.pop(name) for name in names or list(self.processes)}
        for process in stopping.values():
            process.terminate()
        for process in stopping.values():
            try:
                process.wait(60)
            except subprocess.TimeoutExpired:
                process.kill()
        return {name: process.wait() for name, process in stopping.items()}
