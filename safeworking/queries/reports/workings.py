"""Single line workings, and the paperwork that is still open."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from domain.judging import replay
from domain.messages.operations import TrainEntered
from domain.messages.working import SlwInstituted
from domain.recorded import Recorded
from domain.rules.display import Open
from domain.rules.method import methods_of, working_in_force
from domain.rules.shelf import under
from domain.section import Section
from domain.times import DAWN, NEVER, SECOND, span
from safeworking.queries.question import Question
from safeworking.queries.reports.walk import closing, walk


@dataclass
class Working:
    section: str
    instituted: Recorded
    rulebook: str
    trains: list[str] = field(default_factory=list)
    cancelled: int | None = None
    # When the last holder acknowledged the cancellation, if all have.
    acknowledged: int | None = None
    outstanding: list[str] = field(default_factory=list)
    ended: int | None = None
    # When the next working of the section was instituted.
    superseded: int = NEVER


def workings(question: Question) -> Iterator[Working]:
    """Those in force at some time in the period, section by section."""
    for name in question.scope:
        if not any(methods_of(plan) for _, plan in question.railways.plans_of(name)):
            continue
        marks = question.ledger.read.history(name, DAWN, NEVER, question.known, ("slw.instituted", "slw.ended"))
        found: list[Working] = []
        for mark in (mark for mark in marks if mark.stands):
            if isinstance(mark.message, SlwInstituted):
                if found:
                    found[-1].superseded = mark.at
                rulebooks = question.railways.at(mark.at).plans[name].rulebooks
                found.append(Working(name, mark, mark.message.rulebook(rulebooks)))
            elif found and found[-1].ended is None:
                found[-1].ended = mark.at
        for working in found:
            if working.instituted.at <= question.end and (working.ended or working.superseded) >= question.start:
                yield _followed(question, working)


def _followed(question: Question, working: Working) -> Working:
    first = working.instituted
    for recorded, section in walk(question, working.section, first.at, working.superseded):
        if recorded[:2] > first[:2]:
            if isinstance(recorded.message, SlwInstituted) or not working_in_force(section):
                break
            # Its paperwork may still be open after it has ended, but the trains are then no longer its own.
            if isinstance(recorded.message, TrainEntered) and recorded.at <= (working.ended or NEVER):
                working.trains.append(recorded.message.train)
        replay(section, recorded)
        for method in methods_of(section.plan):
            if cancellation := method.cancellation(section, first.stamp):
                working.cancelled, working.acknowledged, working.outstanding = cancellation
    return working


def working_rows(question: Question) -> Iterator[dict[str, Any]]:
    for working in workings(question):
        message, at = working.instituted.message, working.instituted.at
        assert isinstance(message, SlwInstituted)
        length = working.ended - at if working.ended else None
        wait = working.acknowledged - working.cancelled if working.acknowledged and working.cancelled else None
        yield {
            "section": working.section,
            "working": message.id,
            "source": message.source,
            "rulebook": working.rulebook,
            "instituted": question.local(at),
            "by": message.by,
            "pilot": message.pilot,
            "blocked_line": message.blocked_line,
            "cancelled": question.local(working.cancelled),
            "acknowledged": question.local(working.acknowledged),
            "ended": question.local(working.ended),
            "length": "not ended" if length is None else span(length),
            "length_s": None if length is None else length / SECOND,
            "trains": len(working.trains),
            "train_numbers": working.trains,
            "to_acknowledge": None if wait is None else span(wait),
            "to_acknowledge_s": None if wait is None else wait / SECOND,
            "outstanding": working.outstanding,
        }


def open_rows(question: Question) -> Iterator[dict[str, Any]]:
    for name in question.scope:
        for what, holder, since in sorted(_open(closing(question, name)), key=lambda each: each.since.at):
            yield {
                "section": name,
                "since": question.local(since.at),
                "message": since.id,
                "holder": holder,
                "open": what,
            }


def _open(section: Section) -> Iterator[Open]:
    state = section.state
    for signal, train, given in state.passings:
        yield Open(f"Unused authority to pass {signal} at stop", f"train {train}", given)
    for work in state.works.values():
        what = f"Work on track {work.id} on {work.line}{', suspended' if work.suspended else ''}"
        yield Open(what, work.officer, work.started)
    for book in under(section).in_turn:
        yield from book.display.still_open(section)
