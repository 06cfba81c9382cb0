"""Judge a period again with something changed, and show how the findings differ."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from adapters.cli.investigator_options import asking, period_options, record_options, say, section_option
from adapters.cli.options import format_option, show
from adapters.cli.reading_options import seconds_in

if TYPE_CHECKING:
    from domain.messages.base import Message
    from safeworking.queries.question import Question

MOST_ADDED = 10_000


@click.command("whatif")
@click.option("--without", multiple=True, metavar="[SOURCE/]ID", help="Leave this message out.")
@click.option("--add", multiple=True, metavar="FILE|JSON", help="Add the messages of a file, or one written as JSON.")
@click.option("--reaction", type=float, metavar="SECONDS", help="Give every signal this reaction time.")
@click.option(
    "--shift",
    multiple=True,
    metavar="SOURCE|FILE=SECONDS",
    help="Add this to every time from one source or imported file. '=SECONDS' shifts the messages with no source.",
)
@section_option
@period_options
@format_option
@record_options
def command(
    without: tuple[str, ...],
    add: tuple[str, ...],
    reaction: float | None,
    shift: tuple[str, ...],
    form: str,
    **options: Any,
) -> None:
    """Judges the period as it is on record and as it might have been, and lists the findings that differ.

    The ledger is untouched. Each option but --reaction may be given many times.

    \b
    Example:
      safeworking whatif --without 4702
      safeworking whatif --shift register.csv=90
      safeworking whatif --shift tarana-logger=-8 --from '2026-03-02 06:00' --to '2026-03-02 07:00'
    """
    from domain.words import counted
    from safeworking.investigating.lookup import identity_of, period_of
    from safeworking.investigating.whatif import COLUMNS, Supposition, what_if

    shifts = dict(map(_shift, shift))
    if len(shifts) < len(shift):
        raise click.UsageError("a source or a file is shifted twice. Give each once.")
    with asking(options) as question:
        period_of(question)
        left_out = [identity_of(question, name) for name in without]
        answer = what_if(question, Supposition(left_out, list(_added(question, add)), reaction, shifts))
    show(answer["differences"], COLUMNS, form, "No finding differs.")
    if form == "table":
        click.echo()
        counts = f"{counted(answer['actual'], 'finding')} on record, and {answer['supposed']:,} as supposed"
        say(f"The period has {counts}; {answer['same']:,} the same. The ledger is untouched.")


def _shift(text: str) -> tuple[str, float]:
    source, equals, seconds = text.rpartition("=")
    try:
        return source.strip(), seconds_in(seconds if equals else "")
    except ValueError:
        remedy = "write SOURCE=SECONDS or FILE=SECONDS, such as tarana-logger=-8."
        raise click.BadParameter(remedy, param_hint="--shift") from None


def _added(question: "Question", given: tuple[str, ...]) -> Iterator["Message"]:
    from itertools import islice

    from adapters.importers.pipeline.intake import Intake
    from domain.errors import BadInput
    from domain.messages.codec import parse_json

    files = [text for text in given if not text.lstrip().startswith("{")]
    for text in given:
        try:
            yield from [] if text in files else [question.railways.place(parse_json(text)).message]
        except BadInput as error:
            raise error.at("--add") from None
    if files:
        with Intake(files, question.railways) as intake:
            found = intake.run(lambda incoming: [each.placed.message for each in islice(incoming, MOST_ADDED + 1)])
        if len(found) > MOST_ADDED:
            raise BadInput(f"--add takes {MOST_ADDED:,} messages at most. For more, use `safeworking audit`.")
        yield from found
