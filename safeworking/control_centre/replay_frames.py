"""One moment of a replay: as it is now known to have been, or as it was known at the time."""

from bisect import bisect_right
from typing import Any

from domain.errors import BadInput
from domain.times import HOUR, MINUTE, NEVER
from projections.drawing.diagram import diagram
from projections.drawing.svg import svg
from projections.railway_state import differences, facts
from safeworking.investigating.lookup import moment_of, one_section, period_of
from safeworking.queries.question import Question

Data = dict[str, Any]


def stretch(question: Question, typed_at: str | None, *, chosen: bool) -> Data:
    """The period to replay and the moment in it. Unless one is `chosen`, it is an hour or so of the section's own."""
    at = None if typed_at is None else moment_of(question, typed_at)
    first, last = start, end = period_of(question)
    if not chosen:
        centre = _last_heard(question, last) if at is None else at + 15 * MINUTE
        start, end = max(first, centre - HOUR), min(last, centre)
    if at is not None:
        start, end = min(start, at), max(end, at)
    return {"from": min(start, end), "to": end, "at": min(start, end) if at is None else at}


def _last_heard(question: Question, otherwise: int) -> int:
    last = question.ledger.read.last_message_time(one_section(question))
    return otherwise if last is None else min(otherwise, last + MINUTE)


def known_then(question: Question, at: int) -> tuple[int, str]:
    """The last entry that was on record at a moment, and how that was told."""
    read = question.ledger.read
    if position := read.position_at(at):
        return min(position, question.known), "clock"
    # The ledger is younger than the moment, so its clock says nothing. The order of its entries still does.
    reached = bisect_right(range(1, question.known + 1), at, key=lambda position: read.head(position).horizon)
    return max(reached, 1), "order"


def frame(question: Question, at: int, upto: int | None, width: int, *, then: bool) -> Data:
    """Of the messages that tie at `at`, only those up to the position `upto` are taken."""
    read, name, before = question.ledger.read, one_section(question), NEVER if upto is None else upto + 1
    today = read.section_at(name, at, question.known, before)
    if not then:
        return {"svg": svg(diagram(today, width), "dark"), "known": question.known, "basis": None, "differences": []}
    known, basis = known_then(question, at)
    if name not in read.railways(known).sections:
        raise BadInput(f"{name} was not yet in the layout at that moment, so nothing was known of it.")
    section = read.section_at(name, at, known, before)
    differing = [
        {"kind": fact.kind, "name": fact.name, "then": was and was.state, "now": now and now.state}
        for was, now in differences(facts(section), facts(today))
        if (fact := now or was) and (was and was.state) != (now and now.state)
    ]
    return {"svg": svg(diagram(section, width), "dark"), "known": known, "basis": basis, "differences": differing}
