"""The options that the auditor's commands share, and the printing or export of their answers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import click

from adapters.cli.options import db_option, show
from safeworking import bootstrap
from safeworking.bootstrap import account

if TYPE_CHECKING:
    from safeworking.queries.question import Question

F = TypeVar("F", bound=Callable[..., Any])
Rows = Callable[["Question", str], Iterable[Mapping[str, Any]]]

FORMATS = ("table", "jsonl", "csv", "xlsx")
_OPTIONS = (
    click.option("--from", "start", metavar="TIME", help="From this time, such as '2026-03-02 06:15'."),
    click.option("--to", "end", metavar="TIME", help="Up to this time. A date alone takes in that whole day."),
    click.option("--section", metavar="ID"),
    click.option("--location", metavar="ID", help="Named, or with its signal or staff named."),
    click.option("--train", metavar="NUMBER"),
    click.option("--person", metavar="ID", help="Named in any part: acting, agreeing, receiving a form."),
    click.option("--equipment", metavar="ID", help="A signal, track, points, control, staff, key or crossing."),
    click.option("--type", metavar="TYPE", help="A message type, or a family such as 'form'."),
    click.option("--rule", metavar="ID", help="A rule, or a rulebook such as VIC."),
    click.option("--verdict", metavar="VERDICT", help="breach, refused, unproven or discrepancy."),
    click.option("--known-at", metavar="TIME", help="As the record stood at this time."),
    click.option("--format", "form", type=click.Choice(FORMATS), help="[default: by --output's ending, or table]"),
    click.option(
        "--output",
        "-o",
        type=click.Path(dir_okay=False),
        help="Export to this file, under a signed checkpoint. The export is itself recorded.",
    ),
    click.option("--pseudonyms", is_flag=True, help="Replace people's ids by stable pseudonyms."),
    db_option,
)


def question_options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def filters_in(options: Mapping[str, Any]) -> dict[str, str | None]:
    from safeworking.queries.question import FILTERS

    return {name: options[name] for name in FILTERS}


def answer(what: str, rows: Rows, columns: Sequence[str], empty: str, options: Mapping[str, Any]) -> None:
    """Prints the rows, or exports them. `rows` is given the question and the format."""
    from domain.times import DAWN
    from safeworking.queries.pseudonyms import Pseudonyms
    from safeworking.queries.question import ask, known_at

    output, typed = options["output"], filters_in(options)
    form = options["form"] or (_format_of(output) if output else "table")
    if form == "xlsx" and not output:
        raise click.UsageError("a workbook needs a file. Add --output FILE.xlsx.")
    with bootstrap.open_ledger(options["db"]) as ledger:
        known = known_at(ledger, options["known_at"]) if options["known_at"] else None
        if output:
            from adapters.documents.export import Export
            from adapters.output.files import written_whole
            from domain.words import counted

            with written_whole(output) as file:
                export = Export(ledger, what, typed, account(), known=known, pseudonyms=options["pseudonyms"])
                count = export.write(rows(export.question, form), columns, form, file)
            click.echo(f"Wrote {counted(count, 'row')} to {output}. {export.statement}")
            return
        question = ask(ledger, known=known, within=None, **typed)
        found = rows(question, form)
        if options["pseudonyms"]:
            found = map(Pseudonyms(ledger, question.known), found)
        if ledger.read.head(question.known).horizon == DAWN:
            empty = "The ledger held no messages then." if known else "The ledger holds no messages yet."
        show(found, columns, form, empty)


def _format_of(path: str) -> str:
    ending = path.rpartition(".")[2].lower()
    if ending not in (*FORMATS[1:], "txt"):
        raise click.UsageError("name the file .csv, .jsonl, .xlsx or .txt, or say which with --format.")
    return "table" if ending == "txt" else ending
