"""Make seeded traffic for a layout, with planted violations and an answer key."""

from pathlib import Path

import click

SHARE = click.FloatRange(0, 0.5)


@click.command("simulate")
@click.argument("layout", required=False, type=click.Path(dir_okay=False))
@click.option("--sections", type=click.IntRange(1, 5000), help="In place of LAYOUT, make up a network of this size.")
@click.option("--messages", type=click.IntRange(1), default=10_000, show_default=True)
@click.option("--seed", type=int, default=1, show_default=True)
@click.option("--start", default="2026-03-02 05:00", show_default=True, metavar="TIME")
@click.option("--violations", type=SHARE, default=0.02, show_default=True, help="Share of trains and workings.")
@click.option("--late", type=SHARE, default=0.01, show_default=True, help="Share of reports that come late.")
@click.option("--repeats", type=SHARE, default=0.01, show_default=True, help="Share of reports that come twice.")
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
) -> None:
    """Writes layout.toml, messages.jsonl and answers.jsonl to a new folder. The same options give the same files.

    \b
    Examples:
      safeworking simulate examples/layouts/single-line.toml --output western
      safeworking simulate --sections 200 --messages 1000000 --output network
    """
    from zoneinfo import ZoneInfo

    from adapters.importers.formats.layout import read_layout
    from adapters.simulation.files import write_simulation
    from adapters.simulation.network import generated
    from adapters.simulation.traffic import simulated
    from domain.words import counted
    from safeworking.typed.times import typed_time

    if (layout is None) == (sections is None):
        raise click.UsageError("give a LAYOUT, or --sections, but not both.")
    railway = generated(sections, seed) if sections else read_layout(layout or "")
    at = typed_time(start, ZoneInfo(railway.timezone), "--start")
    lines, planted = write_simulation(
        output, railway, simulated(railway, seed, at, messages, violations, late, repeats)
    )
    click.echo(f"Wrote {counted(lines, 'line')} to {output}, with {counted(planted, 'planted violation')}.")
