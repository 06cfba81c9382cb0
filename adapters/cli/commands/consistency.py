"""Prove that a later checkpoint only adds to an earlier one."""

import click

from adapters.cli.evidence_options import keys_option, refusing, say
from adapters.cli.options import db_option
from safeworking import bootstrap


@click.group("consistency")
def command() -> None:
    """Makes or checks the proof that a ledger has only grown since a checkpoint. It reveals no entry.

    \b
    Example:
      safeworking consistency make march.checkpoint --db western.db > april.proof
    """


@command.command("make")
@click.argument("earlier")
@click.option("--size", type=int, help="Pin it to the checkpoint of this many entries. [default: the latest]")
@db_option
def make(earlier: str, size: int | None, db: str) -> None:
    """Prints the proof from EARLIER, which is a checkpoint's file or its size.

    \b
    Example:
      safeworking consistency make march.checkpoint --db western.db > april.proof
    """
    from adapters.evidence.files import read_checkpoint
    from adapters.evidence.proofs import consistency

    old_size = int(earlier) if earlier.isdecimal() and len(earlier) < 19 else read_checkpoint(earlier).size
    with bootstrap.open_ledger(db) as ledger:
        click.echo(consistency(ledger, old_size, size).encode(), nl=False)


@command.command("verify")
@click.argument("file", type=click.Path(dir_okay=False))
@click.option("--checkpoint", "kept", required=True, type=click.Path(dir_okay=False), help="The earlier checkpoint.")
@click.option("--save", type=click.Path(dir_okay=False), help="Keep the later checkpoint in this new file.")
@keys_option
def verify(file: str, kept: str, save: str | None, keys: tuple[str, ...]) -> None:
    """Checks a proof against the checkpoint that you kept, with no database.

    \b
    Example:
      safeworking consistency verify april.proof --checkpoint march.checkpoint --key western.pub
    """
    from adapters.evidence.files import new_path, read_checkpoint, read_keys, text_of
    from adapters.evidence.proofs import check_consistency
    from adapters.output.files import written_whole

    old, trusted = read_checkpoint(kept), read_keys(keys)
    with refusing(file), text_of(file) as text:
        new = check_consistency(text, old, trusted)
    if save:
        with written_whole(new_path(save)) as out:
            out.write(new.note.encode())
    say(f"The ledger has only grown: its {new.size:,} entries begin with the {old.size:,} of {kept}, unchanged.")
