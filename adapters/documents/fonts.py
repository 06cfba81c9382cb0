"""The typeface of every PDF. It covers Latin with its accents and macrons, Greek and Cyrillic."""

import unicodedata
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from xml.sax.saxutils import escape

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from domain.errors import SafeworkingError

REGULAR = "SourceSansPro-Regular"
BOLD = "SourceSansPro-Bold"


@cache
def load() -> frozenset[int]:
    """Registers `REGULAR` and `BOLD` with reportlab, and gives the code points that both can show."""
    spec = find_spec("font_source_sans_pro")
    if spec is None or spec.origin is None:
        raise SafeworkingError("the font for PDFs is missing. Install the package font-source-sans-pro.")
    faces = [TTFont(name, str(Path(spec.origin).parent / "files" / f"{name}.ttf")) for name in (REGULAR, BOLD)]
    for face in faces:
        pdfmetrics.registerFont(face)
    pdfmetrics.registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD, italic=REGULAR, boldItalic=BOLD)
    shared = set.intersection(*(set(face.face.charToGlyph) for face in faces))
    # A character that prints as nothing could make two names look alike.
    return frozenset(point for point in shared if unicodedata.category(chr(point))[0] != "C")


def visible(text: str) -> str:
    """For a canvas. A character that the typeface lacks is shown as its code point, and never dropped."""
    shown = load()
    composed = unicodedata.normalize("NFC", text)
    return "".join(char if ord(char) in shown else f"[U+{ord(char):04X}]" for char in composed)


def markup(text: str) -> str:
    """For a `Paragraph`. Markup characters come out as typed, and line breaks are kept."""
    return "<br/>".join(escape(visible(line.replace("\t", " "))) for line in text.replace("\r\n", "\n").split("\n"))
