"""A drawing as SVG that needs no style sheet, so that it works under a strict content security policy.

Colours are presentation attributes. A page can recolour them by the classes `fill-INK` and `stroke-INK`.
"""

import re
from functools import cache, lru_cache
from html import escape

from projections.drawing.shapes import THEMES, Box, Disc, Drawing, Ink, Path, Shape, Thing, Words

FONTS = "'Source Sans Pro', 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"
# What XML cannot hold, and what would turn the text around.
_UNFIT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def svg(drawing: Drawing, theme: str = "light") -> str:
    width, height, title = drawing.width, round(drawing.height), _text(drawing.title)
    body = "".join([_element(shape, theme) for shape in drawing.shapes])
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="drawing" role="img" aria-label="{title}" '
        f'viewBox="0 0 {width:g} {height}" width="{width:g}" height="{height}" font-family="{FONTS}">'
        f"<title>{title}</title><desc>{_text(drawing.description)}</desc>"
        f'<rect width="{width:g}" height="{height}" {_paint(theme, "paper", None, 0, False)}/>{body}</svg>'
    )


def legible(text: str) -> str:
    return _UNFIT.sub(lambda match: f"[U+{ord(match[0]):04X}]", text)


def _text(text: str) -> str:
    return escape(legible(text))


@cache
def _paint(theme: str, fill: Ink | None, stroke: Ink | None, weight: float, dashed: bool) -> str:
    inks = THEMES[theme]
    classes = " ".join(f"{use}-{ink}" for use, ink in (("fill", fill), ("stroke", stroke)) if ink)
    outline = f' stroke="{inks[stroke]}" stroke-width="{weight:g}"' if stroke else ""
    dash = ' stroke-dasharray="4 3"' if dashed else ""
    return f'class="{classes}" fill="{inks[fill] if fill else "none"}"{outline}{dash}'


def _element(shape: Shape, theme: str) -> str:
    if isinstance(shape, Thing):
        kind, name, state = shape.kind, _text(shape.name), _text(shape.state)
        inner = "".join([_element(part, theme) for part in shape.shapes])
        return f'<g class="{kind}" data-name="{name}" data-state="{state}"><title>{name}: {state}</title>{inner}</g>'
    return _plain(shape, theme)


@lru_cache(maxsize=32768, typed=True)  # most of a diagram is the same from one event to the next
def _plain(shape: Path | Box | Disc | Words, theme: str) -> str:
    if isinstance(shape, Words):
        more = f' text-anchor="{shape.anchor}"' * (shape.anchor != "start") + ' font-weight="bold"' * shape.bold
        place = f'x="{shape.x:.1f}" y="{shape.y:.1f}" font-size="{shape.size:g}"'
        return f"<text {place}{more} {_paint(theme, shape.fill, None, 0, False)}>{_text(shape.text)}</text>"
    paint = _paint(theme, shape.fill, shape.stroke, shape.weight, shape.dashed)
    if isinstance(shape, Path):
        points = " ".join([f"{x:.1f},{y:.1f}" for x, y in shape.points])
        return f'<{"polygon" if shape.fill else "polyline"} points="{points}" {paint}/>'
    if isinstance(shape, Disc):
        return f'<circle cx="{shape.x:.1f}" cy="{shape.y:.1f}" r="{shape.radius:g}" {paint}/>'
    return f'<rect x="{shape.x:.1f}" y="{shape.y:.1f}" width="{shape.width:.1f}" height="{shape.height:.1f}" {paint}/>'
