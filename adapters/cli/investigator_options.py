"""The options that the investigator's commands share. Nothing heavy is imported until one runs."""

import sys
import textwrap
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import click

from adapters.cli.options import db_option
from safeworking import bootstrap

if TYPE_CHECKING:
    from safeworking.queries.question import Question

F = TypeVar("F", bound=Callable[..., Any])

section_option = click.option("--section", metavar="ID", help="Only this section.")


def period_options(command: F) -> F:
    start = click.option("--from", "start", metavar="TIME", help="From this time, such as '2026-03-02 06:15'.")
    end = click.option("--to", "end", metavar="TIME", help="Up to this time. A date alone takes in that whole day.")
    return start(end(command))


def record_options(command: F) -> F:
    """Which ledger, and as it stood when."""
    time = click.option("--known-at", metavar="TIME", help="As the record stood at this time.")
    entry = click.option("--known-entry", type=int, metavar="POSITION", help="As the record stood at this entry.")
    return time(entry(db_option(command)))


@contextmanager
def asking(options: Mapping[str, Any]) -> Iterator["Question"]:
    from safeworking.investigating.lookup import known_of
    from safeworking.queries.question import FILTERS, ask

    with bootstrap.open_ledger(options["db"]) as ledger:
        known = known_of(ledger, options["known_at"], options["known_entry"])
        yield ask(ledger, known=known, within=None, **{name: options.get(name) for name in FILTERS})


def say(text: str, lead: str = "") -> None:
    """One line in a pipe. In a terminal it wraps, and hangs under the end of `lead`."""
    from adapters.output.text import printable, terminal_width

    text, room = printable(text), (terminal_width(sys.stdout) or 0) - len(lead)
    lines = textwrap.wrap(text, room, break_on_hyphens=False) if room >= 30 else [text]
    click.echo(lead + f"\n{' ' * len(lead)}".join(lines))
