"""Show or change the key that signs checkpoints."""

import click

from adapters.cli.options import db_option, format_option, show
from safeworking import bootstrap
from safeworking.bootstrap import account

MAX_REASON = 1000


def _reason(context: click.Context, option: click.Parameter, text: str | None) -> str | None:
    from adapters.output.text import printable

    if text is not None and not 0 < len(text.strip()) <= MAX_REASON:
        raise click.BadParameter(f"say why, in {MAX_REASON:,} characters at most.")
    return text and printable(text.strip())


@click.group("key")
def command() -> None:
    """Shows or changes the key that signs checkpoints.

    \b
    Example:
      safeworking key show --db western.db > western.pub
    """


@command.command("show")
@click.option("--all", "every", is_flag=True, help="Print every key that the ledger has had, oldest first.")
@db_option
def show_key(every: bool, db: str) -> None:
    """Prints the public key, for whoever will check the record.

    \b
    Example:
      safeworking key show --db western.db > western.pub
    """
    from adapters.evidence.checkpoints import verifier_keys
    from adapters.evidence.keyfile import NEVER_HAD_ONE, NoKey

    with bootstrap.open_ledger(db) as ledger:
        if not (keys := verifier_keys(ledger)):
            raise NoKey(NEVER_HAD_ONE)
    for each in keys if every else keys[-1:]:
        click.echo(each.key)


@command.command("list")
@format_option
@db_option
def list_keys(form: str, db: str) -> None:
    """Lists every key that the ledger has had, and how it came by each.

    \b
    Example:
      safeworking key list --db western.db
    """
    from adapters.evidence.checkpoints import verifier_keys
    from domain.times import moment

    with bootstrap.open_ledger(db) as ledger:
        rows = [
            {
                "position": position,
                "recorded": moment(recorded, ledger.zone).isoformat(),
                "how": "rotated" if event.handover else "replaced" if number else "first",
                **event.model_dump(),
            }
            for number, (_, position, recorded, event) in enumerate(verifier_keys(ledger))
        ]
    show(rows, ("position", "recorded", "how", "by", "key"), form, "The ledger has no key.")


@command.command("rotate")
@click.option("--reason", metavar="TEXT", callback=_reason, help="Why, for the record.")
@db_option
def rotate_key(reason: str | None, db: str) -> None:
    """Changes to a new key, which the old one vouches for. A running service takes it up by itself.

    \b
    Example:
      safeworking key rotate --reason "yearly change" --db western.db
    """
    from adapters.evidence.keys import rotate

    with bootstrap.open_ledger(db) as ledger:
        key = rotate(ledger, account(), reason)
    click.echo(f"The old key has vouched for the new, and is erased. Back the key's file up again. Public key:\n{key}")


@command.command("replace")
@click.option(
    "--reason", required=True, metavar="TEXT", callback=_reason, help="What happened. `verify` repeats it for ever."
)
@db_option
def replace_key(reason: str, db: str) -> None:
    """Starts again with a new key, when the old one is lost or entries that it signed are lost.

    Nothing vouches for the new key, so every outsider must be told why, and be given it afresh.

    \b
    Example:
      safeworking key replace --reason "disk failed; restored the backup of 2 March" --db western.db
    """
    from adapters.evidence.keys import replace

    with bootstrap.open_ledger(db) as ledger:
        key = replace(ledger, account(), reason)
    click.echo(f"The break is on record. Give this public key to all who had the old one, and tell them why:\n{key}")
