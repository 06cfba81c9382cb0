"""PDFs that leave the building. Each names its signed checkpoint, and its own hash is recorded in the ledger."""

from collections.abc import Iterable, Sequence
from hashlib import sha256

from adapters.documents.export import Export
from adapters.documents.form_pdf import form_sheet
from adapters.documents.register_pdf import register_sheet
from adapters.documents.stationery import Sheet, printed
from adapters.documents.working_file import file_sheets
from adapters.evidence.signing import record_export
from domain.times import local
from safeworking.investigating.lookup import moment_of
from safeworking.paperwork.forms import Data, document_called, document_data
from safeworking.paperwork.registers import COLUMNS, as_read, public, register_rows


def register_file(export: Export, form: str) -> Iterable[bytes]:
    """A register in any of the export formats, or as a PDF."""
    if form == "pdf":
        return [_printed(export, [register_sheet(export.question)], None, {})]
    rows = public(register_rows(export.question))
    return export.chunks(as_read(rows) if form == "table" else rows, COLUMNS, form)


def form_pdf(export: Export, serial: str, at: str | None) -> bytes:
    question, moment = export.question, moment_of(export.question, at)
    document = document_called(question, moment, serial)
    sheet = form_sheet(document_data(question, document), question.railways.at(document.made.at).layout.network)
    return _printed(export, [sheet], moment, {"serial": document.serial})


def file_pdf(export: Export, working: str | None, at: str | None) -> bytes:
    moment = moment_of(export.question, at)
    name, sheets = file_sheets(export.question, moment, working)
    return _printed(export, sheets, moment, {"working": name})


def _printed(export: Export, sheets: Sequence[Sheet], at: int | None, details: Data) -> bytes:
    question = export.question
    stood = "" if at is None else f"As it stood at {local(at, question.railways.zone, whole=True)}. "
    content = printed(sheets, stood + export.statement)
    details = {**export.filters, **details, "format": "pdf", "known": question.known}
    details |= {} if at is None else {"at": question.local(at)}
    record_export(export.ledger, export.by, export.what, export.checkpoint, details, sha256(content).hexdigest())
    return content
