"""The printed page that forms and registers share: its type, its frame, its foot, and the stamp across its face."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from reportlab import platypus
from reportlab.lib.colors import Color, HexColor, black
from reportlab.lib.enums import TA_CENTER, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas

from adapters.documents import fonts

MARGIN = 40
FOOT = 84
WIDTH = A4[0] - 2 * MARGIN
GREY, RULE, SHADE = HexColor("#4a4f55"), HexColor("#9aa1a9"), HexColor("#eef0f2")
# What was filled in is in blue, as a pen would leave it.
PEN, RED = HexColor("#12306b"), HexColor("#b3141c")
_STAMP_WIDTH = 400
_DISCLAIMER = "Made by safeworking from its ledger. Not a publisher's form, and not itself an authority to move."


@cache
def _styles() -> dict[str, ParagraphStyle]:
    fonts.load()

    def style(size: float, font: str = fonts.REGULAR, colour: Color = black, **more: Any) -> ParagraphStyle:
        return ParagraphStyle("", fontName=font, fontSize=size, leading=size * 1.22, textColor=colour, **more)

    faint = Color(RED.red, RED.green, RED.blue, alpha=0.55)
    return {
        "title": style(18, fonts.BOLD),
        "number": style(22, fonts.BOLD, alignment=TA_CENTER),
        "long number": style(14, fonts.BOLD, alignment=TA_CENTER),
        "serial": style(11, fonts.BOLD, RED, alignment=TA_CENTER),
        "band": style(10, fonts.BOLD),
        "band right": style(10, fonts.BOLD, alignment=TA_RIGHT),
        "heading": style(10, fonts.BOLD, spaceBefore=12, spaceAfter=4),
        "order": style(12, spaceBefore=7),
        "label": style(8, colour=GREY),
        "note": style(8.5, colour=GREY, spaceBefore=6),
        "pen": style(11, fonts.BOLD, PEN),
        "cell": style(8.5),
        "bold cell": style(8.5, fonts.BOLD),
        "ruled": style(10.5, fonts.BOLD, RED, alignment=TA_CENTER),
        "caution": style(8.5, fonts.BOLD, RED),
        "foot": style(7, colour=GREY),
        "stamp": style(46, fonts.BOLD, faint, alignment=TA_CENTER),
        "long stamp": style(30, fonts.BOLD, faint, alignment=TA_CENTER),
        "stamp text": style(13, fonts.BOLD, faint, alignment=TA_CENTER),
    }


def text(words: str | None, style: str, *, struck: bool = False) -> platypus.Paragraph:
    markup = fonts.markup(words or "")
    if struck and markup:  # thinly, so that it can still be read
        markup = f'<strike width="0.35" color="{RED.hexval()}">{markup}</strike>'
    return platypus.Paragraph(markup, _styles()[style])


def grid(cells: Sequence[list[Any]], widths: Sequence[float], *style: Any, head: int = 0) -> platypus.Flowable:
    """A ruled table. `widths` are in proportion, and a row too tall for the page runs on to the next."""
    plain: list[Any] = [
        ("FONTNAME", (0, 0), (-1, -1), fonts.REGULAR),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("INNERGRID", (0, 0), (-1, -1), 0.4, RULE),
        ("BOX", (0, 0), (-1, -1), 0.9, black),
        *((side, (0, 0), (-1, -1), 4) for side in ("LEFTPADDING", "RIGHTPADDING")),
        *([("BACKGROUND", (0, 0), (-1, 0), SHADE)] * head),
    ]
    scaled = [WIDTH * width / sum(widths) for width in widths]
    return platypus.LongTable(cells, scaled, style=[*plain, *style], repeatRows=head, splitInRow=120)


def masthead(over: str, title: str, under: str, number: str, serial: str) -> platypus.Flowable:
    left = [text(over, "label"), text(title.upper(), "title"), text(under, "label")]
    padding = ((side, (0, 0), (-1, -1), 8) for side in ("TOPPADDING", "BOTTOMPADDING", "LEFTPADDING"))
    heavy = (("GRID", (0, 0), (-1, -1), 1.6, black), ("VALIGN", (0, 0), (-1, -1), "MIDDLE"))
    right = [text(number, "number" if len(number) < 10 else "long number"), text(serial, "serial")]
    return grid([[left, right]], (74, 26), *padding, *heavy)


def band(left: str, right: str) -> platypus.Flowable:
    cells = [[text(left, "band"), text(right, "band right")]]
    return grid(cells, (64, 36), ("BACKGROUND", (0, 0), (-1, -1), SHADE))


def boxes(fields: Iterable[tuple[str, str]]) -> platypus.Flowable:
    """Labelled boxes, three to a row. One with much to say has a row to itself."""
    rows: list[list[Any]] = []
    spans: list[Any] = []
    room = 0
    for label, value in fields:
        wide = len(label) > 42 or len(value) > 56
        if wide or not room:
            rows.append([])
            room = 1 if wide else 3
        rows[-1].append([text(label, "label"), text(value, "pen")])
        room -= 1
    for number, row in enumerate(rows):
        spans += [("SPAN", (len(row) - 1, number), (2, number))] * (len(row) < 3)
        row += [""] * (3 - len(row))
    return grid(rows, (1, 1, 1), ("BOTTOMPADDING", (0, 0), (-1, -1), 7), *spans)


def heading(words: str) -> list[platypus.Flowable]:
    return [platypus.CondPageBreak(70), text(words, "heading")]


class Sheet(NamedTuple):
    """A document that starts on a page of its own. Every page of it carries its foot and its stamp."""

    name: str
    story: Sequence[platypus.Flowable]
    foot: Sequence[str]
    # A word, and the lines under it.
    stamp: Sequence[str] = ()


@dataclass
class _Press:
    basis: str
    sheet: Sheet

    def finish_page(self, canvas: Canvas, _: object) -> None:
        lines = [*self.sheet.foot, self.basis, _DISCLAIMER]
        foot = text("\n".join(lines), "foot")
        foot.drawOn(canvas, MARGIN, FOOT - 12 - foot.wrap(WIDTH - 50, FOOT)[1])
        canvas.setStrokeColor(RULE)
        canvas.line(MARGIN, FOOT - 8, MARGIN + WIDTH, FOOT - 8)
        canvas.setFont(fonts.REGULAR, 7)
        canvas.setFillColor(GREY)
        canvas.drawRightString(MARGIN + WIDTH, FOOT - 19, f"Page {canvas.getPageNumber()}")
        if self.sheet.stamp:
            _stamp(canvas, *self.sheet.stamp)


class _Begin(platypus.Flowable):
    def __init__(self, press: _Press, sheet: Sheet) -> None:
        super().__init__()
        self.press, self.sheet = press, sheet

    def draw(self) -> None:
        self.press.sheet, key = self.sheet, f"page {self.canv.getPageNumber()}"
        self.canv.bookmarkPage(key)
        self.canv.addOutlineEntry(self.sheet.name, key)


def _stamp(canvas: Canvas, word: str, *lines: str) -> None:
    parts = [
        text(word.upper(), "stamp" if len(word) < 12 else "long stamp"),
        *(text(line, "stamp text") for line in lines),
    ]
    heights = [part.wrap(_STAMP_WIDTH - 20, A4[1])[1] for part in parts]
    top = sum(heights) / 2
    canvas.saveState()
    canvas.translate(A4[0] / 2, A4[1] * 0.6)
    canvas.rotate(24)
    canvas.setStrokeColor(RED, alpha=0.45)
    for inset, thickness in ((0, 3), (5, 0.8)):
        canvas.setLineWidth(thickness)
        canvas.roundRect(
            inset - _STAMP_WIDTH / 2, inset - top - 14, _STAMP_WIDTH - 2 * inset, 2 * (top + 11 - inset), 6
        )
    for part, height in zip(parts, heights, strict=True):
        part.drawOn(canvas, 10 - _STAMP_WIDTH / 2, top := top - height)
    canvas.restoreState()


def printed(sheets: Sequence[Sheet], basis: str) -> bytes:
    """`basis` says, at the foot of every page, how much of the ledger the pages rest on."""
    press, file = _Press(basis, sheets[0]), io.BytesIO()
    story = [part for sheet in sheets for part in (platypus.PageBreak(), _Begin(press, sheet), *sheet.story)][1:]
    frame = platypus.Frame(MARGIN, FOOT, WIDTH, A4[1] - MARGIN - FOOT, 0, 0, 0, 0)
    page = platypus.PageTemplate(frames=[frame], onPageEnd=press.finish_page)
    about: dict[str, Any] = {"title": sheets[0].name, "author": "safeworking", "initialFontName": fonts.REGULAR}
    platypus.BaseDocTemplate(file, pagesize=A4, pageTemplates=[page], lang="en", **about).build(story)
    return file.getvalue()
