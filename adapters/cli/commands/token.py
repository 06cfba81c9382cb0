"""Grant, list and revoke the tokens that open the service."""

import re

import click

from adapters.cli.options import db_option, format_option, show
from safeworking import bootstrap
from safeworking.access.roles import EXTRAS, ROLES
from safeworking.bootstrap import account

_UNITS_S = {"s": 1, "m": 60, "h": 3600, "d": 86_400}
_LONGEST_DAYS = 3660


def _seconds(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    found = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?([smhd])", text.strip())
    if not found or not 1 <= (seconds := float(found[1]) * _UNITS_S[found[2]]) <= _LONGEST_DAYS * _UNITS_S["d"]:
        raise click.BadParameter(f"give a number and a unit, as in 30s, 15m, 12h or 90d, from 1s to {_LONGEST_DAYS}d.")
    return seconds


@click.group("token")
def command() -> None:
    """Grants, lists and revokes bearer tokens. Each change is a ledger entry, and takes effect at once.

    \b
    Example:
      safeworking token add sig-alder --role staff --section alder-cedar
    """


@command.command("add")
@click.argument("name")
@click.option("--role", type=click.Choice(list(ROLES)), required=True)
@click.option("--section", "sections", multiple=True, help="Limit it to this section. Repeat for more.")
@click.option("--source", "sources", multiple=True, help="A source that only NAME may send under. Repeat for more.")
@click.option("--allow", "allowed", multiple=True, type=click.Choice(EXTRAS), help="A right beyond the role's.")
@click.option("--expires-in", default="90d", show_default=True, callback=_seconds, metavar="LENGTH")
@click.option("--silence-limit", callback=_seconds, metavar="LENGTH", help="Record a lost feed after this, as in 30s.")
@db_option
def add(
    name: str,
    role: str,
    sections: tuple[str, ...],
    sources: tuple[str, ...],
    allowed: tuple[str, ...],
    expires_in: float,
    silence_limit: float | None,
    db: str,
) -> None:
    """Prints a new token, and nothing else. Only its hash is kept, so it cannot be shown again.

    For a person, NAME is what their messages give as `by`.

    \b
    Examples:
      safeworking token add control-1 --role staff --allow record-for-others
      safeworking token add alder-logger --role feed --section alder-cedar --silence-limit 30s
    """
    from domain.times import SECOND
    from safeworking.access.tokens import grant

    with bootstrap.open_ledger(db) as ledger:
        token = grant(
            ledger,
            name,
            role,
            account(),
            lifetime=round(expires_in * SECOND),
            allowed=allowed,
            sections=sections,
            sources=sources,
            silence_s=silence_limit,
        )
    click.echo(token)


@command.command("list")
@format_option
@db_option
def list_tokens(form: str, db: str) -> None:
    """Lists every token that was granted. A token's number is the position of the entry that granted it.

    \b
    Example:
      safeworking token list
    """
    from safeworking.access.keyring import Keyring
    from safeworking.access.tokens import token_rows

    with bootstrap.open_ledger(db) as ledger:
        columns = ("token", "name", "role", "status", "expires", "sections", "rights")
        show(token_rows(Keyring(ledger).refresh(), ledger.zone), columns, form, "No token has been granted.")


@command.command("revoke")
@click.argument("name")
@click.option("--token", "number", type=int, metavar="NUMBER", help="Only this one of NAME's tokens.")
@click.option("--reason", help="Why, for the record.")
@db_option
def revoke_tokens(name: str, number: int | None, reason: str | None, db: str) -> None:
    """Revokes NAME's tokens, and with them their sessions and open feeds.

    \b
    Example:
      safeworking token revoke sig-alder --reason "phone lost"
    """
    from domain.words import counted
    from safeworking.access.tokens import revoke

    with bootstrap.open_ledger(db) as ledger:
        numbers = revoke(ledger, name, account(), token=number, reason=reason)
    click.echo(f"Revoked {counted(len(numbers), 'token')} of {name}." if numbers else "That was revoked already.")
