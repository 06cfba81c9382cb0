"""Judge files against a layout, and keep nothing."""

from typing import Any

import click

from adapters.cli.options import FINDING_COLUMNS, format_option, show
from adapters.importers.options import FILE, progress, reading_from, reading_options, say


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
    from adapters.importers import summary
    from adapters.importers.auditing import audit
    from adapters.importers.intake import Intake
    from adapters.importers.layout import read_layout
    from domain.railway import Railways

    railways = Railways(read_layout(layout))
    with Intake(files, railways, reading_from(options)) as intake:
        with progress(intake):
            done = audit(intake)
        rejects = intake.save_rejects()
    verdicts = done.findings.counts.verdicts
    if form == "table":
        # What was broken stands apart from what is only unproven. Programs get one list, in order of time.
        columns = [*FINDING_COLUMNS[:-2], *(["row"] if done.origins else []), *FINDING_COLUMNS[-2:]]
        for unproven in (False, True):
            if any((verdict == "unproven") == unproven for verdict in verdicts):
                findings = (finding for finding in done.findings if (finding.verdict == "unproven") == unproven)
                say(["Unproven, because the record is silent:"] if unproven else [])
                show((f.row(railways.zone) | {"row": done.origins.get(f.message[1:])} for f in findings), columns, form)
                click.echo()
    else:
        show((finding.row(railways.zone) for finding in done.findings), FINDING_COLUMNS, form)
    covered = [*summary.of_files(intake.accounts, rejects, list_skipped), *summary.of_audit(done, railways.zone)]
    say(covered, err=form != "table")
    raise SystemExit(int("breach" in verdicts or "refused" in verdicts))
