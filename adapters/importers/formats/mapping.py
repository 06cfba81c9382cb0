"""The mapping file, which says what a logger's columns and names mean."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from adapters.importers.formats.toml_file import Settings
from adapters.importers.sources.job import LONGEST_OFFSET_S
from adapters.importers.values.fields import Names, loose
from domain.errors import BadInput, Problem, unknown_name
from domain.layout import Part
from domain.words import Name, listed
from safeworking.reading import DateOrder
from safeworking.typed.cells import folded
from safeworking.typed.clock import zone_named

MAPPING_VERSION = 1

# For each kind of equipment, its states and the message for each. Where its relays disagree, the first state wins.
STATES: dict[str, dict[str, dict[str, Any]]] = {
    "track": {"occupied": {"type": "track.occupied"}, "clear": {"type": "track.cleared"}},
    "signal": {"proceed": {"type": "signal.cleared"}, "stop": {"type": "signal.replaced"}},
    "points": {lie: {"type": "points.detected", "lie": lie} for lie in ("normal", "reverse", "none")},
    "control": {
        "not normal": {"type": "control.detected", "normal": False},
        "normal": {"type": "control.detected", "normal": True},
    },
    "staff": {"out": {"type": "staff.removed"}, "in": {"type": "staff.restored"}},
    "release": {"out": {"type": "release.taken"}, "in": {"type": "release.restored"}},
}
State = Literal["occupied", "clear", "proceed", "stop", "normal", "reverse", "none", "not normal", "in", "out"]
Column = Annotated[Name | Annotated[int, Field(ge=1, le=1000)], Field(description="A heading, or a number from 1.")]

# ON and OFF are left out: a signal that is "on" is at stop, but a relay that is on is up.
UP = ("up", "1", "true", "yes", "picked", "pick", "energised", "high", "set")
DOWN = ("dn", "down", "0", "false", "no", "dropped", "drop", "de-energised", "low", "unset")


class Columns(Part):
    date: Column | None = None
    time: Column
    milliseconds: Column | None = None
    zone: Column | None = None
    name: Column
    state: Column


class Words(Part):
    """What the state column says for a relay that is up, and for one that is down."""

    up: tuple[Name, ...] = UP
    down: tuple[Name, ...] = DOWN


class Meaning(Part):
    """One piece of equipment, and its state when this relay or bit is up."""

    track: Name | None = None
    signal: Name | None = None
    points: Name | None = None
    control: Name | None = None
    staff: Name | None = None
    release: Name | None = None
    up: State | None = None
    down: State | None = None


class Mapping(Part):
    version: int = MAPPING_VERSION
    source: Name | None = None
    timezone: Name | None = None
    clock_offset_s: Annotated[
        float, Field(ge=-LONGEST_OFFSET_S, le=LONGEST_OFFSET_S, description="Added to each of the logger's times.")
    ] = 0
    date_order: DateOrder | None = None
    newest_first: bool = False
    ignore: tuple[Name, ...] = ()
    columns: Columns
    states: Words = Words()
    names: dict[Name, Meaning]


class Relay(NamedTuple):
    kind: str
    equipment: str
    up: str | None
    down: str | None


class MappingFile:
    def __init__(self, path: str | Path, names: Names) -> None:
        settings = Settings(path, "mapping")
        if isinstance(version := settings.data.get("version"), int) and version > MAPPING_VERSION:
            raise settings.refusal([Problem("is newer than this safeworking reads. Upgrade it.", "version")])
        self.name, self.sha256 = settings.name, settings.sha256
        self.mapping = settings.read_as(Mapping)
        self.relays: dict[str, Relay] = {}
        if problems := list(self._take_in(names)):
            raise settings.refusal(problems)
        self.columns: dict[str, str | int] = self.mapping.columns.model_dump(exclude_none=True)
        self.numbered = all(isinstance(column, int) for column in self.columns.values())

    def recognise(self, headings: Sequence[str]) -> list[str | None] | None:
        if self.numbered:
            return None
        found = [folded(heading) for heading in headings]
        if all(isinstance(column, int) or folded(column) in found for column in self.columns.values()):
            return self.roles(found)
        return None

    def roles(self, found: Sequence[str]) -> list[str | None]:
        wanted = {folded(c) if isinstance(c, str) else c: role for role, c in self.columns.items()}
        return [wanted.get(heading) or wanted.get(number) for number, heading in enumerate(found, 1)]

    def _take_in(self, names: Names) -> Iterator[Problem]:
        mapping = self.mapping
        try:
            self.zone = zone_named(mapping.timezone) if mapping.timezone else None
        except BadInput as error:
            yield from error.problems
        columns = [folded(str(column)) for column in mapping.columns.model_dump(exclude_none=True).values()]
        if len(set(columns)) < len(columns):
            yield Problem("one column is given twice. If `time` holds the date too, leave `date` out.", "columns")
        if both := {loose(word) for word in mapping.states.up} & {loose(word) for word in mapping.states.down}:
            yield Problem(f"{min(both)!r} is both up and down. List the words for each.", "states")
        if not mapping.names:
            yield Problem('is empty. Add a line such as "T1 TR" = { track = "T1", up = "clear" }.', "names")
        for name, meaning in mapping.names.items():
            path = f"names.{name}"
            kinds = [kind for kind in STATES if getattr(meaning, kind)]
            if len(kinds) != 1:
                yield Problem(f"give one of {listed(STATES, 'or')}.", path)
            elif loose(name) in self.relays:
                yield Problem("is listed twice, in different letter case or spacing. Keep one.", path)
            elif not (equipment := names.find(kind := kinds[0], getattr(meaning, kind))):
                yield Problem(unknown_name(kind, getattr(meaning, kind), names.known.get(kind, ())), f"{path}.{kind}")
            elif {meaning.up, meaning.down} - {None, *STATES[kind]} or (meaning.up and meaning.up == meaning.down):
                yield Problem(f"up and down are two different states out of {listed(STATES[kind])}.", path)
            else:
                up, down = meaning.up or _other(kind, meaning.down), meaning.down or _other(kind, meaning.up)
                self.relays[loose(name)] = Relay(kind, equipment, up, down)


def _other(kind: str, state: str | None) -> str | None:
    if state is None or state == "none":
        return None
    # That points are not detected one way does not show that they lie the other.
    return "none" if kind == "points" else next(other for other in STATES[kind] if other != state)
