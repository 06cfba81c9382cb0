"""The findings that answer a question."""

from collections.abc import Iterator
from heapq import merge
from typing import Any

from domain.errors import SafeworkingError
from domain.findings import Finding, one_per_rule_and_message
from safeworking.ports import Raised
from safeworking.queries.question import Question


def raised(question: Question, *, withdrawn: bool = False) -> Iterator[Raised]:
    read, sections = question.ledger.read, (None,) if question.sections is None else question.sections
    _require_a_list(question)
    each = (read.findings(name, question.start, question.end, question.known, withdrawn=withdrawn) for name in sections)
    return (found for found in merge(*each, key=lambda found: found.finding.order) if _fits(question, found.finding))


def _require_a_list(question: Question) -> None:
    """An emptied table must not pass for a clean bill."""
    read = question.ledger.read
    if not read.lists_any_finding() and any(read.ever_raised_in(name, question.known) for name in question.scope):
        raise SafeworkingError("the ledger holds findings, but its list of them is empty. Run `safeworking rebuild`.")


def standing(question: Question) -> Iterator[Finding]:
    return one_per_rule_and_message(found.finding for found in raised(question))


def finding_rows(question: Question) -> Iterator[dict[str, Any]]:
    return (finding.row(question.railways.zone) for finding in question.checked(standing(question)))


def withdrawn_rows(question: Question) -> Iterator[dict[str, Any]]:
    """Findings that once stood, with the positions of the entries that raised and withdrew each."""
    gone = (found for found in raised(question, withdrawn=True) if found.withdrawn)
    for finding, position, withdrawn in question.checked(gone):
        yield finding.row(question.railways.zone) | {"raised_by": position, "withdrawn_by": withdrawn}


def _fits(question: Question, finding: Finding) -> bool:
    """A finding is about whatever its message, or its evidence, names."""
    if (question.rules and finding.rule not in question.rules) or question.verdict not in (None, finding.verdict):
        return False
    if not (question.types or question.about_names):
        return True
    stamps = (finding.message, *(finding.evidence if question.about_names else ()))
    messages = [found.message for stamp in stamps if (found := question.ledger.read.message(stamp.id, stamp.source))]
    return (not question.types or messages[0].type in question.types) and question.named_by(messages)
