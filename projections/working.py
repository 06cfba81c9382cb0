"""The state of a section's single line working, under any rulebook, and what is outstanding."""

from datetime import tzinfo
from typing import Any

from domain.catalogue import CATALOGUE
from domain.checklist import Checklist
from domain.findings import Condition, Stamp
from domain.messages.base import Message
from domain.rules.shelf import under
from domain.section import Section
from domain.times import moment


def working_of(section: Section, at: int) -> Checklist | None:
    """None if there is no working. This lets the section's time pass to `at`, so give it a reader's copy."""
    at = max(at, section.state.clock)
    section.advance(at)
    section.now = Stamp(at, "")

    def ask(request: Message) -> dict[str, list[Condition]]:
        return section.conditions(request, at)

    checklists = (book.method.checklist(section, ask) for book in under(section).in_turn if book.method)
    if (checklist := next(filter(None, checklists), None)) is None:
        return None
    goals = [goal._replace(unmet=_in_order(goal.unmet)) for goal in checklist.goals]
    return checklist._replace(goals=goals, duties=_in_order(checklist.duties))


def _in_order(conditions: list[tuple[str, Condition]]) -> list[tuple[str, Condition]]:
    """As the rules stand in the catalogue."""
    order = list(CATALOGUE)
    return sorted(conditions, key=lambda each: order.index(each[0]))


def working_data(checklist: Checklist, zone: tzinfo) -> dict[str, Any]:
    """The public form, ready for JSON."""

    def time(at: int | None) -> str | None:
        return None if at is None else moment(at, zone).isoformat()

    return {
        **checklist._asdict(),
        "instituted_at": time(checklist.instituted_at),
        "forms": [
            {**form._asdict(), "delivered": time(form.delivered), "signed": time(form.signed)}
            for form in checklist.forms
        ],
        "goals": [
            {"title": goal.title, "ready": not goal.unmet, "unmet": [_condition(*unmet) for unmet in goal.unmet]}
            for goal in checklist.goals
        ],
        "duties": [_condition(*duty) for duty in checklist.duties],
        "steps": [step._asdict() for step in checklist.steps],
        "reminders": list(checklist.reminders),
    }


def _condition(rule: str, condition: Condition) -> dict[str, Any]:
    return {
        "rule": rule,
        "clause": CATALOGUE[rule].citation,
        "text": condition.text,
        "unknown": condition.held is None,
        "evidence": [stamp.id for stamp in condition.evidence],
    }
