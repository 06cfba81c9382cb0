"""The breaches and refusals that nobody has acknowledged."""

from collections import Counter
from typing import Any

from safeworking.queries.question import Question
from safeworking.queries.reviews import reviews

SHOWN = 60


def unacknowledged(question: Question) -> dict[str, Any]:
    """The last to be raised, and a count of them all for each section. Any step of a review acknowledges one."""
    ledger, scope, reviewed = question.ledger, set(question.scope), reviews(question.ledger)
    counts: dict[str, Counter[str]] = {}
    positions: list[int] = []
    for finding, section, verdict, position in ledger.read.breaches_and_refusals(question.known):
        if section in scope and finding not in reviewed:
            counts.setdefault(section, Counter())[verdict] += 1
            positions.append(position)
    found = ledger.read.findings_raised_by(positions[:SHOWN])
    return {
        "total": len(positions),
        "sections": [{"section": section, **count} for section, count in counts.items()],
        "items": [each.finding.row(question.railways.zone) for each in found],
    }
