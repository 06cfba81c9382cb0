"""The breaches and refusals that nobody has acknowledged."""

from collections import Counter
from typing import Any

from adapters.queries.question import Question
from adapters.queries.reviews import reviews

SHOWN = 60

_STANDING = (
    "SELECT finding_id, section, verdict, position FROM findings "
    "WHERE withdrawn IS NULL AND verdict IN ('breach', 'refused') AND position <= ? ORDER BY position DESC"
)


def unacknowledged(question: Question) -> dict[str, Any]:
    """The last to be raised, and a count of them all for each section. Any step of a review acknowledges one."""
    ledger, scope, reviewed = question.ledger, set(question.scope), reviews(question.ledger)
    counts: dict[str, Counter[str]] = {}
    positions: list[int] = []
    for finding, section, verdict, position in ledger.read.query(_STANDING, [question.known]):
        if section in scope and finding not in reviewed:
            counts.setdefault(section, Counter())[verdict] += 1
            positions.append(position)
    shown = positions[:SHOWN]
    where = f"f.position IN ({','.join('?' * len(shown))}) ORDER BY f.position DESC"
    found = ledger.read.raised(where, shown) if shown else []
    return {
        "total": len(positions),
        "sections": [{"section": section, **count} for section, count in counts.items()],
        "items": [each.finding.row(question.railways.zone) for each in found],
    }
