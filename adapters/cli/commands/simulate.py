"""Make seeded traffic for a layout, with planted violations and an answer key."""

from pathlib import Path

import click
from click.core import ParameterSource

SHARE = click.FloatRange(0, 0.5)
PLAIN_ONLY, ROUGH_ONLY = ("layout", "messages", "violations", "late", "repeats"), ("roughness", "movements")
ROUGH_SECTIONS = 4


@click.command("simulate")
@click.argument("layout", required=False, type=click.Path(dir_okay=False))
@click.option("--sections", type=click.IntRange(1, 5000), help="In place of LAYOUT, make up a network of this size.")
@click.option("--messages", type=click.IntRange(1), default=10_000, show_default=True)
@click.option("--seed", type=int, default=1, show_default=True)
@click.option("--start", default="2026-03-02 05:00", show_default=True, metavar="TIME")
@click.option("--violations", type=SHARE, default=0.02, show_default=True, help="Share of trains and workings.")
@click.option("--late", type=SHARE, default=0.01, show_default=True, help="Share of reports that come late.")
@click.option("--repeats", type=SHARE, default=0.01, show_default=True, help="Share of reports that come twice.")
@click.option("--rough", is_flag=True, help="Make up a true railway, and keep a spoilt record of it.")
@click.option("--roughness", default="mixed", show_default=True, metavar="KIND", help="With --rough: what spoils it.")
@click.option("--movements", type=click.IntRange(1), default=1000, show_default=True, help="With --rough: how many.")
@click.option("--output", "-o", type=click.Path(file_okay=False, path_type=Path), required=True, metavar="FOLDER")
def command(
    layout: str | None,
    sections: int | None,
    messages: int,
    seed: int,
    start: str,
    violations: float,
    late: float,
    repeats: float,
    output: Path,
    rough: bool = False,
    roughness: str = "mixed",
    movements: int = 1000,
) -> None:
    """Writes layout.toml, messages.jsonl and answers.jsonl to a new folder. The same options give the same files.

    The kinds of roughness are clean, bobs, flickers, short, lost, failed, gaps, skew, minute, paper, telemetry and
    mixed.

    \b
    Examples:
      safeworking simulate examples/layouts/single-line.toml --output western
      safeworking simulate --sections 200 --messages 1000000 --output network
      safeworking simulate --rough --roughness bobs --movements 500 --output bobbing
    """
    from zoneinfo import ZoneInfo

    from adapters.importers.formats.layout import read_layout
    from adapters.simulation.files import write_simulation
    from adapters.simulation.network import generated
    from adapters.simulation.traffic import simulated
    from domain.words import counted
    from safeworking.typed.times import typed_time

    source = click.get_current_context().get_parameter_source
    for name in PLAIN_ONLY if rough else ROUGH_ONLY:
        if source(name) is ParameterSource.COMMANDLINE:
            given = "a LAYOUT" if name == "layout" else f"--{name}"
            raise click.UsageError(f"{given} {'does not go with' if rough else 'needs'} --rough.")
    if rough:
        _rough(roughness, sections or ROUGH_SECTIONS, movements, seed, start, output)
        return
    if (layout is None) == (sections is None):
        raise click.UsageError("give a LAYOUT, or --sections, but not both.")
    railway = generated(sections, seed) if sections else read_layout(layout or "")
    at = typed_time(start, ZoneInfo(railway.timezone), "--start")
    lines, planted = write_simulation(
        output, railway, simulated(railway, seed, at, messages, violations, late, repeats)
    )
    click.echo(f"Wrote {counted(lines, 'line')} to {output}, with {counted(planted, 'planted violation')}.")


def _rough(kind: str, sections: int, movements: int, seed: int, start: str, output: Path) -> None:
    from adapters.simulation.rough.files import write_rough
    from adapters.simulation.rough.recorder import ZONE
    from adapters.simulation.rough.roughness import KINDS
    from adapters.simulation.rough.runs import Run
    from domain.times import SECOND
    from domain.words import counted
    from safeworking.typed.times import typed_time

    if kind not in KINDS:
        raise click.UsageError(f"there is no roughness called {kind!r}. Choose from {', '.join(KINDS)}.")
    at = typed_time(start, ZONE, "--start") / SECOND
    lines, made, shown = write_rough(output, [Run(kind, seed, number, at) for number in range(sections)], movements)
    dangers = f"{counted(shown, 'danger')} that the record shows"
    click.echo(f"Wrote {counted(lines, 'line')} to {output}: {counted(made, 'movement')}, with {dangers}.")
