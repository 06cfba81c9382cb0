"""A report as an A4 PDF."""

import io
from collections.abc import Iterator
from functools import cache
from typing import Any

from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas

from adapters.documents import fonts
from adapters.documents.pdf_drawing import INKS, Picture
from adapters.documents.report import Block, Figure, Report, Table

MARGIN = 42
WIDTH = A4[0] - 2 * MARGIN - 12  # a frame pads itself by 6 each side
TALLEST = A4[1] - 2 * MARGIN - 130
# reportlab measures all that is left of a table at each page, so a long one goes in pieces.
ROWS_A_TABLE = 400
SHADE = HexColor("#f2f4f6")
TONES = {"alarm": HexColor("#fdecec"), "doubt": INKS["wash"], "void": SHADE}


@cache
def _styles() -> dict[str, ParagraphStyle]:
    fonts.load()

    def style(size: float, font: str = fonts.REGULAR, **more: Any) -> ParagraphStyle:
        return ParagraphStyle(
            "", fontName=font, fontSize=size, leading=size * 1.25, **{"textColor": INKS["ink"]} | more
        )

    return {
        "title": style(20, fonts.BOLD),
        "heading": style(14, fonts.BOLD, spaceBefore=16, spaceAfter=5),
        "subheading": style(10.5, fonts.BOLD, spaceBefore=10, spaceAfter=2),
        "caption": style(9.5, fonts.BOLD, spaceBefore=10, spaceAfter=3),
        "plain": style(10, spaceAfter=4),
        "note": style(8.5, spaceAfter=4, textColor=INKS["soft"]),
        "verbatim": style(8, spaceBefore=8, spaceAfter=10, backColor=SHADE, borderPadding=4),
        "cell": style(8.5),
        "bold cell": style(8.5, fonts.BOLD),
    }


def paragraph(text: str, style: str) -> platypus.Paragraph:
    return platypus.Paragraph(fonts.markup(text), _styles()[style])


def report_pdf(report: Report) -> bytes:
    story: list[platypus.Flowable] = [paragraph(report.title, "title"), paragraph(report.subtitle, "plain")]
    for number, part in enumerate(report.parts, 1):
        pieces = [list(_flowables(block)) for block in part.blocks]
        # A heading keeps with the room that what follows it needs.
        first = pieces[0][0] if pieces else None
        room = (first.height if isinstance(first, platypus.CondPageBreak) else 50) + 50
        story += [platypus.CondPageBreak(room), paragraph(f"{number}. {part.heading}", "heading")]
        story += [flowable for piece in pieces for flowable in piece]

    def foot(canvas: Canvas, _: object) -> None:
        canvas.setFont(fonts.REGULAR, 7.5)
        canvas.setFillColor(INKS["soft"])
        canvas.drawString(MARGIN + 6, 26, fonts.visible(report.footer))
        canvas.drawRightString(A4[0] - MARGIN - 6, 26, f"Page {canvas.getPageNumber()}")

    file = io.BytesIO()
    margins: dict[str, Any] = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), MARGIN)
    document = platypus.SimpleDocTemplate(
        file, pagesize=A4, title=report.title, author="safeworking", lang="en", initialFontName=fonts.REGULAR, **margins
    )
    document.build(story, onFirstPage=foot, onLaterPages=foot)
    return file.getvalue()


def _flowables(block: Block) -> Iterator[platypus.Flowable]:
    if isinstance(block, Figure):
        picture, caption = Picture(block.drawing, WIDTH, TALLEST), paragraph(block.caption, "caption")
        needed = min(picture.height + caption.wrap(WIDTH, TALLEST)[1] + 16, TALLEST + 50)
        yield from (platypus.CondPageBreak(needed), caption, picture)
    elif isinstance(block, Table):
        for first in range(0, len(block.rows), ROWS_A_TABLE):
            yield _table(block._replace(rows=block.rows[first : first + ROWS_A_TABLE]))
        yield platypus.Spacer(0, 6)
    else:
        yield from [platypus.CondPageBreak(90)] * (block.style == "subheading")
        yield paragraph(block.text, block.style)


def _table(table: Table) -> platypus.Flowable:
    headed = int(bool(table.headings))
    cells = [[paragraph(text, "bold cell") for text in table.headings]] * headed + [
        [paragraph(text, "cell" if headed or column else "bold cell") for column, text in enumerate(row.cells)]
        for row in table.rows
    ]
    shaded = [(0, SHADE)] * headed + [
        (n, TONES[row.tone]) for n, row in enumerate(table.rows, headed) if row.tone in TONES
    ]
    style: list[Any] = [
        ("FONTNAME", (0, 0), (-1, -1), fonts.REGULAR),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LINEBELOW", (0, 0), (-1, -1), 0.3, INKS["faint"]),
        *((side, (0, 0), (-1, -1), 4) for side in ("LEFTPADDING", "RIGHTPADDING")),
        *((side, (0, 0), (-1, -1), 2) for side in ("TOPPADDING", "BOTTOMPADDING")),
        *(("BACKGROUND", (0, number), (-1, number), colour) for number, colour in shaded),
    ]
    widths = [WIDTH * share / 100 for share in table.shares]
    return platypus.LongTable(cells, widths, style=style, repeatRows=headed, splitInRow=30)
