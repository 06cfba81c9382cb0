"""Tell what happened to a section or a train, in plain sentences."""

import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from math import isnan
from typing import Any

import click

from adapters.cli.investigator_options import asking, period_options, record_options, say, section_option
from adapters.cli.options import format_option, show

LONGEST_WAIT_S = 10


@click.command("replay")
@section_option
@click.option("--train", metavar="NUMBER", help="Only what concerns this train, in whatever section.")
@period_options
@click.option("--step", is_flag=True, help="Wait for a key before each message. q stops.")
@click.option(
    "--speed",
    type=click.FloatRange(0.01, 1e6),
    metavar="TIMES",
    help=f"Play this many times faster than life. No wait is longer than {LONGEST_WAIT_S} s.",
)
@format_option
@record_options
def command(step: bool, speed: float | None, form: str, **options: Any) -> None:
    """Tells the record in order of time, with each finding under its message. Refused and struck entries are marked.

    \b
    Example:
      safeworking replay --section alder-cedar --from '2026-03-02 06:00' --to '2026-03-02 07:00'
      safeworking replay --train 9141 --speed 60
    """
    from safeworking.investigating.lookup import period_of
    from safeworking.investigating.narration import COLUMNS, replay_rows

    if step and speed:
        raise click.UsageError("choose --step or --speed, and not both.")
    if speed and isnan(speed):
        raise click.BadParameter("give a number.", param_hint="--speed")
    with asking(options) as question:
        period_of(question)
        rows = _paced(replay_rows(question), step, speed)
        if form == "table":
            _tell(rows, question.railways.zone)
        elif form == "csv":
            show(({**row, "findings": " ".join(map(_finding, row["findings"]))} for row in rows), COLUMNS, form)
        else:
            show(rows, COLUMNS, form)


def _paced(rows: Iterable[dict[str, Any]], step: bool, speed: float | None) -> Iterator[dict[str, Any]]:
    last = None
    for row in rows:
        if last is not None and (step or speed):
            sys.stdout.flush()
            if speed:
                time.sleep(min(LONGEST_WAIT_S, (row["at"] - last) / 1e6 / speed))
            elif (click.getchar() if sys.stdin.isatty() else sys.stdin.readline()).strip().lower() == "q":
                click.echo("Stopped before the end of the period.", err=True)
                raise click.exceptions.Exit(0)
        last = row["at"]
        yield row


def _finding(finding: dict[str, Any]) -> str:
    return f"{finding['verdict'].upper()} {finding['rule']} ({finding['clause']}): {finding['explanation']}"


def _tell(rows: Iterable[dict[str, Any]], zone: Any) -> None:
    from domain.times import local
    from domain.words import counted
    from safeworking.investigating.lookup import name_of

    count, verdicts = 0, Counter[str]()
    for row in rows:
        say(" ".join(filter(None, (row["said"], row["remark"], f"[{name_of(row)}]"))), f"{local(row['at'], zone)}  ")
        for finding in row["findings"]:
            say(f"{_finding(finding)} [finding {finding['finding']}]", "    >> ")
            verdicts[finding["verdict"]] += 1
        count += 1
    if count:
        found = ", ".join(f"{verdict}: {number:,}" for verdict, number in verdicts.items()) or "no findings"
        click.echo(f"\n{counted(count, 'message')}; {found}.")
    else:
        click.echo("Nothing is on record there in that period, which does not show that nothing happened.")
