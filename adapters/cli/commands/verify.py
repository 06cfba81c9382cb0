"""Check the whole ledger against its hashes and signed checkpoints."""

import sys
from typing import TYPE_CHECKING

import click

from adapters.cli.evidence_options import KEY_HELP, say
from adapters.cli.options import db_option
from safeworking import bootstrap

if TYPE_CHECKING:
    from adapters.evidence.verify.report import Report


@click.command("verify")
@click.option(
    "--checkpoint",
    "kept",
    multiple=True,
    type=click.Path(dir_okay=False),
    help="A checkpoint kept outside the railway, which the ledger must continue. May be repeated.",
)
@click.option("--key", "keys", multiple=True, metavar="KEY", help=KEY_HELP)
@click.option("--rejudge", is_flag=True, help="Also derive findings, signed forms and bundles again, and compare.")
@db_option
def command(kept: tuple[str, ...], keys: tuple[str, ...], rejudge: bool, db: str) -> None:
    """Hashes every entry again, and checks the checkpoints and all that is derived from the entries.

    It needs no private key, writes nothing, and can run while recording goes on. It exits 1 if the ledger is damaged,
    and names the first damaged entry.

    \b
    Example:
      safeworking verify --db western.db --checkpoint march.checkpoint
    """

    def progress(doing: str) -> None:
        if sys.stderr.isatty():
            click.echo(f"\r{doing}\x1b[K", nl=False, err=True)

    report = bootstrap.verify(db, kept, keys, rejudge=rejudge, progress=progress, all_cores=True)
    progress("")
    if report.damage:
        _damaged(report)
    else:
        _sound(report, rejudge)
    say(*(f"Caution: {caution}" for caution in report.cautions))
    sys.exit(1 if report.damage else 0)


def _damaged(report: "Report") -> None:
    first, *rest = report.damage
    say(f"DAMAGED. First: {first}", *(f"Also: {damage}" for damage in rest))
    if report.unlisted:
        say(f"And {report.unlisted:,} more.")
    if first.derived:
        say(
            "The entries themselves are intact. Keep a copy of the store as it is, then mend it with "
            "`safeworking rebuild`. Findings that differ need `safeworking rejudge`."
        )
    else:
        say("Keep a copy of the store as it is, and compare it with a backup.")


def _sound(report: "Report", rejudged: bool) -> None:
    from adapters.evidence.signed_notes import to_base64
    from domain.findings import RULES_VERSION
    from domain.words import counted

    counts = f"{counted(report.size, 'entry', 'entries')} and {counted(report.checkpoints, 'checkpoint')}"
    say(f"The ledger is intact: {counts}.", f"Root: {to_base64(report.root)}", f"Key: {report.key or 'none'}")
    say(*(f"Added rulebook: {adopted}." for adopted in report.rulebooks))
    say(*(f"It agrees with {what}." for what in report.held_against))
    if rejudged:
        but = ", but for those of history that an earlier version judged" * bool(report.findings_of_version)
        say(f"Judged again by version {RULES_VERSION} of the rules, its findings are the same{but}.")
    if report.signed < report.size:
        say(f"Caution: no checkpoint yet covers entry {report.signed + 1} onwards. `safeworking checkpoint` signs one.")
    if not any("checkpoint" in what for what in report.held_against):
        say("Caution: it was held to itself alone. To rule out a cut-off or rewritten history, give --checkpoint.")
