"""Serves the console on a throwaway ledger with moving example traffic."""

import os
import signal
import sys
import tempfile
import threading
import webbrowser
from html import escape
from pathlib import Path

import click

from adapters import logs
from adapters.demo.example_traffic import BY_HAND, VISITOR, ExampleTraffic, demo_layout
from adapters.evidence.keys import create_ledger
from adapters.http.server import serve
from adapters.http.settings import Settings
from safeworking.access.tokens import grant


def serve_demo(port: int) -> None:
    """Until Ctrl-C. It listens on loopback only, and the link that it prints is the only way in."""
    for stop in ("SIGTERM", "SIGHUP"):  # so that the folder is cleared away then too
        if hasattr(signal, stop) and threading.current_thread() is threading.main_thread():
            signal.signal(getattr(signal, stop), signal.default_int_handler)
    logs.configure("warning")
    layout, stopping = demo_layout(), threading.Event()
    traffic = ExampleTraffic(layout)
    with (
        tempfile.TemporaryDirectory(prefix="safeworking-demo-") as folder,
        create_ledger(str(Path(folder) / "demo.db"), layout, traffic.clock) as ledger,
    ):
        traffic.record_history(ledger)
        token = grant(ledger, VISITOR, "admin", "demo")
        playing = threading.Thread(target=traffic.play, args=(ledger, stopping), name="traffic")

        def ready(url: str) -> None:
            link = f"{url}/console/#token={token}"
            click.echo(f"The console is at {link}")
            click.echo(f"Trains are running, and {BY_HAND} is yours to work. Ctrl-C stops it, and keeps nothing.")
            threading.Thread(target=_open_in_browser, args=(link, Path(folder)), daemon=True).start()

        playing.start()
        try:
            serve(ledger, "127.0.0.1", port, Settings(), on_ready=ready)
        finally:
            stopping.set()
            playing.join()


def _open_in_browser(link: str, folder: Path) -> None:
    # With no display, a text browser would take over the terminal.
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))):
        return
    # Any account can read a browser's command line, so the token goes by way of a file in our private folder.
    page = folder / "open.html"
    page.write_text(f'<!doctype html><meta http-equiv="refresh" content="0;url={escape(link)}">', encoding="utf-8")
    webbrowser.open(page.as_uri())
