"""Show a single line working, and what is outstanding."""

from collections.abc import Iterator
from typing import Any

import click

from adapters.cli.options import db_option, format_option, show
from safeworking import bootstrap

COLUMNS = ("section", "time", "part", "subject", "rule", "text")


@click.group("working")
def command() -> None:
    """Shows a single line working, and what is outstanding.

    \b
    Example:
      safeworking working show alder-cedar
    """


@command.command("show")
@click.argument("section", required=False)
@click.option("--at", metavar="TIME", help="As it stood then, such as '2026-03-02 06:15'.  [default: now]")
@format_option
@db_option
def show_working(section: str | None, at: str | None, form: str, db: str) -> None:
    """Shows the working on SECTION: the pilot, the forms, the trains, and what must still happen before the next
    train enters or normal working resumes. With no SECTION, it shows every section that can have one.

    It asks the same rules that would answer the request, and records nothing.

    \b
    Example:
      safeworking working show alder-cedar --at '2026-03-02 06:15'
    """
    from adapters.output.text import printable
    from domain.rules.method import methods_of
    from domain.rules.shelf import shelf
    from domain.times import moment
    from domain.words import listed
    from projections.working import working_data, working_of
    from safeworking.typed.times import typed_time

    with bootstrap.open_ledger(db) as ledger:
        zone = ledger.zone
        when = typed_time(at, zone, "--at", end=True) if at else ledger.clock()
        plans = ledger.railways.at(when).plans.values()
        names = [section] if section else [plan.id for plan in plans if methods_of(plan)]
        found = {name: working_of(ledger.read.section_at(name, when), when) for name in names}
    time = moment(when, zone).isoformat()
    views = [
        {"section": name, "time": time, "working": working_data(checklist, zone) if checklist else None}
        for name, checklist in found.items()
    ]
    if form != "table":
        show(views if form == "jsonl" else (row for view in views for row in _rows(view)), COLUMNS, form)
        return
    pages = ["\n".join(map(printable, _lines(view))) for view in views]
    books = listed((book.name for book in shelf().books.values() if book.method), "or")
    click.echo("\n\n".join(pages) or f"No section is under {books}, so none can have a single line working.")


def _parts(working: dict[str, Any], day: str) -> Iterator[tuple[str, str, list[tuple[str, str]]]]:
    """Each part of the checklist: its name, its heading, and its items with their rules."""

    def clock(time: str) -> str:
        return time[11:19] if time.startswith(day) else f"{time[11:19]} on {time[:10]}"

    def held(form: dict[str, Any]) -> str:
        stages = [(form["delivered"], "delivered"), (form["signed"], working["form_words"][form["form"]])]
        said = ", ".join(f"{word} {clock(time)}" if time else f"not {word}" for time, word in stages)
        return f"{form['form']}  {form['holder']}{' (' + form['person'] + ')' if form['person'] else ''}: {said}"

    state = [
        f"{working['blocked_line']} is blocked, and trains use {working['single_line']}.",
        f"Instituted by {working['instituted_by']} at {clock(working['instituted_at'])}.",
    ]
    if working["pilot"]:
        state.append(f"The pilot, {working['pilot']}, is {working['pilot_at'] or 'at no recorded place'}.")
    yield "state", f"Single line working under {working['rulebook']}: {working['status']}", [("", s) for s in state]
    if working["form_words"]:
        yield "form", "Forms", [("", text) for text in map(held, working["forms"])] or [("", "none delivered")]
    if working["authorities"]:
        yield "authority", "Authorities", [("", text) for text in working["authorities"]]
    yield "train", "Trains in the section", [("", text) for text in working["trains"] or ["none"]]
    for goal in working["goals"]:
        unmet = [(each["rule"], each["text"]) for each in goal["unmet"]]
        yield "goal", goal["title"], unmet or [("", "nothing is outstanding")]
    if working["duties"]:
        yield "duty", "Duties not yet on record", [(each["rule"], each["text"]) for each in working["duties"]]
    yield "reminder", "Reminders, which no record can check", [("", text) for text in working["reminders"]]


def _lines(view: dict[str, Any]) -> Iterator[str]:
    yield f"{view['section']} at {view['time'][:10]} {view['time'][11:19]}"
    if view["working"] is None:
        yield "No single line working is in force."
        return
    for _, heading, items in _parts(view["working"], view["time"][:10]):
        yield ""
        yield heading
        yield from (f"  {rule:<6}  {text}" if rule else f"  {text}" for rule, text in items)


def _rows(view: dict[str, Any]) -> Iterator[dict[str, str]]:
    nothing = [("state", "No single line working is in force", [("", "")])]
    for part, heading, items in _parts(view["working"], view["time"][:10]) if view["working"] else nothing:
        for rule, text in items:
            yield dict(zip(COLUMNS, (view["section"], view["time"], part, heading, rule, text), strict=True))
