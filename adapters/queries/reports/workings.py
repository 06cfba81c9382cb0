"""Single line workings, and the paperwork that is still open."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from adapters.queries.question import Question
from adapters.queries.reports.walk import closing, take, walk
from domain.folding import Recorded
from domain.messages.operations import TrainEntered
from domain.messages.working import SlwInstituted
from domain.section import Section
from domain.times import DAWN, NEVER, SECOND, span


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
        if not any(plan.rulebooks & {"VIC", "ARC"} for _, plan in question.railways.plans_of(name)):
            continue
        marks = question.ledger.read.history(name, DAWN, NEVER, question.known, ("slw.instituted", "slw.ended"))
        found: list[Working] = []
        for mark in (mark for mark in marks if mark.stands):
            if isinstance(mark.message, SlwInstituted):
                if found:
                    found[-1].superseded = mark.at
                rulebooks = question.railways.at(mark.at).plans[name].rulebooks
                found.append(Working(name, mark, mark.message.rulebook(rulebooks) or ""))
            elif found and found[-1].ended is None:
                found[-1].ended = mark.at
        for working in found:
            if working.instituted.at <= question.end and (working.ended or working.superseded) >= question.start:
                yield _followed(question, working)


def _followed(question: Question, working: Working) -> Working:
    first, paper = working.instituted, None
    for recorded, section in walk(question, working.section, first.at, working.superseded):
        state, started = section.state, recorded[:2] >= first[:2]
        if started and recorded.position != first.position:
            if isinstance(recorded.message, SlwInstituted) or not (state.pilot.working or state.controller.working):
                break
            # Its paperwork may still be open after it has ended, but the trains are then no longer its own.
            if isinstance(recorded.message, TrainEntered) and recorded.at <= (working.ended or NEVER):
                working.trains.append(recorded.message.train)
        take(section, recorded)
        paper = (state.pilot.working or paper) if started else None
    if paper:
        working.outstanding = [
            post for post, held in paper.holders.items() if held.first_given and not held.acknowledged
        ]
        if paper.cancelled:
            working.cancelled = paper.cancelled.since.at
            times = [held.acknowledged.since.at for held in paper.holders.values() if held.acknowledged]
            working.acknowledged = None if working.outstanding else max(times, default=None)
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
        for what, holder, since, message in sorted(_open(closing(question, name)), key=lambda row: row[2]):
            yield {"section": name, "since": question.local(since), "message": message, "holder": holder, "open": what}


def _open(section: Section) -> Iterator[tuple[str, str, int, str]]:
    state = section.state
    for signal, train, given in state.passings:
        yield f"Unused authority to pass {signal} at stop", f"train {train}", given.at, given.id
    for authority in state.controller.authorities:
        what = f"Movement authority {authority.id}, {authority.location} to {authority.limit}"
        yield what, f"train {authority.train}", authority.issued.at, authority.issued.id
    for work in state.works.values():
        what = f"Work on track {work.id} on {work.line}{', suspended' if work.suspended else ''}"
        yield what, work.officer, work.started.at, work.started.id
    for working in filter(None, (state.pilot.last, state.pilot.working)):
        for copy in working.copies:
            yield "Form 2414, not withdrawn", copy.post or f"pilot {copy.person}", copy.given.at, copy.given.id
        for post, holder in working.holders.items():
            if (order := holder.cancellation) and not holder.acknowledged:
                yield "Form 2415, not acknowledged", post, order.since.at, order.since.id
        for disabled in working.disabled.values():
            yield "Driver's relief authority", f"train {disabled.train}", *disabled.declared.since[:2]
            if relief := disabled.authority:
                yield f"Train authority to relieve {disabled.train}", f"train {relief.train}", *relief.issued.since[:2]
