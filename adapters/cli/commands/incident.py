"""Write an incident report for a section and a period, as HTML or PDF."""

from typing import Any

import click

from adapters.cli.investigator_options import period_options, record_options
from safeworking import bootstrap
from safeworking.bootstrap import account


@click.command("incident")
@click.option("--section", metavar="ID", help="Needed if the layout has more than one.")
@period_options
@click.option("--output", "-o", required=True, type=click.Path(dir_okay=False), help="A .html or .pdf file.")
@click.option("--format", "form", type=click.Choice(["html", "pdf"]), help="[default: by --output's ending]")
@click.option("--title", help="In place of 'Incident report: SECTION'.")
@click.option("--moment", "moments", multiple=True, metavar="TIME", help="Draw the railway at this time as well.")
@record_options
def command(output: str, form: str | None, title: str | None, moments: tuple[str, ...], **options: Any) -> None:
    """Writes a summary, timeline, track diagrams, time-distance graph, findings, forms and gaps, in one file.

    The report names the signed checkpoint that it rests on, and its making is itself recorded.

    \b
    Example:
      safeworking incident --section alder-cedar --from '2026-03-02 06:00' --to '2026-03-02 07:00' -o report.pdf
    """
    from adapters.documents.incident import incident_report
    from adapters.output.files import written_whole
    from safeworking.investigating.lookup import known_of

    form = form or {"pdf": "pdf", "html": "html", "htm": "html"}.get(output.rpartition(".")[2].lower())
    if form is None:
        raise click.UsageError("name the file .html or .pdf, or say which with --format.")
    typed = {name: options[name] for name in ("section", "start", "end")}
    with bootstrap.open_ledger(options["db"]) as ledger, written_whole(output) as file:
        known = known_of(ledger, options["known_at"], options["known_entry"])
        file.write(incident_report(ledger, typed, account(), form, known=known, title=title, moments=moments))
    click.echo(f"Wrote {output}.", err=True)
