"""List the rules, each with its id and its clause."""

import click

from adapters.cli.options import format_option, show

COLUMNS = ("rule", "kind", "clause", "summary")


@click.command()
@click.argument("names", nargs=-1, metavar="[RULE]...")
@format_option
@click.option("--page", is_flag=True, help="Print the whole catalogue as the Markdown page docs/rules.md.")
def command(names: tuple[str, ...], form: str, page: bool) -> None:
    """List the rules, each with its id and its clause.

    Name rules or rulebooks to see only those.

    \b
    Example:
      safeworking rules SLS VIC-18
    """
    from adapters.output.rules_page import rule_rows, rules_page

    if page:
        if names or form != "table":
            raise click.UsageError("--page prints every rule, as Markdown. Give it alone.")
        click.echo(rules_page(), nl=False)
        return
    show(rule_rows(names), COLUMNS, form)
