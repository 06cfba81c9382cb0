"""Prove that one entry is in the signed ledger."""

import click

from adapters.cli.evidence_options import keys_option, refusing, say
from adapters.cli.options import db_option
from safeworking import bootstrap


@click.group("receipt")
def command() -> None:
    """Makes or checks a receipt: one entry, with the proof that it is in the signed ledger.

    \b
    Example:
      safeworking receipt make 42 --db western.db > 42.tlog-proof
    """


@command.command("make")
@click.argument("position", type=int)
@click.option("--size", type=int, help="Pin it to the checkpoint of this many entries. [default: the latest]")
@db_option
def make(position: int, size: int | None, db: str) -> None:
    """Prints a receipt for the entry at POSITION, which `events` lists and each PDF prints.

    \b
    Example:
      safeworking receipt make 42 --db western.db > 42.tlog-proof
    """
    from adapters.evidence.proofs import receipt

    with bootstrap.open_ledger(db) as ledger:
        click.echo(receipt(ledger, position, size).encode(), nl=False)


@command.command("verify")
@click.argument("file", type=click.Path(dir_okay=False))
@keys_option
def verify(file: str, keys: tuple[str, ...]) -> None:
    """Checks a receipt with no database, and prints its entry and that entry's hash.

    \b
    Example:
      safeworking receipt verify 42.tlog-proof --key western.pub
    """
    from adapters.evidence.files import read_keys, text_of
    from adapters.evidence.proofs import check_receipt
    from safeworking.entries import leaf_hash

    trusted = read_keys(keys)
    with refusing(file), text_of(file) as text:
        position, state, checkpoint, _ = check_receipt(text, trusted)
    say(
        f"Entry {position} is in the ledger {checkpoint.origin}, as signed at {checkpoint.size:,} entries.",
        f"Hash: {leaf_hash(state).hex()}",
        state.decode(errors="replace"),
    )
