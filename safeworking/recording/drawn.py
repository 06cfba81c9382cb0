"""The findings that one message has drawn."""

from domain.findings import Finding, one_per_rule_and_message
from domain.judging import already_accepted, judge
from domain.messages.records import Correction
from safeworking.answers import Answer
from safeworking.ports import LedgerPort
from safeworking.recording.corrections import drawn_by_correction


def drawn_by(ledger: LedgerPort, answer: Answer) -> list[Finding]:
    """What a message that takes effect has drawn or, on a dry run, would draw at once."""
    if not answer.accepted:
        return []
    message, identity = answer.message, (answer.message.id, answer.message.source)
    if recorded := ledger.read.message(*identity):
        found = ledger.read.findings_on(recorded)
    elif isinstance(message, Correction) and (struck := ledger.read.message(message.strikes, message.strikes_source)):
        railways, now = ledger.railways, ledger.clock()
        hearing = railways.place(struck.message).route.sections
        found = [each for name in hearing for each in drawn_by_correction(railways, name, message, now, struck.stamp)]
    else:
        _, at, route = ledger.railways.place(message)
        sections = [ledger.read.section_at(name, at) for name in route.sections]
        judge(sections, message, at, ledger.clock(), already_accepted)
        found = [each for section in sections for each in section.found if each.message[1:] == identity]
    return list(one_per_rule_and_message(sorted(found, key=lambda finding: finding.order)))
