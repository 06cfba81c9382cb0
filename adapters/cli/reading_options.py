"""The options that say how files are read, shared by the commands that read them. Nothing heavy is imported here."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from adapters.importers.pipeline.intake import Intake
    from safeworking.reading import Reading

Command = TypeVar("Command", bound=Callable[..., Any])
Value = TypeVar("Value")

PROGRESS_FROM_BYTES = 2**20
FILE = click.Path(dir_okay=False, allow_dash=True)


def _by_area(*choices: str) -> Callable[[click.Context, click.Parameter, tuple[str, ...]], dict[str, str]]:
    def parse(_: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
        found: dict[str, str] = {}
        for text in given:
            area, _equals, value = text.partition("=")
            area, value = area.strip().upper(), value.lower() if choices else value
            if not area or not value or (choices and value not in choices):
                raise click.BadParameter(f"write it as {option.metavar}, not {text!r}.")
            if found.setdefault(area, value) != value:
                raise click.BadParameter(f"area {area} is given twice.")
        return found

    return parse


def _by_file(
    read: Callable[[str], Value],
) -> Callable[[click.Context, click.Parameter, tuple[str, ...]], dict[str, Value]]:
    def parse(_: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, Value]:
        found: dict[str, Value] = {}
        for text in given:
            file, _equals, written = text.rpartition("=")
            try:
                value = read(written) if file else None
            except ValueError:
                value = None
            if value is None:
                raise click.BadParameter(f"write it as {option.metavar}, not {text!r}.")
            if file in found and found[file] != value:
                raise click.BadParameter(f"{file!r} is given twice. Keep one.")
            found[file] = value
        return found

    return parse


def seconds_in(text: str) -> float:
    return float(text.strip().removesuffix("s"))


encoding_option = click.option("--encoding", metavar="NAME", help="For text that is not UTF-8, UTF-16 or Windows-1252.")
_OPTIONS = (
    click.option("--mapping", "mappings", multiple=True, metavar="[EXPORT=]FILE", help="A logger export's mapping."),
    click.option("--timezone", metavar="ZONE", help="The zone of times with no offset.  [default: the layout's]"),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy", "ymd"], case_sensitive=False),
        help="How to read 2/3/2026.  [default: dmy, day first]",
    ),
    click.option("--date", metavar="DATE", help="The first date of a table or register that has only times of day."),
    click.option(
        "--clock-offset",
        "clock_offsets_s",
        multiple=True,
        metavar="FILE=SECONDS",
        callback=_by_file(seconds_in),
        help="Added to each time of a table or register: -90 if its clock was 90 s fast.",
    ),
    click.option(
        "--source",
        "sources",
        multiple=True,
        metavar="FILE=NAME",
        callback=_by_file(str.strip),
        help="The source of a table's or register's rows, which keeps them apart from another's.",
    ),
    encoding_option,
    click.option("--ignore-column", "ignore_columns", multiple=True, metavar="HEADING", help="A column not to read."),
    click.option(
        "--td-bits", multiple=True, metavar="AREA=FILE", callback=_by_area(), help="A train describer area's bit table."
    ),
    click.option(
        "--td-radix",
        multiple=True,
        metavar="AREA=hex|decimal",
        callback=_by_area("hex", "decimal"),
        help="How that table writes addresses.",
    ),
    click.option(
        "--td-invert",
        multiple=True,
        metavar="AREA=signals|tracks|both",
        callback=_by_area("signals", "tracks", "both"),
        help="Where a set bit means stop or clear, and the table does not say.",
    ),
    click.option(
        "--td-gap",
        "td_gap_s",
        type=click.IntRange(1, 10**7),
        metavar="SECONDS",
        help="The longest silence in a capture that is not a gap.",
    ),
    click.option("--skip-bad", is_flag=True, help="Take the good rows, and write the others to a file of rejects."),
    click.option("--rejects", type=click.Path(), help="That file, or its folder.  [default: beside the input]"),
    click.option("--list-skipped", is_flag=True, help="List every name that was skipped, not just the commonest."),
)


def reading_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def reading_from(options: dict[str, Any]) -> "Reading":
    from pathlib import Path

    from safeworking.reading import Reading

    if options["rejects"] and not options["skip_bad"]:
        raise click.UsageError("--rejects needs --skip-bad.")
    if options["rejects"] and not Path(options["rejects"]).parent.is_dir():
        raise click.BadParameter("its folder does not exist.", param_hint="--rejects")
    return Reading(**options)


@contextmanager
def progress(intake: "Intake") -> Iterator[None]:
    """A bar on a terminal, and nothing in a pipe."""
    length = sum(source.length for source in intake.sources if not source.is_workbook)
    if length < PROGRESS_FROM_BYTES or not sys.stderr.isatty():
        yield
        return
    with click.progressbar(length=length, label="Reading", file=sys.stderr) as bar:
        intake.restarted = lambda: bar.update(-bar.pos)
        for source in intake.sources:
            source.advance = bar.update
        yield


def say(lines: Iterable[str], err: bool = False) -> None:
    from adapters.output.text import printable

    for line in lines:
        click.echo(printable(line), err=err)


output_option = click.option(
    "--output", "-o", type=click.Path(dir_okay=False), help="A new file to write.  [default: standard output]"
)


def write_new(path: str, content: bytes) -> None:
    """These files are made to be edited, so one that exists is never written over."""
    from pathlib import Path

    from domain.errors import BadInput

    try:
        file = Path(path).open("xb")  # noqa: SIM115
    except FileExistsError:
        raise BadInput(f"{path} exists already. Remove it, or choose another name.") from None
    try:
        with file:
            file.write(content)
    except OSError:
        Path(path).unlink()
        raise
