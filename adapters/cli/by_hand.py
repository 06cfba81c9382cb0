"""Records one message from the command line. `request` and `report` have a subcommand for each message type."""

from typing import TYPE_CHECKING, Any

import click

from adapters.cli.options import db_option
from domain.errors import BadInput, Problem, unknown_name
from safeworking import bootstrap
from safeworking.bootstrap import account

if TYPE_CHECKING:
    from adapters.ledger.ledger import Ledger
    from domain.findings import Finding
    from safeworking.answers import Answer
    from safeworking.message_help import Described

answer_format_option = click.option(
    "--format", "layout", type=click.Choice(["table", "jsonl"]), default="table", help="jsonl gives one line of JSON."
)
dry_run_option = click.option("--dry-run", is_flag=True, help="Gives the answer, and records nothing.")
id_option = click.option("--id", "identity", metavar="ID", help="Give one to make it safe to repeat.  [default: new]")


class Acts(click.Group):
    """The message types, as subcommands that are made when they are called for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        from domain.messages import TYPES
        from safeworking.message_help import can_be_requested

        return sorted(tag for tag in TYPES if self.name == "report" or can_be_requested(tag))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _command(cmd_name, self.name or "") if cmd_name in self.list_commands(ctx) else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        from domain.messages import TYPES

        tag = args[0]
        if tag in TYPES and tag not in self.list_commands(ctx):
            ctx.fail(f"{tag} cannot be requested. Use `safeworking report {tag}`.")
        if tag not in TYPES and not tag.startswith("-"):
            ctx.fail(unknown_name("message type", tag, self.list_commands(ctx)))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from safeworking.message_help import summary

        with formatter.section("Types"):
            formatter.write_dl([(tag, summary(tag)) for tag in self.list_commands(ctx)])


def _options(field: "Described") -> list[click.Option]:
    said = field.holds[0].upper() + field.holds[1:]
    if field.name == "by":
        said = "Who did it"
    if field.name == "section":
        return [
            click.Option([field.option, "field_section"], metavar="SECTION", multiple=True, help=_section_help(field))
        ]
    names = [field.option, f"field_{field.name}"]
    if field.shape.base is bool:
        either = click.Option(
            names, is_flag=False, flag_value="yes", multiple=True, metavar="[yes|no]", help=_help(said, field)
        )
        return [either, click.Option([f"--no-{field.option[2:]}", f"not_{field.name}"], is_flag=True, hidden=True)]
    metavar = "A,B" if field.shape.many else "NUMBER" if field.shape.base is not str else "TEXT"
    return [click.Option(names, metavar=metavar, multiple=True, help=_help(said, field))]


def _help(said: str, field: "Described") -> str:
    return f"{said}.{'  [required]' if field.required else ''}"


def _section_help(field: "Described") -> str:
    return "A section. It may be left out if the layout has only one." if field.required else "A section."


def _command(tag: str, verb: str) -> click.Command:
    from safeworking.message_help import example, fields_of, summary

    fields = fields_of(tag)

    def run(
        identity: str | None,
        source: str | None,
        dry_run: bool,
        layout: str,
        db: str,
        time: str | None = None,
        **given: Any,
    ) -> None:
        from domain.times import moment
        from safeworking.typed.precision import precision_of
        from safeworking.typed.times import typed_time

        typed = _typed(fields, given)
        with bootstrap.open_ledger(db) as ledger:
            at = typed_time(time, ledger.zone, "--time", exact=True) if time is not None else ledger.clock()
            data = _data(ledger, tag, fields, typed, at) | {"source": source}
            data |= {"request": True} if verb == "request" else {"time": moment(at, ledger.zone)}
            data |= {"precision": precision_of(time)} if time is not None else {}
            submit(ledger, data, identity, dry_run=dry_run, layout=layout, timed=time is not None)

    text = f"{summary(tag)}\n\n\b\nExample:\n  {example(tag, verb)}"
    command = click.Command(tag, callback=run, help=text, params=[o for field in fields for o in _options(field)])
    if verb == "report":
        when = "When it happened. '2026-03-02 06:15' is any moment in that minute.  [default: now]"
        click.option("--time", metavar="TIME", help=when)(command)
    source_option = click.option("--source", metavar="TEXT", help="The system or book that the id belongs to.")
    for option in (id_option, source_option, dry_run_option, answer_format_option, db_option):
        option(command)
    return command


def _typed(fields: "list[Described]", given: dict[str, Any]) -> dict[str, str]:
    """What was typed for each field. Giving one twice is refused, as either could be the one that was meant."""
    typed, problems = {}, []
    for field in fields:
        values = [value.strip() for value in given[f"field_{field.name}"] or ()]
        values += ["no"] if given.get(f"not_{field.name}") else []
        if field.shape.many and values:
            typed[field.name] = ",".join(filter(None, values)) or "none"
        elif len(set(values)) > 1:
            problems.append(f"{field.option} is given more than once. Keep one.")
        elif values and not values[0]:
            problems.append(f"{field.option} is empty. Fill it in, or leave it out.")
        elif values:
            typed[field.name] = values[0]
        elif field.required and field.name != "section":
            problems.append(f"{field.option} is missing. Give {field.holds}.")
    if problems:
        raise BadInput(*problems)
    return typed


def _data(ledger: "Ledger", tag: str, fields: "list[Described]", typed: dict[str, str], at: int) -> dict[str, Any]:
    from adapters.importers.values.fields import Fields, Names
    from domain.words import listed
    from safeworking.file_account import Account

    if "section" not in typed and any(field.name == "section" and field.required for field in fields):
        sections = list(ledger.railways.at(at).plans)
        if len(sections) > 1:
            shown = [*sections[:8], "another"] if len(sections) > 8 else sections
            raise BadInput(f"--section is missing, and the layout has several. Give {listed(shown, 'or')}.")
        typed = {**typed, "section": sections[0]}
    # Only the layout's names and closed lists are tidied. An id or a text is recorded exactly as it was typed.
    free = {f.name for f in fields if f.shape.base is str and not (f.shape.words or f.shape.many or f.shape.detail)}
    exact = {name for f in fields if (name := f.name) in free and f.shape.names in (None, "train", "person")}
    try:
        cells = [(name, text) for name, text in typed.items() if name not in exact]
        data = Fields(Names(ledger.railways), Account(tag, "typed")).from_cells(tag, cells)
    except BadInput as error:
        raise by_option(error) from None
    return data | {name: text for name, text in typed.items() if name in exact}


def by_option(error: BadInput) -> BadInput:
    """The same problems, naming the option that was typed rather than the field."""
    said = [Problem(f"--{p.field.replace('_', '-')}: {p.text}") if p.field else p for p in error.problems]
    return BadInput(*said)


def submit(
    ledger: "Ledger", data: dict[str, Any], identity: str | None, *, dry_run: bool, layout: str, timed: bool = False
) -> None:
    """Records a message and prints the answer. A refused request exits 1."""
    import json
    import secrets

    from adapters.output.text import printable
    from safeworking.answers import Submission
    from safeworking.recording.drawn import drawn_by

    data = {**data, "id": identity if identity is not None else secrets.token_hex(6)}
    # The same command again is the same report, though "now" has moved on.
    if identity and "time" in data and not timed and (first := ledger.read.message(identity, data.get("source"))):
        data["time"] = first.message.time
    try:
        answer = ledger.submit(Submission(data, account()), dry_run=dry_run)
    except BadInput as error:
        raise by_option(error) from None
    found = drawn_by(ledger, answer)
    if layout == "jsonl":
        more = {"repeat": answer.repeat, "dry_run": dry_run, "findings": [each.row(ledger.zone) for each in found]}
        click.echo(json.dumps(answer.data(ledger.zone) | more))
    else:
        for line in _lines(ledger, answer, found):
            click.echo(printable(line))
    if not answer.accepted:
        raise click.exceptions.Exit(1)


def _lines(ledger: "Ledger", answer: "Answer", found: "list[Finding]") -> list[str]:
    from projections.narrative import exactness

    message = answer.message
    outcome = "Refused" if not answer.accepted else "Accepted" if message.request else "Recorded"
    if answer.position is None:
        lines = [f"Would be {outcome.lower()}: {message.told()}."]
        last = "This was a dry run, so nothing was recorded."
    else:
        lines = [f"{outcome}: {message.told()}."]
        when = f"{message.time.astimezone(ledger.zone):%Y-%m-%d %H:%M:%S}{exactness(message)}"
        last = f"{'Already entry' if answer.repeat else 'Entry'} {answer.position}, id {message.id}, at {when}."
    for row in answer.data(ledger.zone)["refusals"]:
        reason = row["explanation"].removeprefix(f"Refused ({message.told()}): ")
        lines.append(f"  {row['rule']} ({row['clause']}): {reason}")
    for row in (finding.row(ledger.zone) for finding in found):
        reason = row["explanation"].removeprefix(f"{message.told()}: ")
        lines.append(f"  {row['verdict']} {row['rule']} ({row['clause']}): {reason}")
    if why := ledger.railways.unread(ledger.railways.place(message)):
        lines.append(f"  Not checked: {why}.")
    return [*lines, last]
