"""Acknowledge, explain or close a finding, and list what is overdue."""

from typing import Any

import click

from adapters.cli.auditor_options import answer, question_options
from adapters.cli.options import db_option
from safeworking import bootstrap
from safeworking.bootstrap import account

_STEPS = {
    "acknowledge": ("acknowledged", "Records that someone has seen a finding.", ""),
    "explain": ("explained", "Records why a finding arose.", ' --note "Track circuit T1 had failed"'),
    "notifiable": (
        "notifiable",
        "Marks a finding as a notifiable occurrence, with your own category and deadline.",
        ' --category "Category B" --deadline "2026-03-05 17:00"',
    ),
    "notified": ("notified", "Records that a notifiable occurrence has been notified.", ' --note "Reference 1234"'),
    "close": ("closed", "Closes a finding's review. The finding itself still stands.", ""),
}


@click.group("review")
def command() -> None:
    """Reviews findings. Each step is an entry in the ledger. The product does not decide what the law requires.

    \b
    Examples:
      safeworking review acknowledge 3f9c2a7b1d04 --by auditor-1
      safeworking review list --overdue
    """


@command.command("list")
@click.option("--status", type=click.Choice(["new", *(step for step, _, _ in _STEPS.values())]))
@click.option("--overdue", is_flag=True, help="Only notifiable occurrences that are past their deadline.")
@question_options
def list_reviews(status: str | None, overdue: bool, **options: Any) -> None:
    """Lists findings with where their reviews stand.

    \b
    Example:
      safeworking review list --overdue
    """
    from safeworking.queries.reviews import COLUMNS, review_rows

    empty = "Nothing is overdue." if overdue else "No finding matches."
    answer("reviews", lambda question, _: review_rows(question, status, overdue=overdue), COLUMNS, empty, options)


def _step_command(name: str, step: str, summary: str, example: str) -> None:
    @command.command(
        name, help=f"{summary}\n\n\b\nExample:\n  safeworking review {name} 3f9c2a7b1d04 --by auditor-1{example}"
    )
    @click.argument("finding")
    @click.option("--by", required=True, metavar="PERSON", help="Who takes this step.")
    @click.option("--note", required=step == "explained", metavar="TEXT")
    @db_option
    def record(finding: str, by: str, db: str, **details: Any) -> None:
        from safeworking.queries.reviews import review

        with bootstrap.open_ledger(db) as ledger:
            row = review(ledger, finding, step, by, recorder=account(), **details)
        due = f", due {row['deadline']}" if row["review"] == "notifiable" else ""
        click.echo(f"Recorded. Finding {row['finding']} ({row['rule']}) is {row['review']}{due}.")

    if step == "notifiable":
        record.params[2:2] = [
            click.Option(["--category"], required=True, help="In your own scheme."),
            click.Option(["--deadline"], required=True, metavar="TIME", help="When it must be notified by."),
        ]


for _name, _parts in _STEPS.items():
    _step_command(_name, *_parts)
