"""A real `safeworking serve` on a free loopback port, and a reader of its feed."""

import json
import os
import select
import ssl
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import httpx
import uvicorn

from adapters.http.app import make_app
from adapters.http.service import Service
from adapters.http.settings import Settings
from adapters.ledger.ledger import Ledger
from safeworking.access.tokens import grant
from tests.support.ports import reserved_port

WAIT_S = 90


def add_token(db, name="admin-1", role="admin", **limits):
    with Ledger.open(db) as ledger:
        return grant(ledger, name, role, "account:test", **limits)


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def eventually(condition, wait_s=WAIT_S):
    """Gives the condition's first true value."""
    deadline = time.monotonic() + wait_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return value


def _client(url, token, **more):
    more.setdefault("verify", ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))  # trusts nobody, and loads no certificates
    return httpx.Client(base_url=url, headers=bearer(token) if token else {}, timeout=WAIT_S, trust_env=False, **more)


class Server:
    """`with Server(db) as server`. After `stop` or `kill`, `start` serves on the same port again."""

    def __init__(self, db, *options, env=None):
        self.db, self.options, self.env = db, options, env or {}
        self.port, self.url, self.process = reserved_port(), None, None
        self._folder = tempfile.TemporaryDirectory(prefix="safeworking-serve-")
        self._log = Path(self._folder.name) / "log"

    def start(self):
        command = [sys.executable, "-m", "adapters.cli", "serve", "--port", str(self.port), *self.options]
        env = {**os.environ, "SAFEWORKING_DB": self.db, **self.env}
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=log, text=True)
        with self.process.stdout as out:
            said = out.readline() if select.select([out], [], [], WAIT_S)[0] else ""
        if not said.startswith("Serving on "):
            self.kill()
            raise RuntimeError(f"the server did not start:\n{self.log()}")
        self.url = said.split()[-1]
        return self

    def client(self, token=None, **more):
        return _client(self.url, token, **more)

    def log(self):
        return self._log.read_text(encoding="utf-8")

    def stop(self):
        """Stops it as an operator would, and gives its exit status."""
        self.process.terminate()
        try:
            return self.process.wait(WAIT_S)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
        self._folder.cleanup()


class ThreadServer:
    """The same service on a thread of this process, for a test that sets its clock or its settings."""

    def __init__(self, ledger, **settings):
        self.ledger = ledger
        self.service = Service(ledger, Settings(**settings))
        self.app = make_app(self.service)
        self._server = uvicorn.Server(uvicorn.Config(self.app, port=0, log_config=None, ws="none", lifespan="on"))
        self._thread = threading.Thread(target=self._server.run, daemon=True)
        self._clients = ExitStack()

    def token(self, name="admin-1", role="admin", **limits):
        return grant(self.ledger, name, role, "account:test", **limits)

    def client(self, token=None):
        return self._clients.enter_context(_client(self.url, token))

    def client_as(self, name="admin-1", role="admin", **limits):
        return self.client(self.token(name, role, **limits))

    def __enter__(self):
        self._thread.start()
        eventually(lambda: self._server.started)
        self.port = self._server.servers[0].sockets[0].getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        return self

    def __exit__(self, *_):
        self._clients.close()
        self._server.should_exit = True
        self._thread.join(WAIT_S)


class FeedEvent(NamedTuple):
    id: int | None
    event: str
    data: dict


def _events(lines):
    fields, began = {}, time.monotonic()
    for line in lines:
        assert time.monotonic() - began < WAIT_S, "no event came in time"
        if line:
            name, _, value = line.partition(": ")
            fields[name] = value
            continue
        if "data" in fields:
            yield FeedEvent(int(fields["id"]) if "id" in fields else None, fields["event"], json.loads(fields["data"]))
            began = time.monotonic()
        fields = {}


@contextmanager
def feed(client, headers=None, **params):
    """An open feed, as an iterator of its events."""
    with client.stream("GET", "/v1/feed", params=params, headers=headers) as response:
        assert response.status_code == 200, response.read()
        yield _events(response.iter_lines())
