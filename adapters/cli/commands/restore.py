"""Make a ledger in an empty store from a backup."""

import click

from adapters.cli.evidence_options import say
from adapters.cli.options import db_option


@click.command("restore")
@click.argument("file", type=click.Path(dir_okay=False))
@db_option
def command(file: str, db: str) -> None:
    """Makes a ledger in an empty store, of either kind, from the backup FILE. It has the same entries and root.

    \b
    Example:
      safeworking restore western-2026-03-02.backup --db postgresql://localhost/western
    """
    from adapters.evidence.backup import restore_backup
    from adapters.evidence.signed_notes import to_base64
    from adapters.evidence.signing import checkpoint_after_ingest
    from adapters.ledger.tree import stored_frontier
    from domain.errors import BadInput

    with open(file, "rb") as source:
        try:
            ledger = restore_backup(source, db)
        except BadInput as error:
            raise error.at(file) from None
    with ledger:
        tree = stored_frontier(ledger.store.rows, ledger.size())
        say(f"Restored {tree.size:,} entries to {ledger.store.name}.", f"Root: {to_base64(tree.root())}")
        # Now is the time to learn that the key is elsewhere, or has signed more than this backup holds.
        checkpoint_after_ingest(ledger)
