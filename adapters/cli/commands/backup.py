"""Write the whole ledger to one file, for safe keeping or for moving."""

import click

from adapters.cli.evidence_options import say
from adapters.cli.options import db_option
from safeworking import bootstrap


@click.command("backup")
@click.argument("file", type=click.Path(dir_okay=False))
@db_option
def command(file: str, db: str) -> None:
    """Writes every entry and checkpoint to FILE, while recording goes on. The private key is not in it.

    \b
    Example:
      safeworking backup western-2026-03-02.backup --db western.db
    """
    from adapters.evidence.backup import write_backup
    from adapters.evidence.files import new_path
    from adapters.evidence.signed_notes import to_base64
    from adapters.evidence.signing import freshest_checkpoint
    from adapters.output.files import written_whole

    with bootstrap.open_ledger(db) as ledger, written_whole(new_path(file), mode=0o600) as out:
        freshest_checkpoint(ledger)
        tree = write_backup(ledger, out)
    say(f"Wrote {tree.size:,} entries to {file}.", f"Root: {to_base64(tree.root())}")
