"""Write a blank workbook for a train register or for messages."""

import click

from adapters.cli.reading_options import say, write_new


@click.command()
@click.argument("kind", type=click.Choice(["register", "messages"]))
@click.option("--output", "-o", type=click.Path(dir_okay=False), help="A new file to write.  [default: KIND.xlsx]")
def command(kind: str, output: str | None) -> None:
    """Writes a workbook to transcribe into. Its columns are text, so ids such as 0466 and 05/11 stay as typed.

    \b
    Example:
      safeworking template register -o alder.xlsx
    """
    from adapters.importers.drafts.templates import template

    write_new(output := output or f"{kind}.xlsx", template(kind))
    say([f"The template is in {output}. Its second sheet explains the columns."])
