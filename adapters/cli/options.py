"""Options and output that many commands share. Nothing heavy is imported here."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click

DEFAULT_DB = "safeworking.db"

db_option = click.option(
    "--db",
    envvar="SAFEWORKING_DB",
    default=DEFAULT_DB,
    show_default=True,
    show_envvar=True,
    metavar="STORE",
    help="A SQLite file, or a postgresql:// URL.",
)
format_option = click.option(
    "--format", "form", type=click.Choice(["table", "jsonl", "csv"]), default="table", show_default=True
)


def show(rows: Iterable[Mapping[str, Any]], columns: Sequence[str], form: str, empty: str = "") -> int:
    """Prints rows, and says how many. A table shows `columns`; JSON Lines and CSV carry every field."""
    from adapters.output.formats import write_csv, write_jsonl
    from adapters.output.text import terminal_width, write_table

    if form == "jsonl":
        return write_jsonl(rows, sys.stdout)
    if form == "csv":
        return write_csv(rows, columns, sys.stdout)
    count = write_table(rows, columns, sys.stdout, terminal_width(sys.stdout))
    if empty and not count:
        click.echo(empty)
    return count
