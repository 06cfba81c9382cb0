"""Run a ready-made audit report, or list them."""

from typing import Any

import click

from adapters.cli.auditor_options import answer, filters_in, question_options
from adapters.cli.options import show


@click.command("reports")
@click.argument("name", required=False)
@question_options
def command(name: str | None, **options: Any) -> None:
    """Runs the report NAME. With no name, lists the reports.

    \b
    Examples:
      safeworking reports
      safeworking reports passed-at-stop --from 2026-03-01 --output march.xlsx
    """
    from safeworking.queries.reports import REPORTS, report_named

    if name is None:
        listed = [{"report": key, "shows": report.title} for key, report in REPORTS.items()]
        show(listed, ("report", "shows"), options["form"] or "table")
        return
    report = report_named(name, filters_in(options))
    empty = f"{report.title}: none on record."
    answer(f"report {name}", lambda question, _: report.rows(question), report.columns.split(), empty, options)
