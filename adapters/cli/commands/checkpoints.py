"""List the ledger's signed checkpoints."""

import click

from adapters.cli.options import db_option, format_option, show
from safeworking import bootstrap


@click.command("checkpoints")
@format_option
@db_option
def command(form: str, db: str) -> None:
    """Lists the checkpoints, oldest first, each with the time that its last entry was recorded.

    \b
    Example:
      safeworking checkpoints --db western.db
    """
    from adapters.evidence.checkpoints import checkpoints_after
    from domain.times import moment

    with bootstrap.open_ledger(db) as ledger:
        zone = ledger.zone
        rows = (
            {"number": number, "recorded": moment(recorded, zone).isoformat(), **checkpoint.data()}
            for number, recorded, checkpoint in checkpoints_after(ledger)
        )
        show(rows, ("number", "size", "recorded", "root"), form, "The ledger has no checkpoint.")
