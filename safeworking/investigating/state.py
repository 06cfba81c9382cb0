"""The railway at a moment, as it is known now or was known then, and what came in between."""

from collections.abc import Iterator
from dataclasses import replace

from domain.events.railway import LayoutRecorded
from domain.facts import Fact
from domain.messages.equipment import Heartbeat
from domain.messages.records import Correction
from domain.railway import Railways
from domain.times import local, micros
from projections.narrative import sentence
from projections.railway_state import differences, facts
from safeworking.investigating.lookup import Data, sections_hearing
from safeworking.queries.question import Question

COLUMNS = ("section", "kind", "name", "state", "since", "message", "detail")
CHANGE_COLUMNS = ("section", "change", "kind", "name", "then", "now", "detail")


def state_rows(question: Question, at: int) -> Iterator[Data]:
    for name in question.scope:
        yield from (fact.row(name, question.railways.zone) for fact in _facts(question, name, at))


def _facts(question: Question, name: str, at: int) -> list[Fact]:
    if name not in question.railways.at(at).plans:
        return [Fact("section", name, "not in the layout", None, "the layout in force then does not have it")]
    return facts(question.ledger.repository.get(name, at=at, known=question.known))


def change_rows(question: Question, at: int) -> Iterator[Data]:
    """How today's account of a moment differs from the one that `question` knows, and the entries that did it."""
    ledger = question.ledger
    size = ledger.size()
    today = replace(question, known=size, railways=ledger.read.railways(size))
    for name in today.scope:
        for then, now in differences(_facts(question, name, at), _facts(today, name, at)):
            fact = now or then
            assert fact
            detail = "; ".join(f"{when}: {_grounds(today.railways, f)}" for when, f in (("then", then), ("now", now)))
            yield _change(name, "differs", fact.kind, fact.name, detail, then and then.state, now and now.state)
    yield from _entries_since(question, today, at)
    yield from _findings_since(question, today, at)


def _change(
    section: object, change: str, kind: str, name: str, detail: str, then: object = None, now: object = None
) -> Data:
    return dict(zip(CHANGE_COLUMNS, (section, change, kind, name, then, now, detail), strict=True))


def _grounds(railways: Railways, fact: Fact | None) -> str:
    if fact is None:
        return "not on record"
    since = fact.since and f"since {local(fact.since.at, railways.zone)} (message {fact.since.id})"
    return ", ".join(part for part in (since, fact.detail) if part) or fact.state


def _entries_since(then: Question, today: Question, at: int) -> Iterator[Data]:
    zone, read = today.railways.zone, today.ledger.read
    for entry, revision in today.ledger.notes(LayoutRecorded):
        if then.known < entry.position <= today.known and revision.effective and micros(revision.effective) <= at:
            said = f"The layout was revised, with effect from {local(micros(revision.effective), zone)}."
            yield _change(None, "revised", "layout", f"entry {entry.position}", said)
    for recorded in read.messages_bearing_on(at, then.known, today.known):
        message, about, change = recorded.message, recorded, "entered later"
        if isinstance(message, Correction):
            struck = read.message(message.strikes, message.strikes_source)
            about, change = struck or recorded, "struck through"
        sections = [name for name in sections_hearing(today, recorded) if name in today.scope]
        if sections and about.at <= at and not isinstance(message, Heartbeat):
            said = f"{local(about.at, zone)} {sentence(about._replace(struck_by=None))}"
            why = f" by {message.by}: {message.reason.rstrip('.')}" if isinstance(message, Correction) else ""
            said += f" {'Struck' if why else 'Recorded'} {local(recorded.recorded, zone, whole=True)}{why}."
            yield _change(", ".join(sections), change, "message", about.message.id, said)


def _findings_since(then: Question, today: Question, at: int) -> Iterator[Data]:
    for finding, _, withdrawn in today.ledger.read.findings_changed(at, then.known, today.known):
        if finding.section in today.scope:
            verdicts = (finding.verdict, None) if withdrawn else (None, finding.verdict)
            name, change = f"{finding.rule} on {finding.message.id}", "withdrawn" if withdrawn else "raised"
            yield _change(finding.section, change, "finding", name, finding.explanation, *verdicts)
