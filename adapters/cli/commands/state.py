"""Show the railway at a moment, as it is known now or was known then."""

from typing import Any

import click

from adapters.cli.investigator_options import asking, record_options, say, section_option
from adapters.cli.options import format_option, show


@click.command("state")
@click.option("--at", metavar="TIME", help="The moment, such as '2026-03-02 06:15'.  [default: now]")
@section_option
@click.option("--compare", is_flag=True, help="Show instead what has been entered late or corrected since then.")
@format_option
@record_options
def command(at: str | None, compare: bool, form: str, **options: Any) -> None:
    """Shows signals, tracks, points, trains, staffs, keys, sleeves, the pilot, forms and who was on duty.

    Equipment that has not reported is unknown. --known-at leaves out all that was recorded after a time.

    \b
    Example:
      safeworking state --at '2026-03-02 06:15'
      safeworking state --at '2026-03-02 06:15' --known-at '2026-03-02 06:20' --compare
    """
    from domain.times import DAWN, local
    from safeworking.investigating.lookup import moment_of
    from safeworking.investigating.state import CHANGE_COLUMNS, COLUMNS, change_rows, state_rows

    if compare and options["known_at"] is None and options["known_entry"] is None:
        raise click.UsageError("--compare needs --known-at or --known-entry, to say when the record stood otherwise.")
    with asking(options) as question:
        moment, zone, read = moment_of(question, at), question.railways.zone, question.ledger.read
        head = read.head(question.known)
        if form == "table":
            stood = f"as the record stood at entry {head.size}, recorded {local(head.recorded, zone, whole=True)}"
            say(f"The railway at {local(moment, zone, whole=at is None)}, {stood}{', against now' * compare}.")
            if head.horizon == DAWN:
                say("It held no messages, so nothing was known.")
            elif moment > head.horizon:
                say(f"The record had reached {local(head.horizon, zone)}. This is what it had last been told.")
            click.echo()
        if compare:
            show(change_rows(question, moment), CHANGE_COLUMNS, form, "Nothing up to that moment has changed since.")
        else:
            show(state_rows(question, moment), COLUMNS, form)
