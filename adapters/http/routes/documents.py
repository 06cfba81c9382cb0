"""Train registers, forms and authorities: as data to read, and as files that leave the building."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Literal

from fastapi import Query, Response
from fastapi.responses import StreamingResponse

from adapters.documents.export import MEDIA_TYPES, Export
from adapters.http.dependencies import LONG_WORK, Exporter, Reader, TheLedger
from adapters.http.downloads import attachment, files
from adapters.http.paging import Page, Paged, Row
from adapters.http.problems import Refusal
from adapters.http.questions import At, Known, KnownAt, Period, Section, Typed, asked, limits_for
from adapters.http.routing import new_router
from adapters.ledger.ledger import Ledger
from safeworking.access.principal import Principal
from safeworking.investigating.lookup import moment_of
from safeworking.paperwork import forms, registers

router = new_router("documents")

PDF = "application/pdf"
Box = Annotated[str | None, Query(description="The box. Without one, it is the whole section's record.")]
Working = Annotated[str | None, Query(description="One working, by the id of the message that instituted it.")]


@router.get("/registers")
def list_registers(ledger: TheLedger, principal: Reader) -> Page:
    """The boxes that have a train register."""
    found = registers.boxes(asked(ledger, principal, {}, Known()))
    return Page(items=[{"box": box, "sections": sections} for box, sections in found.items()])


@router.get("/register")
def read_register(
    ledger: TheLedger, principal: Reader, period: Period, known: KnownAt, paging: Paged, box: Box = None
) -> Page:
    """A box's train register, or a section's permanent record, in order of time."""
    question = asked(ledger, principal, {**period, "location": box}, known, paging)
    rows = registers.register_rows(question, paging.after[:2] if paging.after else None)
    page = paging.marked(rows, question.known, lambda row: (row["order"][0], row["order"][1], ""))
    return page.model_copy(update={"items": list(registers.public(iter(page.items)))})


@router.get("/documents")
def list_documents(
    ledger: TheLedger,
    principal: Reader,
    period: Period,
    known: KnownAt,
    paging: Paged,
    working: Working = None,
    at: At = None,
) -> Page:
    """The forms and authorities made in a period, each whole, as they stood at a moment."""
    question = asked(ledger, principal, period, known, paging)
    with _or_not_found():
        found = forms.documents(question, moment_of(question, at), working)
        return paging.counted((forms.document_data(question, each) for each in found), question.known)


@router.get("/documents/{serial}")
def read_document(ledger: TheLedger, principal: Reader, serial: str, known: KnownAt, at: At = None) -> Row:
    """One form or authority, to read before signing. `sign` has the fields of the message that would sign it."""
    question = asked(ledger, principal, {}, known)
    with _or_not_found():
        return forms.document_data(question, forms.document_called(question, moment_of(question, at), serial))


@router.get(
    "/exports/register", dependencies=LONG_WORK, response_class=Response, responses=files(PDF, *MEDIA_TYPES.values())
)
def export_register(
    ledger: TheLedger,
    principal: Exporter,
    period: Period,
    known: KnownAt,
    box: Box = None,
    format: Literal["pdf", "csv", "jsonl", "xlsx", "table"] = "pdf",
) -> Response:
    """A train register, as a file."""
    from adapters.documents.printing import register_file  # the PDF library is slow to load

    chunks = register_file(_export(ledger, principal, "train register", {**period, "location": box}, known), format)
    name = attachment("register", box or period["section"], ending="txt" if format == "table" else format)
    return StreamingResponse(chunks, headers=name, media_type=MEDIA_TYPES.get(format, PDF))


@router.get("/exports/documents/{serial}", dependencies=LONG_WORK, response_class=Response, responses=files(PDF))
def export_document(ledger: TheLedger, principal: Exporter, serial: str, known: KnownAt, at: At = None) -> Response:
    """One form or authority, as a PDF."""
    from adapters.documents.printing import form_pdf

    with _or_not_found():
        content = form_pdf(_export(ledger, principal, "document", {}, known), serial, at)
    return Response(content, headers=attachment(serial, ending="pdf"), media_type=PDF)


@router.get("/exports/working", dependencies=LONG_WORK, response_class=Response, responses=files(PDF))
def export_working_file(
    ledger: TheLedger,
    principal: Exporter,
    known: KnownAt,
    section: Section = None,
    working: Working = None,
    at: At = None,
) -> Response:
    """The whole file of a working, as a PDF. Without `working`, it is the section's latest."""
    from adapters.documents.printing import file_pdf

    with _or_not_found():
        content = file_pdf(_export(ledger, principal, "file of a working", {"section": section}, known), working, at)
    return Response(content, headers=attachment("working", working or section, ending="pdf"), media_type=PDF)


def _export(ledger: Ledger, principal: Principal, what: str, typed: Typed, known: Known) -> Export:
    within = limits_for(principal, typed)
    return Export(ledger, what, typed, principal.recorder, known=known.position(ledger), within=within)


@contextmanager
def _or_not_found() -> Iterator[None]:
    try:
        yield
    except forms.NoSuchDocument as error:
        raise Refusal("not-found", str(error)) from None
