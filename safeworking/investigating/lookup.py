"""Finds one's place in the record: a moment, a period, a message."""

from collections.abc import Collection
from typing import Any

from domain.errors import BadInput, quoted
from domain.findings import Stamp
from domain.messages.records import Correction
from domain.recorded import Recorded
from domain.times import local
from projections.narrative import sentence
from safeworking.ports import LedgerPort
from safeworking.queries.messages import MessageRows
from safeworking.queries.question import Question, known_at
from safeworking.typed.times import typed_time

Data = dict[str, Any]
LONGEST_NAME = 200


def known_of(ledger: LedgerPort, time: str | None = None, entry: int | None = None) -> int | None:
    """The position that the record had reached, given as a time or as that entry. None is now."""
    if time is not None and entry is not None:
        raise BadInput("give a time or an entry for how the record stood, and not both.")
    if entry is not None:
        ledger.read.entry(entry)  # says so if there is none
    return entry if time is None else known_at(ledger, time)


def moment_of(question: Question, typed: str | None) -> int:
    """The moment asked about, which is now if none is."""
    ledger, zone = question.ledger, question.railways.zone
    if typed is None:
        return max(ledger.clock(), ledger.read.head(question.known).horizon)
    at, span = typed_time(typed, zone, "at"), ledger.read.span()
    if span is None:
        raise BadInput("the ledger holds no messages yet, so it says nothing of that time.")
    if at < span[0]:
        raise BadInput(
            f"{local(at, zone)} is before the record starts, so nothing is known of it. "
            f"The record runs from {local(span[0], zone)} to {local(span[1], zone)}."
        )
    return at


def period_of(question: Question) -> tuple[int, int]:
    """The part of the question's period that the record covers."""
    if (span := question.ledger.read.span()) is None:
        raise BadInput("the ledger holds no messages yet. Record some with `safeworking ingest`.")
    return max(question.start, span[0]), min(question.end, span[1])


def one_section(question: Question) -> str:
    if len(scope := question.scope) != 1:
        raise BadInput(f"this is of one section. Name it: {', '.join(scope[:8])}{', ...' if len(scope) > 8 else '.'}")
    return scope[0]


def sections_hearing(question: Question, recorded: Recorded) -> Collection[str]:
    message = recorded.message
    if isinstance(message, Correction) and (
        struck := question.ledger.read.message(message.strikes, message.strikes_source)
    ):
        message = struck.message
    return question.ledger.railways.place(message).route.sections


def identity_of(question: Question, name: str) -> tuple[str, str | None]:
    """Reads `ID`, or `SOURCE/ID`. An id may hold a slash itself, so the whole is tried first."""
    read = question.ledger.read
    if len(name) > 2 * LONGEST_NAME + 1 or name.encode(errors="replace").decode() != name:
        raise BadInput(f"{quoted(name)} cannot be an id. `safeworking events` lists the messages, each with its id.")
    if not read.messages_called(name):
        for cut in (number for number, char in enumerate(name) if char == "/"):
            if read.message(name[cut + 1 :], name[:cut] or None):
                return name[cut + 1 :], name[:cut]
    return name, None


def name_of(message: Data) -> str:
    """A message's identity, as `identity_of` reads it."""
    return f"{message['source']}/{message['id']}" if message["source"] else str(message["id"])


def message_called(question: Question, id: str, source: str | None = None) -> Recorded:
    """With no `source`, an id must tell the message from all others. An empty source means one that has none."""
    found = [
        recorded._replace(struck_by=None) if (recorded.struck_by or 0) > question.known else recorded
        for recorded in question.ledger.read.messages_called(id)
        if recorded.position <= question.known
        and source in (None, recorded.message.source or "")
        and (question.sections is None or {*sections_hearing(question, recorded)} & {*question.sections})
    ]
    if not found:
        where = f" from {quoted(source)}" if source else ""
        where += f" in {question.sections[0]}" if question.sections and len(question.sections) == 1 else ""
        raise BadInput(f"there is no message {quoted(id)}{where}. `safeworking events` lists them, each with its id.")
    if len(found) > 1:
        names = ", ".join(sorted(f"{recorded.message.source or ''}/{id}" for recorded in found)[:8])
        raise BadInput(f"{len(found)} sources each have a message {quoted(id)}. Say which: {names}.")
    return found[0]


class Citations:
    """Says which message a stamp points at, and where that came from."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.row = MessageRows(question)

    def __call__(self, stamp: Stamp) -> Data | None:
        recorded = self.question.ledger.read.message(stamp.id, stamp.source)
        return self.of(recorded) if recorded else None

    def of(self, recorded: Recorded) -> Data:
        if (recorded.struck_by or 0) > self.question.known:
            recorded = recorded._replace(struck_by=None)
        row = self.row(recorded)
        wanted = ("id", "source", "time", "status", "position", "recorded", "recorder", "origin")
        return {name: row.get(name) for name in wanted} | {"said": sentence(recorded)}
