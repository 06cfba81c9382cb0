"""Let a Postgres role run the service, but never change an entry."""

import click

from adapters.cli.evidence_options import say
from adapters.cli.options import db_option
from safeworking import bootstrap


@click.command("grant")
@click.argument("role")
@click.option("--read-only", is_flag=True, help="For a regulator or an analyst: it can query and verify, and no more.")
@db_option
def command(role: str, read_only: bool, db: str) -> None:
    """Gives the Postgres role ROLE the rights that the service needs: it can add entries, and cannot update, delete or
    truncate them. Run it with the --db that `init` used, and then run everything else as ROLE.

    \b
    Example:
      safeworking grant safeworking_service --db postgresql://owner@localhost/western
    """
    from adapters.ledger.roles import grant

    with bootstrap.open_ledger(db) as ledger:
        grant(ledger.store, role, read_only=read_only)
    say(f"{role} can read the ledger{'' if read_only else ' and add to it'}. It cannot change or remove an entry.")
