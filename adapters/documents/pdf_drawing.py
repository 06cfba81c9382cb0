"""A drawing on a PDF page: the same shapes that the console shows as SVG."""

from collections.abc import Iterable
from itertools import pairwise

from reportlab.lib.colors import HexColor
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from adapters.documents import fonts
from projections.drawing.shapes import THEMES, Box, Disc, Drawing, Shape, Thing, Words, width_of

INKS = {name: HexColor(colour) for name, colour in THEMES["light"].items()}


class Picture(Flowable):
    """Fills the width of the page. A tall drawing goes on over the page, at one of its own breaks."""

    def __init__(self, drawing: Drawing, width: float, tallest: float, part: tuple[float, float] | None = None) -> None:
        super().__init__()
        self.drawing, self.room, self.tallest = drawing, width, tallest
        self.top: float = part[0] if part else 0
        self.foot: float = part[1] if part else drawing.height
        # What cannot be broken must fit a page, however small that makes it.
        edges = [0, *drawing.breaks, drawing.height]
        self.scale = min(width / drawing.width, tallest / max(b - a for a, b in pairwise(edges)))
        self.width, self.height = drawing.width * self.scale, (self.foot - self.top) * self.scale

    def split(self, aW: float, aH: float) -> list[Flowable]:
        fitting = [y for y in self.drawing.breaks if self.top < y < self.foot and (y - self.top) * self.scale <= aH]
        if not fitting:
            return []
        parts = ((self.top, fitting[-1]), (fitting[-1], self.foot))
        return [Picture(self.drawing, self.room, self.tallest, part) for part in parts]

    def draw(self) -> None:
        canvas = self.canv
        canvas.translate(0, self.height + self.top * self.scale)
        canvas.scale(self.scale, self.scale)
        self._draw(canvas, self.drawing.shapes)

    def _draw(self, canvas: Canvas, shapes: Iterable[Shape]) -> None:
        for shape in shapes:
            if isinstance(shape, Thing):
                self._draw(canvas, shape.shapes)
                continue
            y = shape.y if isinstance(shape, Words | Box | Disc) else shape.points[0][1]
            if not (self.top <= y < self.foot):
                continue
            if isinstance(shape, Words):
                _words(canvas, shape)
                continue
            stroke, fill = int(bool(shape.stroke)), int(bool(shape.fill))
            canvas.setStrokeColor(INKS[shape.stroke or "ink"])
            canvas.setFillColor(INKS[shape.fill or "paper"])
            canvas.setLineWidth(shape.weight)
            canvas.setDash([4, 3] if shape.dashed else [])
            if isinstance(shape, Box):
                canvas.rect(shape.x, -shape.y - shape.height, shape.width, shape.height, stroke, fill)
            elif isinstance(shape, Disc):
                canvas.circle(shape.x, -shape.y, shape.radius, stroke, fill)
            else:
                path = canvas.beginPath()
                for number, (x, y) in enumerate(shape.points):
                    (path.lineTo if number else path.moveTo)(x, -y)
                if fill:
                    path.close()
                canvas.drawPath(path, stroke, fill)


def _words(canvas: Canvas, words: Words) -> None:
    text, font = fonts.visible(words.text), fonts.BOLD if words.bold else fonts.REGULAR
    # Code points in place of characters take more room than the drawing allowed.
    room, needed = width_of(words.text, words.size, words.bold), canvas.stringWidth(text, font, words.size)
    canvas.setFont(font, words.size * max(min(room / (needed or 1), 1.08), 0.4))
    canvas.setFillColor(INKS[words.fill])
    draw = {"start": canvas.drawString, "middle": canvas.drawCentredString, "end": canvas.drawRightString}
    draw[words.anchor](words.x, -words.y, text)
