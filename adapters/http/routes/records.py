"""The auditor's lists: messages, findings, reviews and reports."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from typing import Annotated, Literal

from fastapi import Query
from pydantic import BaseModel, ConfigDict, Field

from adapters.http.dependencies import LONG_WORK, Reader, Reviewer, TheLedger, TheService
from adapters.http.paging import Mark, Page, Paged, Paging, Row
from adapters.http.problems import Refusal
from adapters.http.questions import Filters, KnownAt, asked
from adapters.http.routing import new_router
from adapters.ledger.ledger import Ledger
from domain.errors import BadInput
from domain.events.reviews import ReviewStep
from domain.times import micros
from safeworking.access.principal import Principal
from safeworking.access.sending import require_self
from safeworking.ports import Raised
from safeworking.queries import reviews
from safeworking.queries.findings import finding_rows, withdrawn_rows
from safeworking.queries.messages import MessageRows, matching
from safeworking.queries.question import Question
from safeworking.queries.reports import REPORTS, report_named

router = new_router("records")

Withdrawn = Annotated[bool, Query(description="Instead, those that a late report or a correction cleared.")]
Status = Annotated[Literal["new"] | ReviewStep | None, Query(description="Only reviews that stand here.")]
Overdue = Annotated[bool, Query(description="Only notifiable occurrences that are past their deadline.")]


class Step(BaseModel):
    model_config = ConfigDict(extra="forbid")

    step: ReviewStep
    by: str | None = Field(default=None, description="Default: the token's name.")
    note: str | None = None
    category: str | None = None
    deadline: str | None = None


@router.get("/events")
def list_events(ledger: TheLedger, principal: Reader, filters: Filters, known: KnownAt, paging: Paged) -> Page:
    """The recorded messages in order of time, with those that were refused or struck through."""
    question = asked(ledger, principal, filters, known, paging)
    rows = map(MessageRows(question), matching(question, paging.after[:2] if paging.after else None))
    return paging.marked(rows, question.known, lambda row: (_at(row), row["position"], ""))


@router.get("/findings")
def list_findings(
    ledger: TheLedger, principal: Reader, filters: Filters, known: KnownAt, paging: Paged, withdrawn: Withdrawn = False
) -> Page:
    """The findings that stand, in order of time: one for each rule and message."""
    question = asked(ledger, principal, filters, known, paging)
    return _findings(question, paging, withdrawn_rows if withdrawn else finding_rows)


@router.get("/findings/{finding}")
def show_finding(ledger: TheLedger, principal: Reader, finding: str) -> Row:
    """One finding, with its review."""
    found = _found(ledger, principal, finding)
    row = reviews.reviewed_row(ledger, found.finding, reviews.reviews(ledger), ledger.zone)
    return {**row, "raised_by": found.position, "withdrawn_by": found.withdrawn}


@router.post("/findings/{finding}/reviews", status_code=201)
def review_finding(service: TheService, principal: Reviewer, finding: str, body: Step) -> Row:
    """Records a step of a finding's review. The same step again records nothing."""
    by = principal.name if body.by is None else body.by.strip()
    require_self(principal, by)
    _found(service.ledger, principal, finding)
    details = body.model_dump(exclude={"by"})
    return reviews.review(
        service.ledger, finding, by=by, recorder=principal.recorder, within=principal.sections, **details
    )


@router.get("/reviews")
def list_reviews(
    ledger: TheLedger,
    principal: Reader,
    filters: Filters,
    known: KnownAt,
    paging: Paged,
    status: Status = None,
    overdue: Overdue = False,
) -> Page:
    """The findings, each with where its review stands now."""
    question = asked(ledger, principal, filters, known, paging)
    return _findings(question, paging, lambda resumed: reviews.review_rows(resumed, status, overdue=overdue))


@router.get("/reports")
def list_reports(_: Reader) -> Page:
    """The ready-made reports, with their main columns and the filters that each takes."""
    spoken = {"start": "from", "end": "to"}
    rows = [
        {
            "report": name,
            "shows": report.title,
            "columns": report.columns.split(),
            "filters": [spoken.get(each, each) for each in report.filters],
        }
        for name, report in REPORTS.items()
    ]
    return Page(items=rows)


@router.get("/reports/{name}", dependencies=LONG_WORK)
def run_report(
    ledger: TheLedger, principal: Reader, name: str, filters: Filters, known: KnownAt, paging: Paged
) -> Page:
    """The rows of one report."""
    report, question = report_named(name, filters), asked(ledger, principal, filters, known, paging)
    return paging.counted(report.rows(question), question.known)


def _found(ledger: Ledger, principal: Principal, finding: str) -> Raised:
    try:
        return reviews.find(ledger, finding, principal.sections)
    except BadInput as error:
        raise Refusal("not-found", str(error)) from None


def _at(row: Row) -> int:
    return micros(datetime.fromisoformat(row["time"]))


def _mark(row: Row) -> Mark:
    book, _, number = row["rule"].partition("-")
    parts = (row["source"] or "", row["message"], book, f"{number:0>4}", row["finding"])
    return _at(row), row.get("raised_by", 0), "\0".join(parts)


def _findings(question: Question, paging: Paging, rows: Callable[[Question], Iterator[Row]]) -> Page:
    """By what a row is, and not by how many came before: a review may take one off the list between two pages."""
    after = paging.after
    found = rows(replace(question, start=max(question.start, after[0])) if after else question)
    ordered = (row for _, tied in groupby(found, key=_at) for row in sorted(tied, key=_mark))
    return paging.marked((row for row in ordered if not after or _mark(row) > after), question.known, _mark)
