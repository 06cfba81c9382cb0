"""Strike a wrong entry through, leaving it legible."""

import click

from adapters.cli.by_hand import answer_format_option, dry_run_option, id_option, submit
from adapters.cli.options import db_option
from safeworking import bootstrap


@click.command("strike")
@click.argument("entry", metavar="ID")
@click.option("--by", required=True, metavar="PERSON", help="Who strikes it through.")
@click.option("--reason", required=True, metavar="TEXT", help="Why it is wrong.")
@click.option("--source", metavar="TEXT", help="The wrong entry's source. Needed only if several share its id.")
@id_option
@dry_run_option
@answer_format_option
@db_option
def command(
    entry: str, by: str, reason: str, source: str | None, identity: str | None, dry_run: bool, layout: str, db: str
) -> None:
    """Strikes through the message with this ID. It stays in the ledger and the register, but counts no more, and all
    that followed it is judged again. Record the right entry, if there is one, with `safeworking report`.

    \b
    Example:
      safeworking strike 4711 --by sig-alder --reason 'Wrong train number'
    """
    from adapters.output.text import printable
    from domain.errors import BadInput, quoted
    from domain.times import moment
    from domain.words import listed

    with bootstrap.open_ledger(db) as ledger:
        called = [recorded.message for recorded in ledger.read.messages_called(entry)]
        # An empty --source picks the one that has none.
        wrong = [message for message in called if source is None or (message.source or "") == source]
        if not wrong:
            whose = f" from source {quoted(source)}" if source else ""
            raise BadInput(f"there is no message {quoted(entry)}{whose}. Find its id with `safeworking events`.")
        if len(wrong) > 1:
            sources = listed((quoted(message.source or "") for message in wrong), "or")
            raise BadInput(f"{len(wrong)} messages have the id {quoted(entry)}. Give --source: {sources}.")
        data = {"type": "entry.struck", "time": moment(ledger.clock(), ledger.zone), "by": by, "reason": reason}
        data |= {"strikes": entry, "strikes_source": wrong[0].source}
        submit(ledger, data, identity, dry_run=dry_run, layout=layout)
        if layout == "table":
            click.echo(printable(f"It read: {wrong[0].told()}."))
