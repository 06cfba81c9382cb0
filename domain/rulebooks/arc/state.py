"""What the ARC rules remember."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from domain.findings import Stamp
from domain.layout import Direction
from domain.state import Memory
from domain.state.common import Mark


@dataclass(slots=True)
class Authority:
    """A live authority. It is forgotten once it is cancelled or fulfilled."""

    id: str
    train: str
    line: str
    direction: Direction
    location: str
    limit: str
    issued: Stamp
    # Who issued it, and each detail that it states, as plain data.
    details: dict[str, Any] = field(default_factory=dict)
    read_back: Stamp | None = None
    # The first sign of its movement, on paper or in detection.
    started: Stamp | None = None
    # When its train was recorded going on from `location`, complete at `limit`, and out of the section.
    used: Stamp | None = None
    completed: Stamp | None = None
    spent: Stamp | None = None


@dataclass(slots=True)
class Progress:
    """The furthest places that a train's front, and its rear, are recorded as having gone beyond."""

    front: str
    rear: str


class Owed(NamedTuple):
    """A duty that is not yet on record, and the fields of the message that would record it."""

    text: str
    since: Stamp
    fields: dict[str, str]
    # The authority whose cancellation would lift it.
    authority: str | None = None


@dataclass(slots=True)
class ControllerWorking:
    blocked_line: str
    single_line: str
    planned: bool
    by: str
    instituted: Stamp
    # By train: the controller's authority to leave, and what has been done for it before it enters.
    exits: dict[str, Stamp] = field(default_factory=dict)
    prepared: dict[str, dict[str, Stamp]] = field(default_factory=dict)
    told_of_removal: dict[str, Stamp] = field(default_factory=dict)  # by non-crossing location
    owed: list[Owed] = field(default_factory=list)
    # How many more duties went unrecorded than `owed` has room for.
    lapsed: int = 0


@dataclass(slots=True)
class ControllerState:
    working: ControllerWorking | None = None
    assurances: dict[str, Stamp] = field(default_factory=dict)  # since the last working
    signs: dict[str, Stamp] = field(default_factory=dict)  # by location
    authorities: list[Authority] = field(default_factory=list)  # in order of issue
    progress: dict[str, Progress] = field(default_factory=dict)  # by train
    noncrossing: dict[str, Mark] = field(default_factory=dict)  # by location, with its worker
    advised: dict[str, dict[str, Stamp]] = field(default_factory=dict)  # by non-crossing location, then train
    infield: dict[str, Stamp] = field(default_factory=dict)  # protection on the line, by location


CONTROL = Memory("controller", ControllerState, always_stored=True)
