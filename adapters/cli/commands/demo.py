"""See a morning of single line working recorded, judged and verified."""

import shlex
import shutil
import sys
import tempfile
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from adapters.demo.story import Line

WIDTH = 100
DEFAULT_PORT = 8000
_COLOURS = {"breach": "red", "discrepancy": "red", "refused": "yellow", "accepted": "green"}


@click.command("demo")
@click.option("--keep", type=click.Path(dir_okay=False), metavar="FILE", help="Keep the ledger, in this new file.")
@click.option("--serve", is_flag=True, help="Instead, serve the console with a working to watch.")
@click.option("--port", type=click.IntRange(0, 65535), help=f"For --serve.  [default: {DEFAULT_PORT}]")
def command(keep: str | None, serve: bool, port: int | None) -> None:
    """Records a made-up morning in a throwaway ledger, and tells what the rules made of it.

    It leaves nothing behind, unless you ask to keep the ledger.

    \b
    Example:
      safeworking demo --keep morning.db
    """
    if serve and keep:
        raise click.UsageError("--serve keeps nothing. Leave out --keep, or --serve.")
    if port is not None and not serve:
        raise click.UsageError("--port is for --serve. Add --serve, or leave --port out.")
    from adapters.demo.morning import own_key

    with own_key():
        if serve:
            from adapters.demo.serving import serve_demo

            serve_demo(DEFAULT_PORT if port is None else port)
        elif keep and Path(keep).exists():
            raise click.UsageError(f"{keep} is there already. Name a new file, or remove that one.")
        else:
            with tempfile.TemporaryDirectory(prefix="safeworking-demo-") as folder:
                _tell(str(Path(keep).resolve() if keep else Path(folder) / "morning.db"), keep)


def _tell(db: str, keep: str | None) -> None:
    from adapters.demo.morning import record_morning
    from adapters.demo.story import story, verified
    from adapters.evidence.verify import verify
    from adapters.output.text import terminal_width
    from safeworking.queries.question import ask

    with record_morning(db) as ledger:
        lines = list(story(ask(ledger)))
    report, columns = verify(db, rejudge=True), terminal_width(sys.stdout)
    lines.append(verified(report))
    width = max(40, min(WIDTH, columns or WIDTH))
    screen = [*_wrapped(lines, width), "", *_suggestions(keep, width)]
    if columns and len(screen) >= shutil.get_terminal_size().lines:
        screen = _wrapped([line for line in lines if not line.routine], width)
        screen.append(f"Cut to fit. For every train, and what to try: {_program()} demo | more")
    click.echo("\n".join(screen))
    if report.damage:
        sys.exit(1)


def _wrapped(lines: Iterable["Line"], width: int) -> list[str]:
    return [
        (" " * len(lead) if number else lead) + click.style(part, fg=_COLOURS.get(tone), bold=tone != "plain")
        for lead, text, tone, _ in lines
        for number, part in enumerate(textwrap.wrap(text, width - len(lead), break_on_hyphens=False) or [""])
    ]


def _program() -> str:
    # After `make demo` the command is in .venv, and not on the path.
    launched = Path(sys.argv[0]).name == "safeworking" and not shutil.which("safeworking")
    return shlex.quote(sys.argv[0]) if launched else "safeworking"


def _suggestions(keep: str | None, width: int) -> list[str]:
    db = f"--db {shlex.quote(keep or 'morning.db')}"
    steps = {
        **({} if keep else {"demo --keep morning.db": "keep this ledger, and then:"}),
        f"register ALDER {db}": "a box's train register",
        f"document file -o file.pdf {db}": "the forms, as signed",
        f"findings {db}": "each finding in full",
        "demo --serve": "the console, in a browser",
    }
    plain = {f"  {_program()} {step}": why for step, why in steps.items()}
    glossed = [f"{step.ljust(max(map(len, plain)))}  # {why}" for step, why in plain.items()]
    return ["Try next:", *(glossed if max(map(len, glossed)) <= width else plain)]
