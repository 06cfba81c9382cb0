"""Reports on what the rules found."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from domain.catalogue import CATALOGUE, in_catalogue_order
from domain.findings import SEVERITY, Finding
from domain.messages.base import Message
from domain.recorded import Recorded
from domain.times import DAWN, HOUR, moment, span
from safeworking.queries.findings import standing
from safeworking.queries.question import Question
from safeworking.queries.reports.walk import closing

FOLLOWED_FOR = 12 * HOUR
# The fields that make two messages the same act, whoever did it and whatever else they said.
_SUBJECT = ("type", "section", "train", "signal", "location", "form", "points", "staff", "release", "crossing", "work")


def refusal_rows(question: Question) -> Iterator[dict[str, Any]]:
    asked = replace(question, verdict="refused")
    same: list[Finding] = []
    for finding in standing(asked):
        if same and same[0].message != finding.message:
            yield _refusal(question, same)
            same = []
        same.append(finding)
    if same:
        yield _refusal(question, same)


def _refusal(question: Question, findings: list[Finding]) -> dict[str, Any]:
    read, first = question.ledger.read, findings[0]
    request = read.message(first.message.id, first.message.source)
    assert request
    later = read.history(first.section, request.at, request.at + FOLLOWED_FOR, question.known, [request.message.type])
    again = (
        r for r in later if r[:2] > request[:2] and not r.struck_by and _subject(r.message) == _subject(request.message)
    )
    sequel = next(again, None)
    return {
        "time": question.local(request.at),
        "section": first.section,
        "message": request.message.id,
        "by": request.message.by,
        "request": request.message.told(),
        "rules": [finding.rule for finding in findings],
        "next_message": sequel.message.id if sequel else None,
        "next_time": question.local(sequel.at) if sequel else None,
        "followed": _sequel(question, request, sequel),
    }


def _subject(message: Message) -> tuple[object, ...]:
    return tuple(getattr(message, name, None) for name in _SUBJECT)


def _sequel(question: Question, request: Recorded, sequel: Recorded | None) -> str:
    if sequel is None:
        return f"not tried again within {FOLLOWED_FOR // HOUR} h"
    after = f"{span(sequel.at - request.at)} later"
    if sequel.refused:
        return f"refused again {after}"
    found = question.ledger.read.findings_on(sequel, question.known)
    if broken := [finding.rule for finding in found if finding.verdict == "breach"]:
        return f"DONE {after} in breach of {', '.join(dict.fromkeys(broken))}"
    return f"accepted {after}" if sequel.message.request else f"reported done {after}"


def monthly_rows(question: Question) -> Iterator[dict[str, Any]]:
    counts: dict[tuple[str, str], dict[str, Counter[str]]] = {}
    for finding in standing(question):
        month = f"{moment(finding.message.at, question.railways.zone):%Y-%m}"
        counts.setdefault((month, finding.section), {}).setdefault(finding.rule, Counter())[finding.verdict] += 1
    for (month, section), by_rule in sorted(counts.items()):
        for rule in in_catalogue_order(by_rule):
            by_verdict: dict[str, int] = {verdict: by_rule[rule][verdict] for verdict in SEVERITY}
            yield {"month": month, "section": section, "rule": rule, **by_verdict, "total": by_rule[rule].total()}


def check_rows(question: Question) -> Iterator[dict[str, Any]]:
    """Every rule in force, so that one which was never checked shows as such."""
    tallies: dict[str, Counter[str]] = {"checked": Counter(), "failed": Counter(), "unknown": Counter()}
    for name in question.scope:
        after = closing(question, name).state
        before = closing(replace(question, end=question.start - 1), name).state if question.start > DAWN else None
        for what, tally in tallies.items():
            tally.update(getattr(after, what))
            tally.subtract(getattr(before, what, {}))
    refused = Counter(finding.rule for finding in standing(replace(question, verdict="refused")))
    books = frozenset(
        b for name in question.scope for _, plan in question.railways.plans_of(name) for b in plan.rulebooks
    )
    for rule in CATALOGUE.values():
        if rule.kind != "design" and rule.applies(books) and rule.id in (question.rules or CATALOGUE):
            checked, failed, unknown = (tally[rule.id] for tally in tallies.values())
            yield {
                "rule": rule.id,
                "checked": checked + refused[rule.id],
                "held": checked - failed - unknown,
                "failed": failed,
                "refused": refused[rule.id],
                "unknown": unknown,
                "summary": rule.summary,
            }
