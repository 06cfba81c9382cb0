"""Print the JSON Schema of a layout, a message or a mapping."""

import click


@click.command()
@click.argument("name", type=click.Choice(["layout", "message", "mapping"]))
def command(name: str) -> None:
    """Prints a JSON Schema, with which an editor or another program can check a file as it is written.

    \b
    Example:
      safeworking schema message > message.schema.json
    """
    from adapters.importers.drafts.schemas import schema_text

    click.echo(schema_text(name), nl=False)
