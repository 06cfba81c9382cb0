"""The symbols of a track diagram. Each state has a shape of its own, so that colour is never the only sign.

`way` is 1 for a train heading right, which is down, and -1 for up.
"""

from projections.drawing.shapes import Box, Disc, Ink, Path, Shape, Words, dashes, segment, width_of

HEAD = 8
TRAIN_TEXT = 13


def track(left: float, right: float, y: float, shows: str | None) -> Shape:
    if shows == "occupied":
        return Box(left, y - 6, right - left, 12, None, "red")
    if shows == "clear":
        return segment(left, y, right, y, "soft", 4)
    return Box(left, y - 3.5, right - left, 7, "amber", None, 1.2, dashed=True)


def joint(x: float, y: float) -> Shape:
    return segment(x, y - 7, x, y + 7, "ink", 1.2)


def signal_head(x: float, y: float, shows: str | None, *, sleeved: bool = False, shunt: bool = False) -> list[Shape]:
    """As on a signalling plan, a level bar is stop and an upright bar is proceed."""
    ink: Ink = "amber" if shows is None else "green" if shows == "proceed" else "red"
    fill: Ink = ink if shows else "paper"
    shapes: list[Shape] = [Box(x - 11.5, y - 11.5, 23, 23, "blue", "paper", 2.5)] if sleeved else []
    if shunt:
        corners = ((x - 9, y), (x, y - 9), (x + 9, y), (x, y + 9))
        shapes.append(Path(corners, ink, 1.2, fill, dashed=not shows))
    else:
        shapes.append(Disc(x, y, HEAD, ink, fill, 1.2, dashed=not shows))
    if shows is None:
        return [*shapes, Words(x, y + 4, "?", 12, "amber", "middle", bold=True)]
    across, up = (0, 5) if shows == "proceed" else (5, 0)
    return [*shapes, segment(x - across, y - up, x + across, y + up, "paper", 2.6)]


def turnout(x: float, y: float, way: int, side: int, shows: str | None, *, secured: bool = False) -> list[Shape]:
    """Points with their toe at `x`, and both legs running 34 along `way`. The leg that is not set has a gap."""
    far, out = x + 34 * way, y + 15 * side
    knee = x + 20 * way
    ink: Ink = "soft" if shows in ("normal", "reverse") else "red" if shows else "amber"
    if shows == "normal":
        legs = [segment(x, y, far, y, ink, 4), Path(((x + 11 * way, y + 8 * side), (knee, out), (far, out)), ink, 1.5)]
    elif shows == "reverse":
        legs = [Path(((x, y), (knee, out), (far, out)), ink, 4), segment(x + 17 * way, y, far, y, ink, 1.5)]
    else:
        legs = [dashes(x, y, far, y, ink, 2), Path(((x, y), (knee, out), (far, out)), ink, 2, dashed=True)]
    return [*legs, Box(x - 4, y - 6, 8, 12, "paper", "blue", 1)] if secured else [*legs]


def train_width(label: str) -> float:
    return width_of(label, TRAIN_TEXT, bold=True) + 22


def train(x: float, y: float, label: str, way: int, *, detected: bool) -> list[Shape]:
    """A berth centred on `x`, pointed the way that the train runs. It is hollow if only the register places it."""
    half = train_width(label) / 2
    nose, tail, shoulder = x + half * (way or 1), x - half * (way or 1), x + (half - 9 * abs(way)) * (way or 1)
    outline = ((tail, y - 11), (shoulder, y - 11), (nose, y), (shoulder, y + 11), (tail, y + 11))
    body = Path(outline, "paper", 1.5, "ink") if detected else Path(outline, "ink", 2, "paper")
    return [body, Words(x - 3 * way, y + 4.5, label, TRAIN_TEXT, "paper" if detected else "ink", "middle", bold=True)]


def signal_box(x: float, y: float, *, attended: bool) -> list[Shape]:
    """The frame is a line, and the dot is the signaller who stands at it."""
    shapes: list[Shape] = [Box(x - 11, y - 8, 22, 16, "ink", "paper", 1.3), segment(x - 7, y + 3.5, x + 7, y + 3.5)]
    return [*shapes, Disc(x, y - 2.5, 2.6, None, "ink")] if attended else shapes


def crossing(x: float, y: float, ink: Ink) -> list[Shape]:
    return [segment(x - 7, y - 6, x + 7, y + 6, ink, 2.2), segment(x - 7, y + 6, x + 7, y - 6, ink, 2.2)]


def flag(x: float, y: float, way: int) -> Shape:
    return Path(((x, y - 7), (x + 17 * way, y), (x, y + 7)), "red", 1, "red")


def obstructed(left: float, right: float, y: float) -> list[Shape]:
    hatching = [segment(x, y + 9, x + 9, y - 9, "amber", 1) for x in range(int(left) + 2, int(right) - 9, 14)]
    return [Box(left, y - 9, right - left, 18, None, "wash"), *hatching]


def arrow(x: float, y: float, way: int, ink: Ink = "soft") -> list[Shape]:
    tip = x + 9 * way
    head = Path(((tip, y), (tip - 7 * way, y - 4), (tip - 7 * way, y + 4)), None, fill=ink)
    return [segment(x - 9 * way, y, tip - 5 * way, y, ink), head]


def pilot(x: float, y: float) -> list[Shape]:
    return [Disc(x, y, 8, "paper", "blue", 1), Words(x, y + 4, "P", 11, "paper", "middle", bold=True)]


def lock(x: float, y: float, shows: str | None, *, key: bool) -> list[Shape]:
    """A staff or key, upright in its lock or lifted clear of it."""
    ink: Ink = "soft" if shows == "in" else "amber"
    socket = Path(((x - 6, y + 2), (x - 6, y + 11), (x + 6, y + 11), (x + 6, y + 2)), ink, dashed=not shows)
    if shows is None:
        return [socket, Words(x, y + 3, "?", 13, ink, "middle", bold=True)]
    top, foot = ((x, y - 7), (x, y + 9)) if shows == "in" else ((x - 8, y - 6), (x + 10, y - 6))
    held: list[Shape] = [socket, Path((top, foot), ink, 2.2 if key else 4)]
    return [*held, Disc(*top, 3.5, ink, "paper", 2)] if key else held


def switch(x: float, y: float, shows: str | None) -> list[Shape]:
    if shows is None:
        return signal_head(x, y, None)
    ink: Ink = "soft" if shows == "normal" else "amber"
    lean = 0 if shows == "normal" else 6
    return [Disc(x, y, HEAD, ink), segment(x - lean, y + 8 - lean / 3, x + lean, y - 8 + lean / 3, ink, 3)]
