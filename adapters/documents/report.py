"""A report as plain parts, so that its HTML and its PDF say the same. All text is as typed, and never markup."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from projections.drawing.shapes import Drawing


class Prose(NamedTuple):
    text: str
    style: Literal["plain", "subheading", "note", "verbatim"] = "plain"


class Row(NamedTuple):
    cells: Sequence[str]
    # Only underlines what the words already say.
    tone: Literal["plain", "alarm", "doubt", "void"] = "plain"


class Table(NamedTuple):
    """With no headings, the first cell of each row is its heading. `shares` are of the page's width."""

    headings: Sequence[str]
    shares: Sequence[int]
    rows: Sequence[Row]


class Figure(NamedTuple):
    caption: str
    drawing: Drawing


Block = Prose | Table | Figure


class Part(NamedTuple):
    heading: str
    blocks: Sequence[Block]


class Report(NamedTuple):
    title: str
    subtitle: str
    parts: Sequence[Part]
    # What every page carries, so that a loose one can be traced.
    footer: str
