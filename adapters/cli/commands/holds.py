"""List what holds each line now, and clear what was never closed."""

import click

from adapters.cli.options import db_option, format_option, show
from safeworking import bootstrap


@click.command("holds")
@click.option("--section", metavar="SECTION", help="Only this section.")
@click.option("--clear", is_flag=True, help="Record that those from before the upgrade no longer stand.")
@click.option("--by", metavar="PERSON", help="Who clears them.")
@click.option("--reason", metavar="TEXT", help="How it is known that they have gone.")
@click.option("--keep", multiple=True, metavar="NAME", help="A train or work that is really there. May be repeated.")
@click.option("--before", metavar="TIME", help="Clear those from up to this time.  [default: the upgrade]")
@click.option("--dry-run", is_flag=True, help="Lists what would be cleared, and records nothing.")
@format_option
@db_option
def command(
    section: str | None,
    clear: bool,
    by: str | None,
    reason: str | None,
    keep: tuple[str, ...],
    before: str | None,
    dry_run: bool,
    form: str,
    db: str,
) -> None:
    """Lists the trains, portions, unused authorities and work on track that hold each line, and the way off for each.

    Entries and work that were never closed go on holding a line. --clear closes the old ones with one recorded act.

    \b
    Examples:
      safeworking holds --section alder-cedar
      safeworking holds --clear --by controller-1 --reason "Lines seen to be clear" --keep 9141
    """
    from adapters.cli.by_hand import by_option
    from domain.errors import BadInput
    from domain.words import counted
    from safeworking import holds
    from safeworking.typed.times import typed_time

    if not clear and (by or reason or keep or before or dry_run):
        raise click.UsageError(
            "--by, --reason, --keep, --before and --dry-run go with --clear. Add it, or leave them out."
        )
    with bootstrap.open_ledger(db) as ledger:
        if not clear:
            rows = holds.hold_rows(ledger, holds.holds_now(ledger, section))
            show(rows, holds.COLUMNS, form, "Nothing holds any line.")
            if form == "table" and (old := sum(row["before_upgrade"] for row in rows)):
                click.echo(
                    f"\nFrom before the upgrade: {old:,}. If they have gone, `safeworking holds --clear` says so."
                )
            return
        if by is None or reason is None:
            raise click.UsageError("--clear is recorded, and needs --by and --reason. Add them.")
        at = None if before is None else typed_time(before, ledger.zone, "--before")
        try:
            cleared, position = holds.clear(
                ledger, by, reason, keep=keep, section=section, before=at, recorder=bootstrap.account(), dry_run=dry_run
            )
        except BadInput as error:
            raise by_option(error) from None
        show(holds.hold_rows(ledger, cleared), holds.COLUMNS[:-1], form)
    if position:
        said = f"Cleared {counted(len(cleared), 'hold')}, as entry {position}."
    elif cleared:
        said = f"It would clear {counted(len(cleared), 'hold')}. This was a dry run, so nothing was recorded."
    else:
        said = "There is nothing to clear, so nothing was recorded."
    click.echo("\n" * bool(cleared and form == "table") + said, err=form != "table")
