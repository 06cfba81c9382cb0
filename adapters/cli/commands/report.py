"""Record one thing that has happened."""

import click

from adapters.cli.by_hand import Acts


@click.group("report", cls=Acts, subcommand_metavar="TYPE [FIELDS]...")
def command() -> None:
    """Records one thing that has happened, now or at --time. A report always takes effect. Any rule that it breaks is
    listed as a finding, and the exit status is still 0.

    Each TYPE has its own --help, with its fields and an example.

    \b
    Example:
      safeworking report train.arrived --location CEDAR --train 9141 --complete yes
    """
