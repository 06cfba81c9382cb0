"""Ask to do one act, and record the answer."""

import click

from adapters.cli.by_hand import Acts


@click.group("request", cls=Acts, subcommand_metavar="TYPE [FIELDS]...")
def command() -> None:
    """Asks to do one act now. It takes effect only if every gate holds. Otherwise the refusal is recorded, each rule in
    the way is listed, and the exit status is 1. With --dry-run it only answers "may I?".

    Each TYPE has its own --help, with its fields and an example.

    \b
    Example:
      safeworking request train.entered --line up-main --location ALDER --train 9141 \\
        --pilot pilot-1 --accompanied
    """
