"""List the findings that stand."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import click

from adapters.cli.auditor_options import answer, question_options
from adapters.output.columns import FINDING_COLUMNS


@click.command("findings")
@click.option("--withdrawn", is_flag=True, help="List instead those that a late report or a correction cleared.")
@question_options
def command(withdrawn: bool, **options: Any) -> None:
    """Lists the findings that stand, one for each rule and message. `safeworking explain` takes a finding's id.

    \b
    Example:
      safeworking findings --verdict breach --from 2026-03-01 --to 2026-03-31
    """
    from domain.findings import SEVERITY
    from safeworking.queries.findings import finding_rows, withdrawn_rows

    verdicts: Counter[str] = Counter()

    def rows(question: Any, form: str) -> Iterator[dict[str, Any]]:
        found = withdrawn_rows if withdrawn else finding_rows
        if form != "table":  # programs get one list, in order of time
            yield from found(question)
            return
        # What is only unproven comes last, so that it never buries a breach.
        for row in found(question):
            verdicts[row["verdict"]] += 1
            if row["verdict"] != "unproven":
                yield row
        if verdicts["unproven"]:
            yield from (row for row in found(question) if row["verdict"] == "unproven")

    columns = (*FINDING_COLUMNS[:-2], "finding", *FINDING_COLUMNS[-2:])
    empty = "No finding matches. `safeworking reports checks` shows which rules the record gave a means to check."
    answer("withdrawn findings" if withdrawn else "findings", rows, columns, empty, options)
    if verdicts.total():
        click.echo("\n" + ", ".join(f"{verdict}: {verdicts[verdict]:,}" for verdict in SEVERITY))
