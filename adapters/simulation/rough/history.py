"""What truly happened in one episode. Times are seconds of the epoch."""

from dataclasses import dataclass, field
from typing import Any, Literal

from adapters.simulation.rough.roughness import Outlook
from domain.layout import Direction, Line

# Which record would carry a fact. What people do about the record itself is written down whatever else is kept.
Channel = Literal["telemetry", "register", "always"]


@dataclass(eq=False)
class Movement:
    """A train's journey, a spell of work on track, or an attempt at something dangerous."""

    story: str
    lawful: bool = True


@dataclass(eq=False, slots=True)
class Fact:
    at: float
    type: str
    fields: dict[str, Any]
    owner: Movement | None
    channel: Channel
    request: bool = False
    # It lets a train or a gang onto the line.
    opens: bool = False
    # A fault of a track circuit made it, with no train there.
    false: bool = False


@dataclass(slots=True)
class Span:
    """The time for which some part of one train stood on one track."""

    track: int
    start: float
    end: float


@dataclass(eq=False)
class Train:
    """A train, or a portion of one. `centre` is in metres from the first end."""

    number: str
    owner: Movement
    way: Direction
    length: float
    speed: float
    centre: float = 0.0
    # Too light to shunt a track circuit for more than a moment.
    light: bool = False
    portion: bool = False
    spans: list[Span] = field(default_factory=list)
    on: dict[int, Span] = field(default_factory=dict)


@dataclass(frozen=True)
class Hazard:
    """Something on the line, the ways of heading that would meet it, and the records that can tell of it."""

    condition: str
    met_heading: tuple[Direction, ...]
    train: Train | None = None
    on_paper: bool = True
    by_signal: bool = False
    # Whether detection could follow its train from the end where it came in.
    by_detection: bool = False
    work: bool = False


@dataclass(eq=False)
class Danger:
    movement: Movement
    hazard: Hazard
    means: str
    way: Direction
    asked: bool
    start: float
    end: float = 0.0
    # What let it on. A train that passes a signal at stop has nothing of the kind.
    acts: list[Fact] = field(default_factory=list)
    intruder: Train | None = None


@dataclass
class Episode:
    line: Line
    outlook: Outlook
    start: float
    end: float = 0.0
    story: str = ""
    movements: list[Movement] = field(default_factory=list)
    facts: list[Fact] = field(default_factory=list)
    trains: list[Train] = field(default_factory=list)
    danger: Danger | None = None
    # At each moment when the line was truly empty, the requests that would let a train on from each end.
    probes: list[Fact] = field(default_factory=list)
    # From when until when.
    siding_open: list[tuple[float, float]] = field(default_factory=list)
    failure: tuple[float, float] | None = None
    outage: tuple[float, float] | None = None

    def movement(self, story: str, *, lawful: bool = True) -> Movement:
        self.movements.append(Movement(story, lawful))
        return self.movements[-1]
