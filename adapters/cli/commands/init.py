"""Create a ledger and its signing key, with a layout as its first entry."""

import click

from adapters.cli.options import db_option
from safeworking import bootstrap


@click.command("init")
@click.argument("layout", type=click.Path(dir_okay=False))
@db_option
def command(layout: str, db: str) -> None:
    """Creates a ledger, with LAYOUT as its first entry, and the key that signs its checkpoints.

    The key is kept beside a SQLite file, or for Postgres under ~/.config/safeworking/keys. SAFEWORKING_KEY names
    another file or folder for it.

    \b
    Example:
      safeworking init examples/layouts/single-line.toml --db western.db
    """
    from adapters.evidence.checkpoints import verifier_keys
    from adapters.evidence.keyfile import key_path
    from adapters.output.text import printable
    from domain.words import counted

    railway = bootstrap.read_layout(layout)
    with bootstrap.create_ledger(db, railway) as ledger:
        sections = counted(len(railway.sections), "section")
        click.echo(printable(f"Made a ledger for {railway.network}, with {sections}, in {ledger.store.name}."))
        key = verifier_keys(ledger)[-1].key
        click.echo(
            printable(f"Its signing key is {key_path(ledger.store, key.name)}. Keep that private, and back it up.")
        )
        click.echo(f"Give this public key to whoever will check the record:\n{key}")
