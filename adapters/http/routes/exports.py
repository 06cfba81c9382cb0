"""Files that leave the building. Each is pinned to a signed checkpoint, and is itself an entry in the ledger."""

import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import Depends, Query, Response
from fastapi.responses import StreamingResponse

from adapters.documents import incident
from adapters.documents.export import MEDIA_TYPES, Export
from adapters.evidence.bundle import make
from adapters.http.dependencies import LONG_WORK, Exporter, TheLedger
from adapters.http.downloads import attachment, drained, files
from adapters.http.paging import Page, Paged, Row
from adapters.http.questions import Filters, Known, KnownAt, Period, Typed, asked, limits_for
from adapters.http.routes.records import Overdue, Status, Withdrawn
from adapters.http.routing import new_router
from adapters.ledger.ledger import Ledger
from adapters.output.columns import FINDING_COLUMNS
from domain.errors import BadInput
from domain.events.evidence import Disclosure, ExportMade
from domain.times import DAWN, NEVER
from safeworking.access.principal import Principal
from safeworking.investigating.lookup import one_section
from safeworking.queries import messages, reviews
from safeworking.queries.findings import finding_rows, withdrawn_rows
from safeworking.queries.question import Question
from safeworking.queries.reports import report_named

router = new_router("exports")

_TABLES = files(*MEDIA_TYPES.values())


@dataclass
class Exporting:
    ledger: TheLedger
    principal: Exporter
    filters: Filters
    known: KnownAt
    format: Literal["csv", "jsonl", "xlsx", "table"] = "csv"
    pseudonyms: Annotated[bool, Query(description="Replace people's ids by stable pseudonyms.")] = False

    def of(self, what: str, rows: Callable[[Question], Iterable[Row]], columns: Sequence[str]) -> StreamingResponse:
        export = Export(
            self.ledger,
            what,
            self.filters,
            self.principal.recorder,
            known=self.known.position(self.ledger),
            within=limits_for(self.principal, self.filters),
            pseudonyms=self.pseudonyms,
        )
        chunks = export.chunks(rows(export.question), columns, self.format)
        name = attachment(what, self.filters["section"], ending="txt" if self.format == "table" else self.format)
        return StreamingResponse(chunks, headers=name, media_type=MEDIA_TYPES[self.format])


Asked = Annotated[Exporting, Depends()]


@router.get("/exports")
def list_exports(ledger: TheLedger, principal: Exporter, paging: Paged) -> Page:
    """Every export that has been made, by whom, and of what."""
    principal.require_every_section("the list of exports")
    known, zone = paging.known or ledger.size(), ledger.zone
    rows = (
        {
            "number": entry.originator_version,
            "position": entry.position,
            "recorded": entry.timestamp.astimezone(zone).isoformat(),
            **note.model_dump(mode="json", exclude={"bundle"}),
        }
        for entry, note in ledger.notes(ExportMade, paging.after[0] if paging.after else 0)
        if entry.position <= known
    )
    return paging.marked(rows, known, lambda row: (row["number"], 0, ""))


@router.get("/exports/events", dependencies=LONG_WORK, response_class=Response, responses=_TABLES)
def export_events(export: Asked) -> Response:
    """The recorded messages, as a file."""
    flat = export.format != "jsonl"
    return export.of("events", lambda question: messages.message_rows(question, flat=flat), messages.COLUMNS)


@router.get("/exports/findings", dependencies=LONG_WORK, response_class=Response, responses=_TABLES)
def export_findings(export: Asked, withdrawn: Withdrawn = False) -> Response:
    """The findings, as a file."""
    what, rows = ("withdrawn findings", withdrawn_rows) if withdrawn else ("findings", finding_rows)
    return export.of(what, rows, (*FINDING_COLUMNS, "finding"))


@router.get("/exports/reviews", dependencies=LONG_WORK, response_class=Response, responses=_TABLES)
def export_reviews(export: Asked, status: Status = None, overdue: Overdue = False) -> Response:
    """The findings and their reviews, as a file."""
    return export.of("reviews", lambda found: reviews.review_rows(found, status, overdue=overdue), reviews.COLUMNS)


@router.get("/exports/reports/{name}", dependencies=LONG_WORK, response_class=Response, responses=_TABLES)
def export_report(export: Asked, name: str) -> Response:
    """One report, as a file."""
    report = report_named(name, export.filters)
    return export.of(f"report {name}", report.rows, report.columns.split())


@router.get(
    "/exports/incident",
    dependencies=LONG_WORK,
    response_class=Response,
    responses=files(*incident.MEDIA_TYPES.values()),
)
def export_incident_report(
    ledger: TheLedger,
    principal: Exporter,
    period: Period,
    known: KnownAt,
    format: Literal["html", "pdf"] = "pdf",
    title: str | None = None,
    moment: Annotated[list[str] | None, Query(description="Draw the railway at these times as well.")] = None,
) -> Response:
    """The incident report of a section and a period."""
    content = incident.incident_report(
        ledger,
        period,
        principal.recorder,
        format,
        known=known.position(ledger),
        within=limits_for(principal, period),
        title=title,
        moments=moment or (),
    )
    name = attachment("incident", period["section"], period["start"], ending=format)
    return Response(content, headers=name, media_type=incident.MEDIA_TYPES[format])


@router.get("/exports/bundle", dependencies=LONG_WORK, response_class=Response, responses=files("application/zip"))
def export_bundle(
    ledger: TheLedger,
    principal: Exporter,
    period: Period,
    working: Annotated[str | None, Query(description="One working, by the id of the message that began it.")] = None,
    disclose: Disclosure = "since",
) -> Response:
    """An evidence bundle: a section's record for a period, which proves itself to an outsider."""
    section, start, end = _extent(ledger, principal, period, working)
    if working is None:
        seal = make.period(ledger.read, section or "", start, end, disclose)
    else:
        seal = make.working(ledger.read, working, section, disclose)
    principal.require_section(seal.section)
    with ExitStack() as unless_sent:
        file = unless_sent.enter_context(tempfile.TemporaryFile())
        make.make_bundle(ledger, file, seal, principal.recorder)
        headers = {**attachment("bundle", seal.section, ending="zip"), "Content-Length": str(file.seek(0, 2))}
        unless_sent.pop_all()
    return StreamingResponse(drained(file), headers=headers, media_type="application/zip")


def _extent(
    ledger: Ledger, principal: Principal, period: Typed, working: str | None
) -> tuple[str | None, int | None, int | None]:
    if working is not None and (period["start"] or period["end"]):
        raise BadInput("a working has its own period. Leave out `from` and `to`.")
    question = asked(ledger, principal, period, Known())
    section = one_section(question) if working is None or period["section"] else None
    return section, None if question.start == DAWN else question.start, None if question.end == NEVER else question.end
