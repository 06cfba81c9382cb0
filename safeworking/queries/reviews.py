"""Records the steps of a finding's review, and lists where reviews stand."""

import threading
from collections.abc import Collection, Iterator
from datetime import tzinfo
from typing import Any
from weakref import WeakKeyDictionary

from pydantic import ValidationError

from domain.errors import BadInput, Problem, quoted
from domain.events.reviews import FindingReviewed
from domain.findings import Finding
from domain.times import micros, moment
from domain.validation import complaint
from projections.reviews import Review
from safeworking.ports import LedgerPort, Raised
from safeworking.queries.findings import raised, standing
from safeworking.queries.question import Question
from safeworking.typed.times import typed_time

COLUMNS = ("time", "finding", "rule", "verdict", "review", "deadline", "overdue", "explanation")


class _Reviews:
    """Each ledger's reviews, folded once and then caught up."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.version = 0
        self.by_finding: dict[str, Review] = {}


_FOLDED: WeakKeyDictionary[LedgerPort, _Reviews] = WeakKeyDictionary()


def reviews(ledger: LedgerPort) -> dict[str, Review]:
    folded = _FOLDED.setdefault(ledger, _Reviews())
    with folded.lock:
        for entry, step in ledger.notes(FindingReviewed, folded.version):
            folded.by_finding.setdefault(step.finding, Review()).take(entry.position, micros(entry.timestamp), step)
            folded.version = entry.originator_version
    return folded.by_finding


def find(ledger: LedgerPort, finding: str, within: Collection[str] | None = None) -> Raised:
    """A finding by its id: the one that stands or, if it was withdrawn, the last that did."""
    finding = finding.strip().lower()
    found = ledger.read.findings_called(finding) if finding.isalnum() else []
    if not found or (within is not None and found[-1].finding.section not in within):
        raise BadInput(f"there is no finding {quoted(finding)}. `safeworking findings` lists them, each with its id.")
    return found[-1]


def review(
    ledger: LedgerPort,
    finding: str,
    step: str,
    by: str,
    *,
    note: str | None = None,
    category: str | None = None,
    deadline: str | None = None,
    recorder: str | None = None,
    within: Collection[str] | None = None,
) -> dict[str, Any]:
    """Records a step, and gives the finding's row. The same step again, as from a double tap, records nothing."""
    subject, zone = find(ledger, finding, within).finding, ledger.zone
    if step == "explained" and not note:
        raise BadInput(Problem("an explanation needs its words. Add a note.", "note"))
    for name, value in (("category", category), ("deadline", deadline)):
        if bool(value) != (step == "notifiable"):
            raise BadInput(Problem("is given when a finding is marked notifiable, and only then.", name))
    due = moment(typed_time(deadline, zone, "deadline", end=True), zone) if deadline else None
    given = {"finding": subject.id, "step": step, "by": by, "note": note, "category": category, "deadline": due}
    try:
        event = FindingReviewed.model_validate(given | {"recorder": recorder})
    except ValidationError as error:
        raise BadInput(*(Problem(complaint(each, given), str(each["loc"][0])) for each in error.errors())) from None
    with ledger.writing(judging=False) as writer:
        steps = reviews(ledger).get(subject.id, Review()).steps
        if not steps or steps[-1][2] != event:
            writer.appender.note(event)
    return reviewed_row(ledger, subject, reviews(ledger), zone)


def reviewed_row(ledger: LedgerPort, finding: Finding, by_finding: dict[str, Review], zone: tzinfo) -> dict[str, Any]:
    state = by_finding.get(finding.id, Review())
    return finding.row(zone) | {
        "review": state.status,
        "category": state.category,
        "deadline": state.deadline and moment(state.deadline, zone).isoformat(timespec="seconds"),
        "overdue": state.overdue(ledger.clock()),
        "steps": [
            {
                "step": step.step,
                "by": step.by,
                "note": step.note,
                "recorded": moment(recorded, zone).isoformat(),
                "position": position,
            }
            for position, recorded, step in state.steps
        ],
    }


def review_rows(question: Question, status: str | None = None, *, overdue: bool = False) -> Iterator[dict[str, Any]]:
    """The findings that stand, with their reviews. A deadline outlives the withdrawal of its finding."""
    ledger, by_finding = question.ledger, reviews(question.ledger)
    if overdue:
        late = {name for name, each in list(by_finding.items()) if each.overdue(ledger.clock())}
        found = {f.id: f for f, _, _ in (raised(question, withdrawn=True) if late else ()) if f.id in late}
        findings: Iterator[Finding] = iter(found.values())
    else:
        findings = standing(question)
    rows = (reviewed_row(ledger, finding, by_finding, question.railways.zone) for finding in question.checked(findings))
    return (row for row in rows if status in (None, row["review"]))
