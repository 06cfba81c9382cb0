"""Record the messages of files in the ledger."""

from typing import Any

import click

import safeworking
from adapters.cli.options import db_option
from adapters.cli.reading_options import FILE, progress, reading_from, reading_options, say


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@db_option
@reading_options
def command(files: tuple[str, ...], db: str, list_skipped: bool, **options: Any) -> None:
    """Records the files' messages: all of them or, on bad input, none. What is recorded already changes nothing.

    It reads the same formats as `audit`. Exits 0 once all is recorded, whatever it found, and 2 on bad input.

    \b
    Example:
      safeworking ingest monday.jsonl register.xlsx
      safeworking ingest capture.jsonl.gz --td-bits DY=derby.sop
    """
    with safeworking.open_ledger(db) as ledger:
        try:
            result = ledger.ingest(files, reading_from(options), progress=progress)
        except safeworking.RejectsNotSaved as error:
            say(error.result.summary(every_name=list_skipped))  # the user must know that the rest went in
            raise
    say(result.summary(every_name=list_skipped))
