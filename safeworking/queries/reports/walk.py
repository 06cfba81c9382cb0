"""Steps through a section's history, for reports that must see the railway as each message found it."""

from collections.abc import Iterator

from domain.recorded import Recorded
from domain.section import Section
from safeworking.queries.question import Question


def walk(question: Question, name: str, start: int, end: int) -> Iterator[tuple[Recorded, Section]]:
    """Each message that has effect, with the section just before it. The caller then calls `replay`."""
    read = question.ledger.read
    section = read.section_at(name, start - 1, question.known)
    for recorded in read.history(name, start, end, question.known):
        if recorded.has_effect:
            section.advance(recorded.at)
            section.now = recorded.stamp
            yield recorded, section


def closing(question: Question, name: str) -> Section:
    """A section at the end of the period, or of the record."""
    horizon = question.ledger.read.head(question.known).horizon
    return question.ledger.read.section_at(name, min(question.end, horizon), question.known)
