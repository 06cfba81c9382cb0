"""Sign a checkpoint of the ledger, and print it."""

import click

from adapters.cli.options import db_option
from safeworking import bootstrap


@click.command("checkpoint")
@click.option("--latest", is_flag=True, help="Sign nothing, and print the latest. This needs no private key.")
@click.option("--size", type=int, help="Sign nothing, and print the checkpoint of this many entries.")
@db_option
def command(latest: bool, size: int | None, db: str) -> None:
    """Signs the ledger's size and root, and prints the checkpoint. Whoever keeps it can hold the ledger to it.

    \b
    Example:
      safeworking checkpoint --db western.db > march.checkpoint
    """
    from adapters.evidence.checkpoints import checkpoint_of
    from adapters.evidence.signing import sign_now

    with bootstrap.open_ledger(db) as ledger:
        checkpoint = checkpoint_of(ledger, size) if latest or size is not None else sign_now(ledger)
    click.echo(checkpoint.note.encode(), nl=False)
