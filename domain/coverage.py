"""What an audit could not check, and why. Silence about a rule must not read as a pass."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from domain.catalogue import CATALOGUE
from domain.catalogue.rule import Rule
from domain.layout import Line
from domain.messages import TYPES
from domain.plan import Plan
from domain.rules.registry import JUDGES
from domain.section import Section
from domain.words import counted, listed

MOST_TYPES_NAMED = 3


class Unchecked(NamedTuple):
    rule: str
    why: str


def _on_a_line(has: Callable[[Line], object]) -> Callable[[Plan], object]:
    return lambda plan: any(map(has, plan.lines.values()))


_ENTRY_SIGNALS = ("entry signals", _on_a_line(lambda line: line.signals_of("entry")))
_AUTOMATICS = ("automatic signals", _on_a_line(lambda line: line.signals_of("automatic")))
_STAFFS = ("half pilot staffs", _on_a_line(lambda line: line.staffs))
_RELEASES: tuple[str, Callable[[Plan], object]] = ("maintenance releases", lambda plan: plan.section.releases)
_BOXES: tuple[str, Callable[[Plan], object]] = ("boxes", lambda plan: plan.places or plan.approaches)
_TRACKS: tuple[str, Callable[[Plan], object]] = (
    "track circuits between two ends",
    lambda plan: plan.ends and any(line.tracks for line in plan.lines.values()),
)

# What a layout must list before a rule has anything to look at.
_NEEDS: dict[str, tuple[str, Callable[[Plan], object]]] = {
    "RVD-1": ("signals with a block", lambda plan: any(s.block or s.overlap for s in plan.signals.values())),
    "RVD-2": ("signals that conflict", lambda plan: any(plan.conflicts.values())),
    "RVD-3": ("signals with points", lambda plan: any(signal.points for signal in plan.signals.values())),
    "RVD-4": ("entry signals onto a line between two ends", lambda plan: plan.ends and _ENTRY_SIGNALS[1](plan)),
    "RVD-6": ("approach tracks", lambda plan: plan.approaches),
    **dict.fromkeys(("RVD-5", "RVD-7", "RVD-8", "RVD-9"), _BOXES),
    **dict.fromkeys(("RVD-10", "XCK-1", "XCK-2"), _TRACKS),
    **dict.fromkeys(("SLS-1", "SLS-3", "SLS-11", "BID-1", "BID-4", "BID-5"), _ENTRY_SIGNALS),
    **dict.fromkeys(("SLS-2", "BID-2"), _AUTOMATICS),
    **dict.fromkeys(("SLS-4", "SLS-10"), _STAFFS),
    **dict.fromkeys(("BID-3", "BID-6"), _RELEASES),
    "SLS-5": ("releasing switches", _on_a_line(lambda line: line.releasing_switches)),
    "SLS-6": ("traps", _on_a_line(lambda line: line.traps)),
    "SLS-7": ("other points", _on_a_line(lambda line: line.points)),
    "SLS-8": ("crossing controls", _on_a_line(lambda line: line.crossing_controls)),
    "SLS-9": ("block controls", lambda plan: any(signal.block_control for signal in plan.signals.values())),
    "XCK-4": ("points", lambda plan: "points" in plan.equipment.values()),
}

# Rules that are not judged on one type of message.
_OCCASIONS = {
    "RVD-10": "no movement was detected at a box that keeps a register",
    "XCK-1": "no train was reported gone from a line whose tracks report",
    "XCK-2": "no movement was detected during single line working",
    "XCK-4": "no points were detected while recorded as secured",
    "XCK-5": "it is judged in the live service only",
}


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
    if rule.id in _NEEDS:
        what, listed_in = _NEEDS[rule.id]
        if not any(listed_in(section.plan) for section in sections):
            return f"the layout lists no {what}"
    if rule.id in _OCCASIONS:
        return _OCCASIONS[rule.id]
    models = tuple(model for types, judge in JUDGES if judge.rule == rule.id for model in types)
    types = [tag for tag, model in TYPES.items() if issubclass(model, models)]
    if 0 < len(types) <= MOST_TYPES_NAMED:
        return f"the record has no {listed(types, 'or')} that calls for a check"
    return "nothing in the record calls for a check"
