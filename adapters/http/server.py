"""Runs the application under uvicorn, until it is told to stop."""

import ipaddress
import logging
import os
import signal
import socket
import ssl
import threading
from collections.abc import Callable

import uvicorn

from adapters.http.app import make_app
from adapters.http.service import Service
from adapters.http.settings import Settings
from adapters.ledger.ledger import Ledger
from adapters.logs import log
from domain.errors import BadInput

GRACE_S = 10


class _Server(uvicorn.Server):
    service: Service
    on_ready: Callable[[], object]

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self.on_ready()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.service.stop()
        await super().shutdown(sockets)


def serve(
    ledger: Ledger,
    host: str,
    port: int,
    settings: Settings,
    tls: tuple[str, str | None] | None = None,
    on_ready: Callable[[str], object] | None = None,
) -> None:
    """`tls` is a certificate's file and its key's. `on_ready` is given the address, once requests are answered."""
    service = Service(ledger, settings)
    config = uvicorn.Config(
        make_app(service),
        log_config=None,
        access_log=False,
        server_header=False,
        loop="asyncio",  # or it would depend on what else is installed
        ws="none",
        lifespan="on",
        timeout_keep_alive=75,
        timeout_graceful_shutdown=GRACE_S,
        ssl_certfile=tls[0] if tls else None,
        ssl_keyfile=tls[1] if tls else None,
    )
    try:
        config.load()
    except ssl.SSLError:
        raise BadInput("the TLS certificate and key cannot be read. Give a matching pair, in PEM.") from None
    with _listening(host, port) as listener:
        address, port = listener.getsockname()[:2]
        url = f"{'https' if tls else 'http'}://{f'[{address}]' if ':' in address else address}:{port}"

        def ready() -> None:
            log("serving", url=url, store=ledger.store.name)
            if not tls and not ipaddress.ip_address(address).is_loopback:
                log("no.tls", logging.WARNING, advice="Tokens cross the network in the clear. Use TLS, or a proxy.")
            if on_ready:
                on_ready(url)

        server = _Server(config)
        server.service, server.on_ready = service, ready
        if threading.current_thread() is threading.main_thread():
            # When it has stopped, uvicorn raises the signal again for these handlers. A clean stop should exit 0.
            for stop in (signal.SIGINT, signal.SIGTERM):
                signal.signal(stop, server.handle_exit)
        server.run([listener])
    log("stopped")


def _listening(host: str, port: int) -> socket.socket:
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        made = socket.create_server(address, family=family, backlog=2048)
        # With its protocol named, asyncio turns Nagle's delay off on each connection.
        return socket.socket(family, kind, protocol, made.detach())
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        why = os.strerror(number) if number > 0 else "there is no such address"
        raise BadInput(f"cannot listen on {host} port {port}: {why}. Choose another --host or --port.") from None
