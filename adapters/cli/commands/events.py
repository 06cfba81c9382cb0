"""List the recorded messages."""

from typing import Any

import click

from adapters.cli.auditor_options import answer, question_options


@click.command("events")
@question_options
def command(**options: Any) -> None:
    """Lists the recorded messages in order of time, with those that were refused or struck through.

    \b
    Example:
      safeworking events --train 9141 --from "2026-03-02 06:00" --to "2026-03-02 07:00"
    """
    from safeworking.queries.messages import COLUMNS, message_rows

    def rows(question: Any, form: str) -> Any:
        return message_rows(question, flat=form != "jsonl")

    answer("events", rows, COLUMNS, "No message matches.", options)
