"""Judge all history by today's rules: preview what would change, or record it."""

from collections.abc import Iterator
from datetime import tzinfo
from typing import TYPE_CHECKING, Any

import click

from adapters.cli.options import db_option, format_option, show
from adapters.output.columns import FINDING_COLUMNS
from safeworking import bootstrap

if TYPE_CHECKING:
    from safeworking.recording.changes import Changes


@click.command("rejudge")
@click.option("--apply/--preview", default=False, help="Record the changes, or only list them.  [default: preview]")
@click.option("--by", metavar="PERSON", help="Who has it judged again. Needed with --apply.")
@click.option("--reason", metavar="TEXT", help="Why. Needed with --apply.")
@format_option
@db_option
def command(apply: bool, by: str | None, reason: str | None, form: str, db: str) -> None:
    """Lists the findings that today's rules would raise and withdraw, were all history judged by them.

    Nothing changes without --apply. That records each change, and who asked and why. Other writers wait meanwhile.
    Refusals stay as they were answered.

    \b
    Examples:
      safeworking rejudge
      safeworking rejudge --apply --by auditor-1 --reason "Agreed with the regulator"
    """
    from adapters.evidence.signing import checkpoint_after_ingest
    from adapters.ledger.rebuild import rejudge
    from domain.findings import RULES_VERSION
    from domain.words import counted
    from safeworking.recording import rejudging

    if apply and (by is None or reason is None):
        raise click.UsageError(
            "--apply is recorded, and needs --by and --reason. Add them, or leave it out to preview."
        )
    changes: list[Changes] = []
    with bootstrap.open_ledger(db) as ledger:
        if apply and by is not None and reason is not None:
            rejudge(ledger, rejudging.act_of(by, reason, bootstrap.account()), changes.append)
            checkpoint_after_ingest(ledger)
        else:
            with ledger.frozen() as reader:
                changes += rejudging.preview(reader)
        show(_rows(changes, ledger.zone), ("change", *FINDING_COLUMNS), form)
    raised, withdrawn = sum(len(due.raised) for due in changes), sum(len(due.withdrawn) for due in changes)
    lead = f"Judged again by version {RULES_VERSION} of the rules"
    if apply:
        said = f"{lead}: {counted(raised, 'finding')} raised, {withdrawn:,} withdrawn."
    elif raised or withdrawn:
        said = (
            f"{lead}, {counted(raised, 'finding')} would be raised and {withdrawn:,} withdrawn. Nothing was changed. "
            "To record it, add --apply, --by and --reason."
        )
    else:
        said = f"{lead}, the findings are the same."
    click.echo("\n" * bool(form == "table" and (raised or withdrawn)) + said, err=form != "table")


def _rows(changes: "list[Changes]", zone: tzinfo) -> Iterator[dict[str, Any]]:
    """A finding whose words change is withdrawn, and then raised as it now reads."""
    withdrawn = [("withdraw", each.finding) for due in changes for each in due.withdrawn]
    raised = [("raise", each) for due in changes for each in due.raised]
    for change, finding in sorted(withdrawn + raised, key=lambda each: each[1].order):
        yield {"change": change, **finding.row(zone), "rules_version": finding.rules_version}
