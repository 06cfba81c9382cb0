"""Lays out a train register as the pages of a book."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby, islice
from typing import Any

from reportlab import platypus

from adapters.documents import fonts
from adapters.documents.stationery import GREY, RED, Sheet, band, grid, heading, masthead, text
from domain.errors import BadInput
from domain.times import DAWN, NEVER, local
from domain.words import listed
from safeworking.paperwork.registers import Row, clock, margin_note, register_rows, sections_of, written_time
from safeworking.queries.question import Question

MOST_ENTRIES = 20_000
# reportlab measures all that is left of a table at each page, so a long day goes in pieces.
_ROWS_A_TABLE = 300
_HEADINGS = ("Time", "Train", "Up or down", "Departed", "Arrived or passed", "Pilot", "Entry", "By", "Ledger entry")
_WIDTHS = (41, 42, 31, 47, 47, 27, 186, 58, 40)
_KEY = "P.A: the pilot accompanied the train. P.D: the pilot despatched it. Departed: when it entered the section."


def register_sheet(question: Question) -> Sheet:
    rows = list(islice(register_rows(question), MOST_ENTRIES + 1))
    if len(rows) > MOST_ENTRIES:
        full = clock(rows[-1]["time"])
        raise BadInput(f"a PDF takes {MOST_ENTRIES:,} entries, and is full by {full}. Shorten the period, or use CSV.")
    sections, zone = sections_of(question), question.railways.zone
    title, whose = ("Train register", question.location) if question.location else ("Permanent record", sections[0])
    start = "the start of the record" if question.start == DAWN else local(question.start, zone, whole=True)
    end = "the end of the record" if question.end == NEVER else local(question.end, zone, whole=True)
    under = "One box's entries" if question.location else "Every entry for the section"
    story = [
        masthead(question.railways.latest.layout.network, title, under, whose, ""),
        band(f"From {start} to {end}", listed(sections)),
        *(_days(rows) if rows else [text("Nothing was entered in this period.", "order")]),
    ]
    return Sheet(f"{title}: {whose}", story, [f"{title}: {whose[:60]}. {_KEY}"])


def _days(rows: Sequence[Row]) -> Iterator[platypus.Flowable]:
    # A change of the clocks starts a table too, so that no time on the page is in doubt.
    for (date, offset), day in groupby(rows, key=lambda row: (row["time"][:10], row["time"][-6:])):
        start = datetime.fromisoformat(date)
        yield from heading(f"{start:%A} {start.day} {start:%B %Y} (UTC{offset})")
        lines = list(day)
        yield from (_table(lines[first : first + _ROWS_A_TABLE]) for first in range(0, len(lines), _ROWS_A_TABLE))


def _table(rows: Sequence[Row]) -> platypus.Flowable:
    cells: list[list[Any]] = [[text(name, "label") for name in _HEADINGS]]
    style: list[Any] = [(side, (0, 0), (-1, -1), 2) for side in ("TOPPADDING", "BOTTOMPADDING")]
    style += [("FONT", (0, 1), (2, -1), fonts.REGULAR, 8.5, 10.4), ("FONT", (3, 1), (5, -1), fonts.BOLD, 8.5, 10.4)]
    style += [("FONT", (-1, 1), (-1, -1), fonts.REGULAR, 8, 10.4), ("TEXTCOLOR", (-1, 1), (-1, -1), GREY)]
    for row in rows:
        if row["heading"]:
            across = ((0, len(cells)), (-1, len(cells)))
            style += [("SPAN", *across), ("LINEABOVE", *across, 1.8, RED), ("LINEBELOW", *across, 0.6, RED)]
            style.append(("NOSPLIT", across[0], (-1, len(cells) + 1)))
            cells.append([text(row["heading"].upper(), "ruled"), *[""] * (len(_HEADINGS) - 1)])
        cells.append(_cells(row))
    return grid(cells, _WIDTHS, *style, head=1)


def _cells(row: Row) -> list[Any]:
    struck, note = row["status"] == "struck through", margin_note(row)

    def cell(words: str | None, style: str = "cell") -> Any:
        return text(words, style, struck=struck) if words else ""

    def short(words: str | None, style: str = "cell") -> Any:
        """Our own words need no paragraph unless they must wrap, and a book of paragraphs is slow to set."""
        return cell(words, style) if struck or " " in (words or "") else words or ""

    entry = [cell(row["entry"]), *([text(note, "caution")] if note else [])]
    return [
        short(written_time(row, "time", row["time"])),
        cell(row["train"], "bold cell"),
        short(row["direction"]),
        *(short(written_time(row, name, row["time"]), "bold cell") for name in ("departed", "arrived")),
        short(row["pilot"], "bold cell"),
        entry[::-1] if row["status"] == "refused" else entry,
        cell(row["by"]),
        str(row["position"] or ""),
    ]
