"""Equipment that has no place on a line, as rows of named indications."""

from collections.abc import Iterable, Sequence

from domain.facts import UNKNOWN
from domain.scene import Scene
from projections.drawing import symbols
from projections.drawing.placing import EDGE
from projections.drawing.shapes import Box, Ink, Shape, Thing, Words, shortened, width_of
from projections.railway_state import AT_REST, EQUIPMENT

HEADINGS = {
    "signal": "Signals",
    "track": "Tracks",
    "points": "Points",
    "control": "Controls",
    "staff": "Half staffs",
    "release": "Keys",
    "crossing": "Level crossings",
}


class Sheet:
    """A drawing that grows down the page."""

    def __init__(self, width: float) -> None:
        self.width = width
        self.y = 0.0
        self.shapes: list[Shape] = []
        self.breaks: list[float] = []

    def may_break(self) -> None:
        self.breaks.append(self.y)

    def cells(self, count: int, width: float, height: float) -> Iterable[tuple[float, float, float]]:
        """The left, top and width of each cell of a grid that fills the page's width."""
        columns = max(1, int((self.width - 2 * EDGE) // width))
        width = (self.width - 2 * EDGE) / columns
        for number in range(count):
            yield EDGE + number % columns * width, self.y, width
            if number % columns == columns - 1 or number == count - 1:
                self.y += height
                self.may_break()


def indications(sheet: Sheet, scene: Scene, names: Sequence[str]) -> None:
    """Two lines each: the name, and what it is and shows in words."""
    room = min(max([138, *(width_of(_label(scene, name), 12, bold=True) + 58 for name in names)]), 230)
    for name, (x, y, width) in zip(names, sheet.cells(len(names), room, 42), strict=True):
        kind, shows = scene.plan.equipment[name], _shows(scene, name)
        secured = name in scene.state.secured
        said = {None: UNKNOWN, "none": "no detection"}.get(shows, shows) or UNKNOWN
        joined = any(name in joint.halves for joint in scene.state.signalling.joints)
        said += ", secured" * secured + ", joined" * joined
        resting = shows in AT_REST or shows == "reverse"
        ink: Ink = "soft" if resting else "red" if shows == "none" else "amber"
        frame = Box(x, y, width - 6, 36, "faint" if resting else ink, "wash" if shows and not resting else None, 1)
        called, brief = EQUIPMENT.get(kind, kind), said.partition(",")[0]
        told = next((text for text in (f"{called} {said}", said) if width_of(text, 11) <= width - 52), brief)
        shapes = [
            frame._replace(dashed=shows is None),
            *_symbol(scene, name, x + 20, y + 18),
            Words(x + 44, y + 15, shortened(_label(scene, name), width - 54, 12, bold=True), 12, bold=True),
            Words(x + 44, y + 29, told, 11, ink, bold=not resting),
        ]
        sheet.shapes.append(Thing(called, name, said, shapes))


def station_panel(sheet: Sheet, scene: Scene) -> None:
    """Everything in an area that is not a line between two ends."""
    for kind, heading in HEADINGS.items():
        names = [name for name, its_kind in scene.plan.equipment.items() if its_kind == kind]
        if names:
            _heading(sheet, heading)
            (_lamps if kind in ("signal", "track") else indications)(sheet, scene, names)
    if berths := sorted(scene.state.berths.items()):
        _heading(sheet, "Berths")
        room = min(max(width_of(berth, 11) + symbols.train_width(mark.name) for berth, mark in berths) + 22, 240)
        for (berth, mark), (x, y, width) in zip(berths, sheet.cells(len(berths), room, 28), strict=True):
            label = shortened(mark.name, width / 2, symbols.TRAIN_TEXT, bold=True)
            size = symbols.train_width(label)
            name = Words(x + size + 5, y + 17, shortened(berth, width - size - 10, 11), 11, "soft")
            shapes = [*symbols.train(x + size / 2, y + 13, label, 0, detected=True), name]
            sheet.shapes.append(Thing("berth", berth, mark.name, shapes))


def _heading(sheet: Sheet, text: str) -> None:
    sheet.shapes.append(Words(EDGE, sheet.y + 18, text.upper(), 11, "soft", bold=True))
    sheet.y += 25


def _lamps(sheet: Sheet, scene: Scene, names: Sequence[str]) -> None:
    room = min(max(width_of(_label(scene, name), 11, bold=True) for name in names) + 38, 200)
    for name, (x, y, width) in zip(names, sheet.cells(len(names), room, 25), strict=True):
        kind, shows = scene.plan.equipment[name], scene.shows(name)
        ink: Ink = "amber" if shows is None else "soft" if shows in AT_REST else "ink"
        label = Words(x + 28, y + 16, shortened(_label(scene, name), width - 32, 11, True), 11, ink, bold=ink == "ink")
        state = (shows or UNKNOWN) + ", sleeved" * (name in scene.state.blocked)
        sheet.shapes.append(Thing(EQUIPMENT[kind], name, state, [*_symbol(scene, name, x + 12, y + 12), label]))


def _label(scene: Scene, name: str) -> str:
    thing = scene.plan.signals.get(name) or scene.plan.staffs.get(name) or scene.plan.crossings.get(name)
    return thing.name if thing else name


def _shows(scene: Scene, name: str) -> str | None:
    if name not in scene.plan.crossings:
        return scene.shows(name)
    mark = scene.state.crossings.get(name)
    return mark.name if mark else "unattended"


def _symbol(scene: Scene, name: str, x: float, y: float) -> list[Shape]:
    kind, shows, state = scene.plan.equipment[name], scene.shows(name), scene.state
    match kind:
        case "signal":
            shunt = scene.plan.signals[name].kind == "shunt"
            return symbols.signal_head(x, y, shows, sleeved=name in state.blocked, shunt=shunt)
        case "track":
            return [symbols.track(x - 11, x + 11, y, shows)]
        case "points":
            return symbols.turnout(x - 15, y + 7, 1, -1, shows, secured=name in state.secured)
        case "control":
            return symbols.switch(x, y, shows)
        case "crossing":
            return symbols.crossing(x, y, "amber" if name in state.crossings else "soft")
    return symbols.lock(x, y - 1, shows, key=kind == "release")
