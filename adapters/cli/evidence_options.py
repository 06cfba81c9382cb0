"""What the commands that check evidence share."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

KEY_HELP = "The ledger's public key, or a file that holds it. May be repeated."
keys_option = click.option("--key", "keys", multiple=True, required=True, metavar="KEY", help=KEY_HELP)


def say(*lines: str) -> None:
    from adapters.output.text import printable

    for line in lines:
        click.echo(printable(line))


@contextmanager
def refusing(name: str) -> Iterator[None]:
    """Evidence that does not hold exits 1, where a file that cannot be read exits 2."""
    from adapters.evidence.signed_notes import NotProved

    try:
        yield
    except NotProved as error:
        say(*f"REFUSED. {name}: {error}".splitlines())
        raise click.exceptions.Exit(1) from None
