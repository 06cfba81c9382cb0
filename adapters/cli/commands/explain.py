"""Show each condition behind a finding or a request, and what set it."""

from typing import Any

import click

from adapters.cli.investigator_options import asking, record_options, say, section_option
from adapters.cli.options import format_option, show

_MARKS = {True: "held   ", False: "FAILED ", None: "UNKNOWN"}


@click.command("explain")
@click.argument("name", metavar="ID")
@click.option("--rule", metavar="ID", help="Only this rule, or a rulebook such as VIC.")
@section_option
@format_option
@record_options
def command(name: str, form: str, **options: Any) -> None:
    """Shows each condition of the rule, whether it held, the message that last set it, and where that came from.

    ID is a finding's id, or the id of a request or any other message. Write SOURCE/ID if two sources share it.
    A request is explained as the record stood when it was answered.

    \b
    Example:
      safeworking explain 4712
      safeworking explain 5e1c09a7b3d2
    """
    from safeworking.investigating.explaining import COLUMNS, condition_rows, explain

    with asking(options) as question:
        explained = explain(question, name)
    if form != "table":
        show(condition_rows(explained), COLUMNS, form)
        return
    message = explained["message"]
    say(message["said"])
    say(_cited(message), "  ")
    for rule in explained["rules"]:
        click.echo()
        finding = f" [finding {rule['finding']}]" if rule["finding"] else ""
        say(f"{rule['rule']} ({rule['clause']}) in {rule['section']}: {rule['outcome'].upper()}{finding}")
        say(rule["summary"], "  ")
        say(rule["basis"], "  ")
        for condition in rule["conditions"]:
            say(condition["text"], f"  {_MARKS[condition['held']]}  ")
            for cited in condition["set_by"]:
                say(f"{_cited(cited)}: {cited['said']}", " " * 13)
    if not explained["rules"]:
        click.echo("\nNo rule had a condition for this message to meet, and no finding stands on it.")


def _cited(cited: dict[str, Any]) -> str:
    from safeworking.investigating.lookup import name_of

    origin = cited["origin"] or (cited["recorder"] and f"sent by {cited['recorder']}")
    where = "; ".join(filter(None, (f"entry {cited['position']}", origin)))
    return f"{name_of(cited)} at {cited['time']} ({where})"
