"""List, read and print forms, authorities and the file of a working."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import click

from adapters.cli.investigator_options import asking, period_options, record_options, say, section_option
from adapters.cli.options import format_option, show
from safeworking import bootstrap
from safeworking.bootstrap import account

if TYPE_CHECKING:
    from adapters.documents.export import Export

at_option = click.option("--at", metavar="TIME", help="As it stood at this time.  [default: now]")
_FILE = click.Path(dir_okay=False)


@click.group("document")
def command() -> None:
    """Makes forms 2414 and 2415, and movement and relief authorities, from the events as they stood at any time.

    \b
    Example:
      safeworking document list
      safeworking document show 2414-000023 -o form.pdf
      safeworking document file -o working.pdf
    """


@command.command("list")
@section_option
@click.option("--working", metavar="ID", help="Only one working's, by the id of the message that instituted it.")
@period_options
@at_option
@format_option
@record_options
def list_documents(working: str | None, at: str | None, form: str, **options: Any) -> None:
    """Lists the forms and authorities made in a period, with their serial numbers.

    \b
    Example:
      safeworking document list --section alder-cedar --at '2026-03-02 08:09'
    """
    from safeworking.investigating.lookup import moment_of
    from safeworking.paperwork.forms import COLUMNS, document_data, documents, flat

    with asking(options) as question:
        rows = (document_data(question, each) for each in documents(question, moment_of(question, at), working))
        show(rows if form == "jsonl" else map(flat, rows), COLUMNS, form, "No form or authority was made by then.")


@command.command("show")
@click.argument("serial")
@at_option
@click.option("--output", "-o", type=_FILE, help="Print it to this PDF file. The export is recorded.")
@click.option("--content", is_flag=True, help="Give only the exact bytes that its signatures bind to.")
@record_options
def show_document(serial: str, at: str | None, output: str | None, content: bool, **options: Any) -> None:
    """Shows one form or authority, or prints it as a PDF.

    \b
    Example:
      safeworking document show 2414-000023 --at '2026-03-02 06:25' -o form.pdf
    """
    if output and content:
        raise click.UsageError("--content goes to standard output. Leave out --output, or --content.")
    if output:
        from adapters.documents.printing import form_pdf

        _print("document", output, lambda export: form_pdf(export, serial, at), options)
        return
    from domain.rules.content import as_bytes
    from safeworking.investigating.lookup import moment_of
    from safeworking.paperwork.forms import document_called, document_data

    with asking(options) as question:
        form = document_data(question, document_called(question, moment_of(question, at), serial))
    if content:
        click.echo(as_bytes(form["content"]), nl=False)
    else:
        _read_out(form)


@command.command("file")
@click.argument("working", required=False)
@section_option
@at_option
@click.option("--output", "-o", required=True, type=_FILE, help="The PDF file. The export is recorded.")
@record_options
def print_file(working: str | None, at: str | None, output: str, **options: Any) -> None:
    """Prints the whole file of a working for the area manager: findings, the record and every form.

    WORKING is the id of the message that instituted it. Without one, it is the section's latest working.

    \b
    Example:
      safeworking document file --section alder-cedar -o working.pdf
    """
    from adapters.documents.printing import file_pdf

    _print("file of a working", output, lambda export: file_pdf(export, working, at), options)


def _print(what: str, output: str, make: Callable[["Export"], bytes], options: Mapping[str, Any]) -> None:
    from adapters.documents.export import Export
    from adapters.output.files import written_whole
    from safeworking.investigating.lookup import known_of

    with bootstrap.open_ledger(options["db"]) as ledger, written_whole(output) as file:
        known = known_of(ledger, options["known_at"], options["known_entry"])
        export = Export(ledger, what, {"section": options.get("section")}, account(), known=known)
        file.write(make(export))
    click.echo(f"Wrote {output}. {export.statement}")


def _read_out(form: Mapping[str, Any]) -> None:
    say(f"{form['title'].upper()}, No. {form['serial']}. {form['copy']}: {form['status']}.")
    for paragraph in form["wording"]:
        say(paragraph, "  ")
    click.echo()
    for field in form["fields"]:
        say(field["value"].replace("\n", "; "), f"  {field['label']}: ")
    click.echo()
    for each in (*form["makers"], *form["signatures"]):
        who = " at ".join(filter(None, (each["name"] or "someone unnamed", each["location"])))
        say(f"{each['act']} by {who}, {each['time']} (entry {each['position']}). {each['caution'] or ''}".strip(), "  ")
    if face := form["face"]:
        by = face["by"] or "someone unnamed"
        say(f"{face['word'].upper()} by {by}, {face['time']} (entry {face['position']}).", "  ")
    click.echo(f"Content hash: {form['content_hash']}\nEntry {form['position']}, hash: {form['entry_hash']}")
