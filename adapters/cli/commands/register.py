"""Read or print a box's train register."""

from typing import Any

import click

from adapters.cli.investigator_options import asking, period_options, record_options, section_option
from adapters.cli.options import show
from safeworking import bootstrap
from safeworking.bootstrap import account

FORMATS = ("table", "jsonl", "csv", "xlsx", "pdf")


@click.command("register")
@click.argument("location", metavar="[BOX]", required=False)
@section_option
@period_options
@click.option("--format", "form", type=click.Choice(FORMATS), help="[default: by --output's ending, or table]")
@click.option("--output", "-o", type=click.Path(dir_okay=False), help="Export to this file. The export is recorded.")
@record_options
def command(form: str | None, output: str | None, **options: Any) -> None:
    """Gives the train register of a box. With no box, it gives the permanent record of a whole section.

    P.A marks a train that the pilot accompanied, and P.D one that the pilot despatched. A wrong entry stays legible,
    with who struck it through and why. To write in the register, use `safeworking report register.noted`.

    \b
    Example:
      safeworking register ALDER --from 2026-03-02 --to 2026-03-02 -o alder.pdf
    """
    from safeworking.paperwork.registers import COLUMNS, as_read, public, register_rows

    if output:
        ending = output.rpartition(".")[2].lower()
        if form is None and ending not in (*FORMATS[1:], "txt"):
            raise click.UsageError("name the file .pdf, .csv, .jsonl, .xlsx or .txt, or say which with --format.")
        _export(output, form or ("table" if ending == "txt" else ending), options)
    elif form in ("pdf", "xlsx"):
        raise click.UsageError(f"that format needs a file. Add --output FILE.{form}.")
    else:
        with asking(options) as question:
            rows = public(register_rows(question))
            rows = as_read(rows) if form in (None, "table") else rows
            show(rows, COLUMNS, form or "table", "Nothing was entered in that register in this period.")


def _export(output: str, form: str, options: dict[str, Any]) -> None:
    from adapters.documents.export import Export
    from adapters.documents.printing import register_file
    from adapters.output.files import written_whole
    from safeworking.investigating.lookup import known_of

    typed = {name: options[name] for name in ("location", "section", "start", "end")}
    with bootstrap.open_ledger(options["db"]) as ledger, written_whole(output) as file:
        known = known_of(ledger, options["known_at"], options["known_entry"])
        export = Export(ledger, "train register", typed, account(), known=known)
        file.writelines(register_file(export, form))
    click.echo(f"Wrote {output}. {export.statement}")
