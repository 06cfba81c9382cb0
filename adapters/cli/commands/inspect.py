"""Say what a file holds, and draft a logger export's mapping."""

import click

from adapters.cli.reading_options import FILE, encoding_option, output_option, say, write_new


@click.command()
@click.argument("file", type=FILE)
@click.option("--layout", type=click.Path(dir_okay=False), help="Match the logger's names to this layout's equipment.")
@output_option
@encoding_option
def command(file: str, layout: str | None, output: str | None, encoding: str | None) -> None:
    """Says what FILE holds and, if it is a logger's export, drafts the mapping that `audit` and `ingest` need.

    \b
    Example:
      safeworking inspect logger.csv --layout layout.toml -o logger.toml
    """
    from adapters.importers.drafts.inspection import inspect
    from adapters.importers.formats.layout import read_layout

    seen, draft = inspect(file, read_layout(layout) if layout else None, encoding)
    if draft and output:
        write_new(output, draft.encode())
        say([*seen, f"The draft mapping is in {output}. Check it, then give --mapping {output}."])
    elif draft:  # as comments, so that the whole output can be saved as the mapping
        say(f"# {line}" for line in seen)
        click.echo(f"\n{draft}", nl=False)
    else:
        say([*seen, *([f"There is no mapping to write to {output}."] if output else [])])
