"""A section's track diagram, as the console and the incident report both show it."""

from collections.abc import Iterator

from domain.facts import UNKNOWN, Fact
from domain.layout import Line
from domain.messages.operations import post
from domain.rules import traffic
from domain.rules.shelf import under
from domain.scene import Scene
from domain.words import counted, listed
from projections.drawing import symbols
from projections.drawing.panel import Sheet, indications, station_panel
from projections.drawing.placing import EDGE, Strips, place_along
from projections.drawing.running_line import RunningLine, way_of
from projections.drawing.shapes import (
    Anchor,
    Box,
    Drawing,
    Ink,
    Shape,
    Thing,
    Words,
    dashes,
    segment,
    shortened,
    width_of,
    wrapped,
)
from projections.railway_state import AT_REST, EQUIPMENT, facts, obstruction, pilot_seen

WIDTH = 960
WIDTHS = range(320, 4001)
_NOTED = {
    "working": "{name} working {state}: {detail}",
    "work": "Work on track {name} {state}: {detail}",
    "authority": "Authority {name}: {state}; {detail}",
    "berth": "Berth {name}: {state}",
}


def diagram(scene: Scene, width: int = WIDTH) -> Drawing:
    """A section too long for `width` goes on in further rows."""
    plan, sheet, known = scene.plan, Sheet(width), facts(scene)
    _heading(sheet, scene, known)
    if plan.ends:
        strips = Strips(plan, width)
        for row in range(strips.count):
            _row(sheet, scene, strips, row)
        drawn = {*plan.signals, *(turnout.name for each in strips.turnouts.values() for turnout in each)}
        others = [name for name, kind in plan.equipment.items() if kind != "track" and name not in drawn]
        indications(sheet, scene, sorted(others, key=lambda name: plan.equipment[name], reverse=True))
    else:
        station_panel(sheet, scene)
    _notes(sheet, scene, known)
    title = f"Track diagram of {plan.section.name}"
    return Drawing(width, sheet.y + 8, title, _described(known), sheet.shapes, tuple(sheet.breaks))


def _described(known: list[Fact]) -> str:
    said = [f"{fact.kind} {fact.name}: {fact.state}" for fact in known if fact.state not in AT_REST]
    resting = len(known) - len(said)
    return "; ".join(
        [*said, f"{counted(resting, 'other item')} at rest: clear, at stop, normal, locked in or unattended."]
    )


def _heading(sheet: Sheet, scene: Scene, known: list[Fact]) -> None:
    room = sheet.width - 2 * EDGE
    for text in wrapped(scene.plan.section.name, room, 16, bold=True):
        sheet.y += 21
        sheet.shapes.append(Words(EDGE, sheet.y + 2, text, 16, bold=True))
    unknown = sum(fact.state == UNKNOWN and fact.kind in EQUIPMENT.values() for fact in known)
    if unknown:
        warning = f"{'FEED LOST: ' if scene.state.feed_lost else ''}{unknown} UNKNOWN"
        size = width_of(warning, 12, bold=True) + 16
        sheet.y += 0 if width_of(text, 16, bold=True) + size + 12 < room else 26
        left, y = sheet.width - EDGE - size, sheet.y
        words = Words(left + size / 2, y + 1, warning, 12, "amber", "middle", bold=True)
        frame = Box(left, y - 13, size, 20, "amber", "wash", dashed=True)
        sheet.shapes.append(Thing("warning", "equipment", warning.lower(), [frame, words]))
    sheet.y += 12


def _row(sheet: Sheet, scene: Scene, strips: Strips, row: int) -> None:
    if row:
        sheet.shapes.append(segment(EDGE, sheet.y, sheet.width - EDGE, sheet.y, "faint", 1))
        sheet.y += 6
    plan, under = scene.plan, len(sheet.shapes)
    places = [(place, *strips.at(place_along(plan, place) or 0)) for place in plan.places]
    here = [(place, x) for place, its_row, x in places if its_row == row]
    gap = strips.length * strips.span / (len(places) - 1)
    sheet.y += max((_place(sheet, scene, place, x, gap) for place, x in here), default=0)
    for line in plan.lines.values():
        running = RunningLine(scene, line, strips, row)
        _caption(sheet, scene, line, strips)
        y = sheet.y + running.above
        # Only a tick at each line, which cannot run through a label.
        between = [x for place, x in here if place not in plan.ends]
        sheet.shapes[under:under] = [dashes(x, y - 14, x, y + 12) for x in between]
        sheet.shapes += running.shapes(y)
        sheet.y = y + running.below
    sheet.y += 6
    sheet.may_break()


def _place(sheet: Sheet, scene: Scene, place: str, x: float, gap: float) -> float:
    """A box, its name, and who and what is there. Gives the height that it takes."""
    attendant = scene.holder(post("signaller", place))
    has_pilot = pilot_seen(scene).at == place
    room = min(gap * 0.62, 260, (sheet.width - 2 * EDGE) / 1.5)
    anchor: Anchor = "start" if x - room / 2 < EDGE else "end" if x + room / 2 > sheet.width - EDGE else "middle"
    inset = {"start": max(EDGE, x - 11), "end": min(sheet.width - EDGE, x + 11), "middle": x}[anchor]
    lines: list[tuple[str, float, Ink, bool]] = [(text, 13, "ink", True) for text in wrapped(place, room, 13, True)]
    said = list(_at_place(scene, place, attendant))
    lines += [(text, 11, ink, ink != "soft") for note, ink in said for text in wrapped(note, room, 11, ink != "soft")]
    shapes: list[Shape] = symbols.signal_box(x, sheet.y + 12, attended=attendant is not None)
    shapes += symbols.pilot(x + (-24 if anchor == "end" else 24), sheet.y + 12) if has_pilot else []
    y = sheet.y + 22
    for text, size, ink, bold in lines:
        y += size + 2
        shapes.append(Words(inset, y, text, size, ink, anchor, bold))
    told = [note for note, _ in said] + ["the pilot is here"] * has_pilot
    sheet.shapes.append(Thing("place", place, ", ".join(told) or "nobody on duty", shapes))
    # Room for one note is always kept, so that the lines stay put when someone signs on.
    return y - sheet.y + (6 if said else 19)


def _at_place(scene: Scene, place: str, attendant: str | None) -> Iterator[tuple[str, Ink]]:
    state = scene.state
    if attendant:
        yield attendant, "soft"
    if place in state.switched_out:
        yield "switched out", "amber"
    for book in under(scene).in_turn:
        yield from book.display.at_place(scene, place, attendant)


def _caption(sheet: Sheet, scene: Scene, line: Line, strips: Strips) -> None:
    blocked, single = obstruction(scene) or ((), "")
    possible: list[tuple[bool, str, Ink]] = [
        (not line.tracks, "no track circuits", "soft"),
        (line.id in blocked, "OBSTRUCTED", "red"),
        (line.id == single, "SINGLE LINE", "blue"),
        (bool(traffic.works_on(scene, line.id)), "WORK ON TRACK", "amber"),
    ]
    tags = [(text, ink) for applies, text, ink in possible if applies]
    name = shortened(line.name, strips.length * 0.8, 12, bold=True)
    y, x = sheet.y + 16, strips.left + width_of(name, 12, bold=True) + 8
    sheet.shapes.append(Words(strips.left, y, name, 12, "soft", bold=True))
    if line.normal_direction:
        sheet.shapes += symbols.arrow(x + 9, y - 4, way_of(line.normal_direction))
        x += 28
    for text, ink in tags:
        size = width_of(text, 11, bold=True) + 10
        if x + size > sheet.width - EDGE:
            x, y = strips.left, y + 20
        if ink != "soft":
            sheet.shapes.append(Box(x, y - 12, size, 16, None, ink))
        words = Words(x + size / 2, y, text, 11, ink if ink == "soft" else "paper", "middle", ink != "soft")
        sheet.shapes.append(words)
        x += size + 6
    sheet.y = y + 5


def _notes(sheet: Sheet, scene: Scene, known: list[Fact]) -> None:
    """What has no symbol, in words."""
    # A panel has its berths already, and an obstructed line its flags.
    drawn = {"berth": not scene.plan.ends, "protection": bool(scene.plan.ends and obstruction(scene))}
    wordings = _NOTED | {kind: text for display in under(scene).displays for kind, text in display.notes.items()}
    noted = [fact for fact in known if fact.kind in wordings and not drawn.get(fact.kind)]
    # "Single line, controller" tells the two kinds of working apart in a list, but does not read as a sentence.
    noted = [fact._replace(name=fact.name.partition(",")[0]) if fact.kind == "working" else fact for fact in noted]
    notes = [wordings[fact.kind].format_map(fact._asdict()).removesuffix(": ").removesuffix("; ") for fact in noted]
    for kind, lead in (("sleeve", "Sleeved"), ("clip", "Points secured")):
        if names := [scene.plan.name_of(fact.name) for fact in known if fact.kind == kind]:
            notes.append(f"{lead}: {listed(names)}")
    for note in notes:
        for text in wrapped(note[0].upper() + note[1:], sheet.width - 2 * EDGE, 12):
            sheet.shapes.append(Words(EDGE, sheet.y + 13, text))
            sheet.y += 17
            sheet.may_break()


def key(width: int = WIDTH) -> Drawing:
    """What the symbols mean."""

    def entries(x: float, y: float) -> dict[str, list[Shape]]:
        return {
            "track clear": [symbols.track(x - 18, x + 18, y, "clear")],
            "track occupied": [symbols.track(x - 18, x + 18, y, "occupied")],
            "track unknown": [symbols.track(x - 18, x + 18, y, None)],
            "line obstructed": symbols.obstructed(x - 20, x + 21, y),
            "protection": [symbols.flag(x - 8, y, 1)],
            "signal at stop": symbols.signal_head(x, y, "stop"),
            "signal at proceed": symbols.signal_head(x, y, "proceed"),
            "signal unknown": symbols.signal_head(x, y, None),
            "signal sleeved": symbols.signal_head(x, y, "stop", sleeved=True),
            "shunt signal": symbols.signal_head(x, y, "stop", shunt=True),
            "points normal": symbols.turnout(x - 17, y + 7, 1, -1, "normal"),
            "points reverse": symbols.turnout(x - 17, y + 7, 1, -1, "reverse"),
            "points secured": symbols.turnout(x - 17, y + 7, 1, -1, "normal", secured=True),
            "train, detected": symbols.train(x, y, "12", 1, detected=True),
            "train, by register": symbols.train(x, y, "12", 1, detected=False),
            "box, attended": symbols.signal_box(x, y, attended=True),
            "box, nobody on duty": symbols.signal_box(x, y, attended=False),
            "the pilot": symbols.pilot(x, y),
        }

    sheet, names = Sheet(width), list(entries(0, 0))
    for name, (x, y, _) in zip(names, sheet.cells(len(names), 160, 30), strict=True):
        sheet.shapes += [*entries(x + 21, y + 18)[name], Words(x + 48, y + 22, name, 11, "soft")]
    return Drawing(width, sheet.y + 6, "Key to the track diagrams", f"Symbols for: {'; '.join(names)}.", sheet.shapes)
