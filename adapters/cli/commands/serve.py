"""Serve the API, the live feed and the console."""

from collections.abc import Callable
from typing import Any

import click

from adapters.cli.options import db_option
from adapters.http.settings import Settings
from adapters.logs import LEVELS
from safeworking import bootstrap


def _setting(name: str, **more: Any) -> Callable[[Any], Any]:
    envvar = f"SAFEWORKING_{name.upper().replace('-', '_')}"
    return click.option(f"--{name}", envvar=envvar, show_envvar=True, show_default=True, **more)


@click.command("serve")
@_setting("port", type=click.IntRange(0, 65535), default=8000, help="0 takes any free port.")
@_setting("host", default="127.0.0.1", help="The address to listen on.")
@_setting("tls-cert", type=click.Path(exists=True, dir_okay=False), help="Serve HTTPS with this PEM certificate.")
@_setting("tls-key", type=click.Path(exists=True, dir_okay=False), help="Its private key, if that is another file.")
@_setting(
    "checkpoint-seconds",
    type=click.IntRange(0, 86_400),
    default=Settings.checkpoint_s,
    help="How often to sign what is new. 0 leaves the signing to another process.",
)
@_setting("session-hours", type=click.IntRange(1, 8760), default=Settings.session_hours, help="The life of a sign-in.")
@_setting("log-level", type=click.Choice(LEVELS), default="info")
@db_option
def command(
    port: int,
    host: str,
    tls_cert: str | None,
    tls_key: str | None,
    checkpoint_seconds: int,
    session_hours: int,
    log_level: str,
    db: str,
) -> None:
    """Serves the API, the live feed and the console, on loopback unless told otherwise. Ctrl-C stops it.

    Nothing can be read or sent without a token: see `safeworking token add`. Logs are JSON Lines on standard error.

    \b
    Example:
      safeworking serve --port 8000 --db western.db
    """
    if tls_key and not tls_cert:
        raise click.UsageError("--tls-key needs --tls-cert.")
    from adapters import logs
    from adapters.gc_pauses import shorten_pauses
    from adapters.http.server import serve

    def ready(url: str) -> None:
        shorten_pauses()
        click.echo(f"Serving on {url}")

    with bootstrap.open_ledger(db) as ledger:
        ledger.read.rulebooks_adopted()  # a missing one must stop it now, and not fail each request
        logs.configure(log_level, unblocking=True)
        settings = Settings(checkpoint_s=checkpoint_seconds, session_hours=session_hours)
        tls = (tls_cert, tls_key) if tls_cert else None
        serve(ledger, host, port, settings, tls, ready)
