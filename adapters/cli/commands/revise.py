"""Record a revised layout, from the time that it takes effect."""

import click

from adapters.cli.options import db_option
from safeworking import bootstrap
from safeworking.bootstrap import account


@click.command("revise")
@click.argument("layout", type=click.Path(dir_okay=False))
@click.option("--effective", required=True, metavar="TIME", help="When it takes effect, past or future.")
@db_option
def command(layout: str, effective: str, db: str) -> None:
    """Records LAYOUT as the railway from a time on. Earlier events are still judged against the railway as it was.

    \b
    Example:
      safeworking revise new-layout.toml --effective "2026-04-01 02:00"
    """
    from adapters.evidence.signing import checkpoint_after_ingest
    from adapters.importers.formats.layout import read_layout
    from domain.errors import BadInput
    from domain.times import moment
    from safeworking.typed.times import typed_time

    revised = read_layout(layout)
    with bootstrap.open_ledger(db) as ledger:
        at = typed_time(effective, ledger.zone, "--effective")
        try:
            position = ledger.revise(revised, at, account())
        except BadInput as error:
            raise error.at(layout) from None
        checkpoint_after_ingest(ledger)
        click.echo(f"Recorded as entry {position}, in effect from {moment(at, ledger.zone).isoformat()}.")
