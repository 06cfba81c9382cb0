"""A railway as its layout file describes it."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from domain.chosen import chosen
from domain.words import Name

Direction = Literal["down", "up"]
Lie = Literal["normal", "reverse"]
Seconds = Annotated[float, Field(ge=0, le=3600)]

OPPOSITE: dict[Direction, Direction] = {"down": "up", "up": "down"}


def _offer_rulebooks(schema: dict[str, Any]) -> None:
    schema["enum"] = list(chosen().nameable)


# Any name is read, so that a stored layout can say which rulebook is missing. `contradictions` checks it.
RulebookName = Annotated[str, Field(json_schema_extra=_offer_rulebooks)]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Labelled(Part):
    id: Name
    label: Name | None = None

    @property
    def name(self) -> str:
        """What is written on the thing."""
        return self.label or self.id


class Signal(Labelled):
    kind: Literal["entry", "automatic", "exit", "shunt"]
    direction: Direction | None = None
    block: tuple[Name, ...] = ()
    overlap: tuple[Name, ...] = ()
    points: dict[Name, Lie] = {}
    conflicts: tuple[Name, ...] = ()
    block_control: Name | None = None
    paired: Name | None = None
    reaction_s: Seconds | None = None


class Staff(Labelled):
    location: Name
    signal: Name
    plate: Name | None = None


class FacingPoints(Labelled):
    locked: bool = False


class Line(Labelled):
    normal_direction: Direction | None = None
    tracks: tuple[Name, ...] = ()
    signals: tuple[Signal, ...] = ()
    diverges: dict[Name, dict[Name, Lie]] = {}
    # By track, the points and releasing switches of a siding that leads off it.
    sidings: dict[Name, tuple[Name, ...]] = {}
    delayed_pick: bool = False
    releasing_switches: tuple[Name, ...] = ()
    traps: tuple[Name, ...] = ()
    points: tuple[Name, ...] = ()
    crossing_controls: tuple[Name, ...] = ()
    staffs: tuple[Staff, ...] = ()
    facing_points: tuple[FacingPoints, ...] = ()

    def tracks_towards(self, direction: Direction) -> tuple[str, ...]:
        """The tracks in the order that a train heading this way meets them."""
        return self.tracks if direction == "down" else self.tracks[::-1]

    def signals_of(self, *kinds: str, direction: Direction | None = None) -> list[Signal]:
        return [s for s in self.signals if s.kind in kinds and direction in (None, s.direction)]

    def is_wrong(self, direction: Direction | None) -> bool:
        """Whether this is the wrong, or reverse, direction. A single line has none."""
        return direction is not None and self.normal_direction not in (None, direction)


class Crossing(Labelled):
    kind: Literal["booms", "lights", "signs"]
    bidirectional: bool = False

    @property
    def active(self) -> bool:
        return self.kind != "signs"


class SectionLayout(Labelled):
    rulebooks: Annotated[tuple[RulebookName, ...], Field(min_length=1)]
    ends: tuple[Name, Name] | None = None
    intermediate: tuple[Name, ...] = ()
    block_system: Literal["automatic", "double_line_block"] = "automatic"
    crossings: tuple[Crossing, ...] = ()
    releases: tuple[Name, ...] = ()
    lines: Annotated[tuple[Line, ...], Field(min_length=1)]

    @property
    def places(self) -> tuple[str, ...]:
        """Every location, in the order that a down train meets them."""
        return (self.ends[0], *self.intermediate, self.ends[1]) if self.ends else self.intermediate


class Box(Part):
    location: Name
    approach: tuple[Name, ...] = ()


class Layout(Part):
    network: Name
    timezone: Name
    reaction_s: Seconds = 5
    skew_s: Annotated[float, Field(ge=0, le=60)] = 1
    boxes: tuple[Box, ...] = ()
    sections: Annotated[tuple[SectionLayout, ...], Field(min_length=1)]
