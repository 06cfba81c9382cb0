"""XCK-5 on a correction. No section folds one, so it is judged once, when it is recorded."""

from collections.abc import Iterator

from domain.findings import Finding, Stamp
from domain.judging import judge
from domain.messages.base import Message
from domain.railway import Railways
from domain.section import Section
from domain.times import DAWN, micros
from safeworking.ports import ReaderPort

RULE = "XCK-5"


def drawn_by_correction(
    railways: Railways, section: str, correction: Message, received: int | None, struck: Stamp
) -> list[Finding]:
    """In one of the sections that heard the struck entry. An empty one is asked, since the rule reads no state."""
    at, plans = micros(correction.time), railways.plans_of(section)
    empty = Section([(DAWN, next((plan for start, plan in reversed(plans) if start <= at), plans[0][1]))])
    judge([empty], correction, at, received)
    return [each.model_copy(update={"evidence": (struck,)}) for each in empty.take_findings() if each.rule == RULE]


def is_on_a_correction(finding: Finding) -> bool:
    """On any other message the rule cites no evidence, so this can be told without the message to hand."""
    return finding.rule == RULE and bool(finding.evidence)


def on_corrections(reader: ReaderPort, section: str) -> Iterator[Finding]:
    """What the corrections on record draw in a section, each by the layouts that were known when it came."""
    for struck, correction in reader.live_corrections(section):
        railways = reader.railways(correction.position)
        if section in railways.place(struck.message).route.sections:
            yield from drawn_by_correction(railways, section, correction.message, correction.received, struck.stamp)
