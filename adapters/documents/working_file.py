"""The whole file of a working, for the area manager: a cover, the findings, the record and every form."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reportlab import platypus

from adapters.documents.form_pdf import form_sheet, when
from adapters.documents.register_pdf import register_sheet
from adapters.documents.stationery import Sheet, band, boxes, grid, heading, masthead, text
from domain.messages.working import SlwInstituted
from domain.recorded import Recorded
from domain.rules.papers import Document, WorkingFile
from domain.rules.shelf import shelf
from domain.words import counted
from safeworking.entries import leaf_hash
from safeworking.paperwork.forms import Data, document_data, working_called
from safeworking.paperwork.registers import register_rows
from safeworking.queries.findings import standing
from safeworking.queries.question import Question

_NO_RECORD = "Not on record"


def file_sheets(question: Question, at: int, name: str | None) -> tuple[str, list[Sheet]]:
    """Gives the working's name too, since it may have been left to default."""
    file, documents = working_called(question, at, name)
    first = file.instituted
    assert isinstance(first.message, SlwInstituted)
    # Ending a working lifts nothing, so its file runs on to its last signature or withdrawal.
    acts = [entry.at for each in documents for entry in _entries(each)]
    closed = file.ended or file.followed_by
    period = replace(
        question, sections=(first.message.section,), start=first.at, end=max([closed.at, *acts]) if closed else at
    )
    railway, forms = (
        question.railways.at(first.at).layout.network,
        [document_data(question, each) for each in documents],
    )
    story = [
        masthead(
            f"{railway}: {first.message.section}",
            "File of a single line working",
            "For the area manager",
            file.rulebook,
            f"No. FILE-{first.position:06}",
        ),
        band(f"Working {first.message.id}", "ENDED" if file.ended else "ITS END IS NOT ON RECORD"),
        platypus.Spacer(0, 12),
        boxes(_particulars(period, file, first.message, documents)),
        *_findings(period, at),
        *_contents(forms),
    ]
    foot = f"The working was instituted by ledger entry {first.position}, whose hash is {leaf_hash(first.state).hex()}"
    cover = Sheet(f"File of working {first.message.id}", story, [foot])
    return first.message.id, [cover, register_sheet(period), *(form_sheet(each, railway) for each in forms)]


def _entries(document: Document) -> Iterator[Recorded]:
    yield document.made
    yield from (each.entry for each in (*document.makers, *document.signatures))
    yield from [document.face.entry] if document.face else []


def _particulars(
    period: Question, file: WorkingFile, first: SlwInstituted, documents: list[Document]
) -> list[tuple[str, str]]:
    def box(entry: Recorded | None, words: str | None) -> str:
        return "\n".join(filter(None, (entry and when(period.local(entry.at) or ""), words))) or _NO_RECORD

    def act(entry: Recorded | None) -> str:
        return box(entry, entry.message.by if entry else None)

    entries = (row for row in register_rows(period) if row["departed"] and not row["arrived"])
    trains = [f"{row['train']} {row['pilot'] or ''}".strip() for row in entries if row["status"] == "stands"]
    fields = [("Blocked line", first.blocked_line), ("Instituted", act(file.instituted)), ("Ended", act(file.ended))]
    if papers := shelf().books[file.rulebook].papers:
        fields += [(label, box(entry, words)) for label, entry, words in papers.particulars(file, documents)]
    return [*fields, (counted(len(trains), "train"), ", ".join(trains) or "None")]


def _table(title: str, names: Sequence[str], widths: Sequence[int], rows: list[list[str]]) -> list[platypus.Flowable]:
    cells = [[text(name, "label") for name in names], *([text(each, "cell") for each in row] for row in rows)]
    return [*heading(title), grid(cells, widths, head=1) if rows else text("None.", "cell")]


def _findings(period: Question, at: int) -> Iterator[platypus.Flowable]:
    found = [each.row(period.railways.zone) for each in standing(period) if each.raised <= at]
    for unproven, title in enumerate(
        ("Breaches, refusals and discrepancies", "Unproven, because the record is silent")
    ):
        rows = [
            [when(row["time"]), row["verdict"].upper(), f"{row['rule']}\n{row['clause']}", row["explanation"]]
            for row in found
            if (row["verdict"] == "unproven") == unproven
        ]
        yield from _table(title, ("Time", "Verdict", "Rule", "What was found"), (16, 13, 21, 50), rows)


def _contents(forms: list[Data]) -> list[platypus.Flowable]:
    rows = [[each["serial"], each["title"], each["copy"], each["status"]] for each in forms]
    title = "The forms in this file, which follow the section's record"
    return _table(title, ("Serial number", "Form", "Whose", "State"), (14, 28, 33, 25), rows)
