"""Judge files against a layout, and keep nothing."""

from typing import Any

import click

import safeworking
from adapters.cli.options import format_option, show
from adapters.cli.reading_options import FILE, progress, reading_from, reading_options, say
from adapters.output.columns import FINDING_COLUMNS


@click.command()
@click.argument("layout", type=click.Path(dir_okay=False))
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@format_option
@reading_options
def command(layout: str, files: tuple[str, ...], form: str, list_skipped: bool, **options: Any) -> None:
    """Judges the files through the same rules as the service, prints the findings, and keeps nothing.

    A file may be JSON, a table, a workbook, a train register, a logger export or a train describer capture, and may be
    gzipped. - is standard input. Exits 1 on a breach or a refusal, and 2 on bad input.

    \b
    Example:
      safeworking audit layout.toml monday.jsonl register.xlsx
      safeworking audit layout.toml logger.csv --mapping logger.toml
    """
    result = safeworking.audit(layout, files, reading_from(options), progress=progress)
    if form == "table":
        # What was broken stands apart from what is only unproven. Programs get one list, in order of time.
        columns = [*FINDING_COLUMNS[:-2], *(["row"] if result.origins else []), *FINDING_COLUMNS[-2:]]
        for unproven in (False, True):
            if any((verdict == "unproven") == unproven for verdict in result.verdicts):
                rows = (row for row in result.rows() if (row["verdict"] == "unproven") == unproven)
                say(["Unproven, because the record is silent:"] if unproven else [])
                show(
                    (row | {"row": result.origins.get((row["message"], row["source"]))} for row in rows), columns, form
                )
                click.echo()
    else:
        show(result.rows(), FINDING_COLUMNS, form)
    say(result.summary(every_name=list_skipped), err=form != "table")
    raise SystemExit(int("breach" in result.verdicts or "refused" in result.verdicts))
