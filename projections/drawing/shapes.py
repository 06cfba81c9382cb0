"""The shapes that every drawing is made of. y runs down the page, and colours are named inks."""

import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

Ink = Literal["paper", "ink", "soft", "faint", "red", "green", "amber", "blue", "wash"]
Anchor = Literal["start", "middle", "end"]
Point = tuple[float, float]

THEMES: dict[str, dict[Ink, str]] = {
    "light": {
        "paper": "#ffffff",
        "ink": "#16202a",
        "soft": "#55616d",
        "faint": "#c5ccd3",
        "red": "#c4161c",
        "green": "#0b7a3b",
        "amber": "#945200",
        "blue": "#1357b8",
        "wash": "#fdf0d5",
    },
    "dark": {
        "paper": "#10161d",
        "ink": "#eef2f6",
        "soft": "#a3afbb",
        "faint": "#3a4652",
        "red": "#ff6b66",
        "green": "#43d17f",
        "amber": "#ffbf47",
        "blue": "#7ab8ff",
        "wash": "#352a12",
    },
}


class Path(NamedTuple):
    """Straight lines through the points. With a `fill` it is closed."""

    points: tuple[Point, ...]
    stroke: Ink | None = "ink"
    weight: float = 1.5
    fill: Ink | None = None
    dashed: bool = False


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    stroke: Ink | None = "ink"
    fill: Ink | None = None
    weight: float = 1.5
    dashed: bool = False


class Disc(NamedTuple):
    x: float
    y: float
    radius: float
    stroke: Ink | None = "ink"
    fill: Ink | None = None
    weight: float = 1.5
    dashed: bool = False


class Words(NamedTuple):
    """`y` is the baseline."""

    x: float
    y: float
    text: str
    size: float = 12
    fill: Ink = "ink"
    anchor: Anchor = "start"
    bold: bool = False


class Thing(NamedTuple):
    """The shapes of one thing on the railway, with its name in full and its state."""

    kind: str
    name: str
    state: str
    shapes: "list[Shape]"


Shape = Path | Box | Disc | Words | Thing


class Drawing(NamedTuple):
    width: float
    height: float
    title: str
    # All that the picture says, for someone who cannot see it.
    description: str
    shapes: list[Shape]
    # Heights at which a page may end without cutting anything.
    breaks: tuple[float, ...] = ()


def segment(x1: float, y1: float, x2: float, y2: float, ink: Ink = "ink", weight: float = 1.5) -> Path:
    return Path(((x1, y1), (x2, y2)), ink, weight)


def dashes(x1: float, y1: float, x2: float, y2: float, ink: Ink = "soft", weight: float = 1) -> Path:
    return Path(((x1, y1), (x2, y2)), ink, weight, dashed=True)


@lru_cache(maxsize=8192)
def _ems(text: str) -> float:
    def em(char: str) -> float:
        if char in "MWmw@%…" or unicodedata.east_asian_width(char) in "WF":
            return 1
        return 0.34 if char in " .,:;'!|Iijlft()" else 0.71 if char.isupper() else 0.6

    return sum(map(em, text))


def width_of(text: str, size: float, bold: bool = False) -> float:
    """Room enough for text in any common sans-serif face. The server cannot know which a browser will use."""
    return _ems(text) * size * (1.08 if bold else 1)


def shortened(text: str, room: float, size: float, bold: bool = False) -> str:
    """Loses its middle if it must, since names that start alike differ at their ends."""
    keep, short = min(len(text), int(room / size / 0.34)), text
    while keep > 2 and width_of(short, size, bold) > room:
        keep -= 1
        short = f"{text[: keep - keep // 2]}…{text[-(keep // 2) :]}"
    return short


def wrapped(text: str, room: float, size: float, bold: bool = False) -> list[str]:
    """Lines that fit, with nothing left out."""
    if width_of(text, size, bold) <= room:
        return [text]
    lines = [""]
    for word in text.split():
        if width_of(joined := f"{lines[-1]} {word}".lstrip(), size, bold) <= room:
            lines[-1] = joined
            continue
        if lines[-1]:
            lines.append("")
        for char in word:
            if lines[-1] and width_of(lines[-1] + char, size, bold) > room:
                lines.append("")
            lines[-1] += char
    return lines


class Lanes:
    """Gives each label the nearest row in which it overlaps no other."""

    def __init__(self, most: int | None = None) -> None:
        """Once `most` lanes are full, a label is given the number `most`, and is not remembered."""
        self.most = most
        self.taken: list[list[tuple[float, float]]] = []

    def take(self, left: float, right: float) -> int:
        for number, spans in enumerate(self.taken):
            if all(right <= start or left >= end for start, end in spans):
                spans.append((left, right))
                return number
        if len(self.taken) == self.most:
            return len(self.taken)
        self.taken.append([(left, right)])
        return len(self.taken) - 1

    def __len__(self) -> int:
        return len(self.taken)
