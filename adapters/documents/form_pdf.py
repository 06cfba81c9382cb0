"""Lays out one form or authority."""

from collections.abc import Iterator
from typing import Any

from reportlab import platypus

from adapters.documents.stationery import Sheet, band, boxes, grid, heading, masthead, text
from domain.rules.papers import FormKind
from projections.paperwork import papers_by_kind
from safeworking.paperwork.forms import Data


def when(time: str) -> str:
    """A time with its date, and the offset that settles the hour when the clocks go back."""
    return f"{time[:10]} {time[11:19]} {time[-6:]}"


def form_sheet(form: Data, railway: str) -> Sheet:
    number = f"Form {form['kind']}" if form["kind"].isdigit() else form["kind"]
    story = [
        masthead(f"{railway}: {form['section']}", form["title"], form["under"], number, f"No. {form['serial']}"),
        band(form["copy"], form["status"].upper()),
        platypus.Spacer(0, 4),
        *(text(paragraph, "order") for paragraph in form["wording"]),
        platypus.Spacer(0, 14),
        boxes((each["label"], each["value"]) for each in form["fields"]),
        *_signatures(_kind(form).makers if form["makers"] else None, form["makers"], 2),
        *_signatures(form["signed_by"], form["signatures"], _kind(form).signature_lines),
        *(text(note, "note") for note in _notes(form)),
    ]
    foot = [
        f"{form['serial']} was made by ledger entry {form['position']}, whose hash is {form['entry_hash']}",
        f"Signatures bind to its content, whose SHA-256 is {form['content_hash']}",
    ]
    return Sheet(f"{form['serial']} {form['title']}: {form['copy']}", story, foot, _stamp(form))


def _signatures(title: str | None, signatures: list[Data], lines: int) -> Iterator[platypus.Flowable]:
    if not title:
        return
    rows: list[list[Any]] = [[text(name, "label") for name in ("", "Name", "At", "Date and time", "Ledger entry")]]
    for each in signatures:
        name = [text(each["name"] or "Name not recorded", "pen"), *filter(None, [_caution(each)])]
        cells = (each["location"], when(each["time"]), str(each["position"]))
        rows.append([text(each["act"], "cell"), name, *(text(cell, "cell") for cell in cells)])
    rows += [[" "] * 5] * (lines - len(signatures))
    yield from heading(title)
    padding = ((side, (0, 1), (-1, -1), 6) for side in ("TOPPADDING", "BOTTOMPADDING"))
    yield grid(rows, (14, 35, 17, 23, 11), *padding, head=1)


def _caution(signature: Data) -> platypus.Flowable | None:
    return text(signature["caution"], "caution") if signature["caution"] else None


def _kind(form: Data) -> FormKind:
    return papers_by_kind()[form["kind"]].kinds[form["kind"]]


def _notes(form: Data) -> Iterator[str]:
    if form["holder"]:
        by = form["delivered_by"]
        yield (
            f"Delivered by {by}, {when(form['made'])}."
            if by
            else "Its delivery is not on record, but it was signed for."
        )
        yield _kind(form).copy_note.format(form["copy_of"])
    if lapsed := form["lapsed"]:
        yield f"Out of force from {when(lapsed['time'])}: {lapsed['why']} (entry {lapsed['position']})."
    if face := form["face"]:
        yield f"{face['word']}: {face['by'] or 'name not recorded'}, {when(face['time'])} (entry {face['position']})."


def _stamp(form: Data) -> tuple[str, ...]:
    if face := form["face"]:
        signer = "Signed" if face["word"] == "Cancelled" else "By"
        return face["word"], when(face["time"]), f"{signer}: {face['by'] or 'name not recorded'}"
    if (lapsed := form["lapsed"]) and _kind(form).stamped_when_lapsed:
        return "Out of force", f"{when(lapsed['time'])}: {lapsed['why']}", "Its withdrawal is not on record"
    return ()
