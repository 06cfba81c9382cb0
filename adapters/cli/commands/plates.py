"""Print the inscriptions for half pilot staffs, and their lock plates."""

from pathlib import Path

import click

from adapters.cli.options import format_option, show

COLUMNS = ("staff", "colour", "inscription", "plate")


@click.command()
@click.argument("layout", type=click.Path(path_type=Path))
@format_option
def command(layout: Path, form: str) -> None:
    """Print the inscription for each half pilot staff in LAYOUT, and the plate for its lock.

    Exits 1, and prints none, if a half staff names the wrong signal.

    \b
    Example:
      safeworking plates examples/layouts/single-line.toml
    """
    from adapters.importers.formats.layout import read_layout
    from adapters.output.text import printable
    from domain.design import design_faults
    from domain.plates import plates
    from domain.railway import Railway

    railway = Railway(read_layout(layout))
    if faults := [fault for fault in design_faults(railway) if fault.rule in ("SLS-12", "BID-8")]:
        for fault in faults:
            click.echo(printable(f"{fault.rule} in {fault.section}: {fault.text}"), err=True)
        raise SystemExit(1)
    show((plate._asdict() for plate in plates(railway.layout)), COLUMNS, form, "The layout has no half pilot staffs.")
