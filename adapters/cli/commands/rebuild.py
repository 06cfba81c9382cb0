"""Make every projection again from the ledger."""

import sys

import click

from adapters.cli.options import db_option
from safeworking import bootstrap


@click.command("rebuild")
@click.option("--rejudge", is_flag=True, help="Then do as `rejudge --apply`, in this account's name, with no preview.")
@db_option
def command(rejudge: bool, db: str) -> None:
    """Drops every projection and folds it again from the ledger. Recording can go on meanwhile.

    \b
    Example:
      safeworking rebuild --db western.db
    """
    from adapters.ledger import rebuild
    from domain.words import counted

    with bootstrap.open_ledger(db) as ledger:
        length, hidden = len(ledger.railways.sections), not sys.stderr.isatty()
        with click.progressbar(length=length, label="Sections", file=sys.stderr, hidden=hidden) as bar:
            rebuild.rebuild(ledger, bar.update, db)
        click.echo(f"Made the projections again from {counted(ledger.size(), 'entry', 'entries')}.")
        if rejudge:
            raised, withdrawn = rebuild.rejudge(ledger)
            click.echo(f"Judged again: {counted(raised, 'finding')} raised, {withdrawn:,} withdrawn.")
