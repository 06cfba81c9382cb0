"""Check a layout, or draft one from a bit table."""

import click

from adapters.cli.options import format_option, show
from adapters.cli.reading_options import output_option, say, write_new

_FILE = click.Path(dir_okay=False)


@click.group()
def command() -> None:
    """Checks a layout, or drafts one from the tables that engineers hold.

    \b
    Example:
      safeworking layout check layout.toml
    """


@command.command()
@click.argument("layout", type=_FILE)
@format_option
def check(layout: str, form: str) -> None:
    """Validates a layout, and applies the design rules.

    Exits 1 on a design fault, and 2 if the layout cannot be read or contradicts itself.

    \b
    Example:
      safeworking layout check layout.toml
    """
    from collections import Counter

    from adapters.importers.formats.layout import read_layout
    from domain.catalogue import CATALOGUE
    from domain.design import design_faults
    from domain.railway import Railway
    from domain.words import counted

    railway = Railway(read_layout(layout))
    rows = [
        {"rule": rule, "section": section, "clause": CATALOGUE[rule].citation, "explanation": text}
        for rule, section, text in design_faults(railway)
    ]
    show(rows, ("rule", "section", "clause", "explanation"), form)
    kinds = Counter(kind for kind, _ in {(k, n) for plan in railway.plans.values() for n, k in plan.equipment.items()})
    holds = ", ".join([counted(len(railway.plans), "section"), *(counted(kinds[k], k) for k in ("track", "signal"))])
    faults = counted(len(rows), "design fault") if rows else "no design fault"
    say([f"{railway.layout.network}: {holds}; {faults}."], err=form != "table")
    raise SystemExit(int(bool(rows)))


@command.command()
@click.argument("bits", type=_FILE)
@click.option("--routes", type=_FILE, help="A route table, which gives each signal its block.")
@click.option("--network", metavar="NAME", help="The railway's name.  [default: the table's area, or its file name]")
@click.option("--timezone", metavar="ZONE", default="Europe/London", show_default=True)
@click.option("--radix", type=click.Choice(["hex", "decimal"]), help="How the bit table writes addresses.")
@output_option
def draft(
    bits: str, routes: str | None, network: str | None, timezone: str, radix: str | None, output: str | None
) -> None:
    """Drafts a station area's layout from a train describer bit table, and says what it assumed.

    \b
    Example:
      safeworking layout draft derby.sop --routes routes.csv --network Derby -o derby.toml
    """
    from pathlib import Path
    from zoneinfo import ZoneInfo

    from adapters.importers.drafts.layout_draft import draft_layout, read_routes
    from adapters.importers.formats.describer.bits import read_bits
    from safeworking.typed.clock import zone_named

    if not isinstance(zone := zone_named(timezone, "--timezone"), ZoneInfo):
        raise click.BadParameter("name a place, such as Europe/London.", param_hint="--timezone")
    table = read_bits(bits, radix, "--radix ")
    name = network or table.area or Path(table.name).stem
    text, assumed = draft_layout(table, read_routes(routes) if routes else None, name, zone.key)
    if output:
        write_new(output, text.encode())
        say([*assumed, f"The draft is in {output}. Check it against the control tables."])
    else:
        click.echo(text, nl=False)
