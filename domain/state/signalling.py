"""What the signalling rules remember."""

from dataclasses import dataclass, field
from typing import NamedTuple

from domain.findings import Stamp
from domain.layout import Direction
from domain.state.common import Passing


class Occupation(NamedTuple):
    """What is on a track. With no direction it is unexplained. The tracks under one movement share an `origin`."""

    direction: Direction | None
    origin: Stamp
    train: str | None = None
    # It was unexplained until a train was recorded in over it, so it may yet be a failed track circuit.
    adopted: bool = False
    # It is running the other way from the one in which it came.
    set_back: bool = False
    # The rest of its movement has gone on. It is a portion, or a track circuit that failed under the train.
    left_behind: bool = False
    # It is taken for a train that detection had lost sight of, and has yet to show which way it is going.
    guessed: bool = False
    # It shows on each track for only a moment.
    light: bool = False
    # Its train has been reported complete and out of the section.
    arrived: bool = False
    # It was seen to come in at an end. Any other may be only a part, or another sighting, of a train that did.
    came_in: bool = False
    # What its track was showing before: an unexplained occupation that it set back onto, or what another left behind.
    was: Stamp | None = None


class Entry(NamedTuple):
    """A movement on a first track that no `train.entered` has paired with yet, and the authority that it used up."""

    seen: Stamp
    passing: Passing | None = None
    first: bool = False  # it may have been there before it was reported, so nothing says how it came
    authority: Stamp | None = None  # a pilot's or a movement authority


class Vacated(NamedTuple):
    occupation: Occupation
    at: int
    # Unless its movement was on another track too: it "vanished", or it was a "flicker".
    how: str = ""
    entry: Entry | None = None
    since: Stamp | None = None  # when it had become occupied


class Stand(NamedTuple):
    """A train proved at a stand at an exit signal, and the tracks under it."""

    since: Stamp
    train: str | None
    tracks: tuple[str, ...]


class Joint(NamedTuple):
    """Two half staffs that are joined."""

    halves: tuple[str, str]
    since: Stamp


@dataclass(slots=True)
class Signalling:
    occupations: dict[str, Occupation] = field(default_factory=dict)  # by track, on lines between two ends
    vacated: dict[str, Vacated] = field(default_factory=dict)  # what was last on each track
    entries: dict[str, Entry] = field(default_factory=dict)  # by first track
    awaited: list[str] = field(default_factory=list)  # trains recorded in that detection has not yet shown
    spent: list[Stamp] = field(default_factory=list)  # pilots' and movement authorities that detection saw used
    lost_occupied: list[str] = field(default_factory=list)  # occupied when the feed was lost, and silent since
    replaced: dict[str, Stamp] = field(default_factory=dict)  # when each signal last went from proceed to stop
    aspects: dict[str, str] = field(default_factory=dict)  # by signal at proceed, where one was reported
    broken: dict[str, list[str]] = field(default_factory=dict)  # by signal at proceed, the held rules that fail
    found_normal: list[str] = field(default_factory=list)  # controls that have been normal for as long as known
    stands: dict[str, Stand] = field(default_factory=dict)  # by exit signal
    joints: list[Joint] = field(default_factory=list)
    registers: dict[str, Stamp] = field(default_factory=dict)  # by box, the first train that it recorded in
    # Of `lost_occupied`, those that may have failed, and since when.
    lost_failed: dict[str, Stamp] = field(default_factory=dict)
    # By track, when it first became occupied, if a bob or a lost feed has come since.
    occupied_before: dict[str, Stamp] = field(default_factory=dict)
