"""The options of every command that speaks to Kafka. There is no default broker."""

import functools
import os
from collections.abc import Callable
from typing import Any

import click

from adapters.logs import LEVELS

PASSWORD = "SAFEWORKING_KAFKA_PASSWORD"
_FILE = click.Path(exists=True, dir_okay=False)


def _option(flag: str, name: str, **more: Any) -> Callable[[Any], Any]:
    envvar = f"SAFEWORKING_KAFKA_{flag.removeprefix('--').replace('-', '_').upper()}"
    return click.option(flag, name, envvar=envvar, show_envvar=True, **more)


_OPTIONS = {
    "brokers": ("--brokers", {"required": True, "metavar": "HOST:PORT,...", "help": "The brokers to start from."}),
    "prefix": (
        "--prefix",
        {"default": "safeworking", "show_default": True, "help": "Starts each topic's name. One for each ledger."},
    ),
    "tls": ("--tls", {"is_flag": True, "help": "Use TLS. The other --tls options imply it."}),
    "ca_file": ("--tls-ca", {"type": _FILE, "help": "Trust these certificates in place of the system's."}),
    "cert_file": ("--tls-cert", {"type": _FILE, "help": "This client's certificate."}),
    "key_file": ("--tls-key", {"type": _FILE, "help": "That certificate's private key."}),
    "sasl": (
        "--sasl",
        {
            "type": click.Choice(["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"]),
            "help": f"Sign in, with the password in {PASSWORD}.",
        },
    ),
    "user": ("--sasl-user", {"metavar": "NAME", "help": "Who to sign in as."}),
    "timeout_s": (
        "--timeout",
        {
            "type": click.IntRange(1, 300),
            "default": 15,
            "show_default": True,
            "metavar": "SECONDS",
            "help": "How long to wait for a broker.",
        },
    ),
}

inbox_option = _option("--inbox", "inbox", metavar="NAME", help="Use the topic PREFIX.inbox.NAME, not PREFIX.inbox.")
log_level_option = click.option(
    "--log-level",
    type=click.Choice(LEVELS),
    default="info",
    show_default=True,
    envvar="SAFEWORKING_LOG_LEVEL",
    show_envvar=True,
)


def kafka_options(function: Callable[..., None]) -> Callable[..., None]:
    """Gives the command one argument, `settings`."""

    @functools.wraps(function)
    def command(**given: Any) -> None:
        from adapters.kafka.settings import Settings

        ours = {name: given.pop(name) for name in _OPTIONS}
        function(settings=Settings(**ours, password=os.environ.get(PASSWORD) or None), **given)

    for name, (flag, more) in reversed(_OPTIONS.items()):
        command = _option(flag, name, **more)(command)  # type: ignore[arg-type]
    return command
