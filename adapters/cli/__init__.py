"""The `safeworking` command. Commands load on demand, and import what is heavy only when they run."""

import ast
import importlib
import io
import os
import sys
from pathlib import Path
from typing import Any

import click

from domain.errors import SafeworkingError

_COMMANDS = Path(__file__).parent / "commands"


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(path.stem.replace("_", "-") for path in _COMMANDS.glob("[a-z]*.py"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{__name__}.commands.{cmd_name.replace('-', '_')}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if not args[0].startswith("-") and args[0] not in (names := self.list_commands(ctx)):
            from domain.errors import unknown_name

            ctx.fail(unknown_name("command", args[0], names))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        def summary(name: str) -> str:
            with (_COMMANDS / f"{name.replace('-', '_')}.py").open(encoding="utf-8") as module:
                return str(ast.literal_eval(module.readline()))

        with formatter.section("Commands"):
            formatter.write_dl([(name, summary(name)) for name in self.list_commands(ctx)])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(141)
        except SafeworkingError as error:
            said = str(error)
        except OSError as error:
            said = f"{error.filename}: {error.strerror}." if error.filename else str(error)
        from adapters.output.text import printable

        for line in said.splitlines():
            click.echo(f"Error: {printable(line)}", err=True)
        raise click.exceptions.Exit(2)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="safeworking")
def cli() -> None:
    """Records a railway's safeworking events, judges them by the rulebooks, and proves the record.

    It is not an interlocking, is not certified, and is not endorsed by the rulebooks' publishers.

    \b
    Example:
      safeworking demo
    """


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Files and pipes get UTF-8 whatever the locale. A terminal shows what it can.
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    cli(prog_name="safeworking")
