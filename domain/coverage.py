"""What an audit could not check, and why. Silence about a rule must not read as a pass."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from domain.catalogue import CATALOGUE
from domain.catalogue.rule import Rule
from domain.messages import TYPES
from domain.occupancy.blind_spots import why_blind
from domain.rules.shelf import shelf
from domain.section import Section
from domain.words import counted, listed

MOST_TYPES_NAMED = 3


class Unchecked(NamedTuple):
    rule: str
    why: str


def unchecked(sections: Iterable[Section], refused: Counter[str]) -> list[Unchecked]:
    """The rules in force that were never put to the test, or that unknown equipment sometimes left undecided.

    `refused` counts refusals by rule. Design rules belong to `layout check`, and are left out.
    """
    sections = list(sections)
    found = []
    for rule in CATALOGUE.values():
        under = [section for section in sections if rule.applies(section.plan.rulebooks)]
        if under and rule.kind != "design" and (why := _why(rule, under, refused[rule.id])):
            found.append(Unchecked(rule.id, why))
    return found + [gap for section in sections for gap in _unread(section)]


def not_kept_apart(sections: Iterable[Section], refused: Counter[str]) -> dict[str, str]:
    """By section, why it could not be told whether trains were kept apart."""
    return {section.id: why for section in sections if (why := why_blind(section, refused["SEP-1"]))}


def _unread(section: Section) -> Iterator[Unchecked]:
    """Messages that only another rulebook reads. The layout may have left it out."""
    by_books: dict[tuple[str, ...], list[str]] = {}
    for tag, count in section.state.unread.items():
        by_books.setdefault(TYPES[tag].books, []).append(f"{count:,} {tag}")
    for books, found in by_books.items():
        why = f"{section.plan.id} is not under this rulebook, so no rule read its {listed(found)}"
        yield Unchecked(listed(books, "or"), why)


def _why(rule: Rule, sections: list[Section], refusals: int) -> str | None:
    checks = refusals + sum(section.state.checked.get(rule.id, 0) for section in sections)
    unknown = sum(section.state.unknown.get(rule.id, 0) for section in sections)
    if checks:
        # An unrecorded duty is a finding, not a gap in the audit's means.
        undecided = unknown and rule.kind != "duty"
        return f"the record could not decide {unknown:,} of {counted(checks, 'check')}" if undecided else None
    book = shelf().books[rule.book]
    if rule.id in book.needs:
        what, listed_in = book.needs[rule.id]
        if not any(listed_in(section.plan) for section in sections):
            return f"the layout lists no {what}"
    if rule.id in book.occasions:
        return book.occasions[rule.id]
    models = tuple(model for types, judge, _ in shelf().checks if judge.rule == rule.id for model in types)
    types = [tag for tag, model in TYPES.items() if issubclass(model, models)]
    if 0 < len(types) <= MOST_TYPES_NAMED:
        return f"the record has no {listed(types, 'or')} that calls for a check"
    return "nothing in the record calls for a check"
