"""Steps from one piece of paperwork to the next, without folding the months of telemetry that may lie between."""

from collections.abc import Iterator, Sequence

from domain.judging import replay
from domain.recorded import Recorded
from domain.section import Section
from domain.times import DAWN, HOUR
from safeworking.queries.question import Question


def stepped(
    question: Question, name: str, start: int, end: int, types: Sequence[str]
) -> Iterator[tuple[Recorded, Section]]:
    """Each message of these types, refused and struck ones too, with the section just before it.

    The caller replays each one.
    """
    read, known, last = question.ledger.read, question.known, DAWN
    section: Section | None = None
    rest: Iterator[Recorded] = iter(())
    for wanted in read.history(name, start, end, known, types):
        if section is None or wanted.at - last > HOUR:  # a snapshot is the shorter way there
            section, rest = read.section_at(name, wanted.at - 1, known), read.history(name, wanted.at, end, known)
        for between in rest:
            if between.position == wanted.position:
                break
            replay(section, between)
        section.advance(last := wanted.at)
        section.now = wanted.stamp
        yield wanted, section
