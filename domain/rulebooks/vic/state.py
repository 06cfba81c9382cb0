"""What the VIC rules remember."""

from dataclasses import dataclass, field
from typing import NamedTuple

from domain.findings import Stamp
from domain.state import Memory
from domain.state.common import Mark


@dataclass(slots=True)
class Holder:
    """A post that has been given a form. Each mark names the person who took or signed it."""

    role: str
    location: str
    # Form 2414 of any pilot: the post must be given a cancellation, whatever has become of that form.
    first_given: Mark | None = None
    # The current pilot's form 2414, and who has signed or countersigned the pilot's copy for this post.
    given: Mark | None = None
    signatures: dict[str, Stamp] = field(default_factory=dict)
    # Form 2415.
    cancellation: Mark | None = None
    acknowledged: Mark | None = None


class Copy(NamedTuple):
    """A form 2414 that is still out. `series` counts the working's pilots; a pilot's own copy has no post."""

    series: int
    post: str | None
    person: str
    given: Stamp


@dataclass(slots=True)
class Pilot:
    name: str
    since: Stamp
    # The pilot is at a location or on a train; both, while that train stands at a box between the ends.
    at: Mark | None
    on: Mark | None = None
    has_had_a_train: bool = False
    # The last train sent on alone, until the pilot follows it.
    despatched: Mark | None = None


@dataclass(slots=True)
class Journey:
    """A train's trip over the single line, and the duties that are on record for it."""

    entered: Mark | None = None  # where
    wrong: bool = False
    accompanied: bool = False
    over: bool = False
    done: dict[str, Stamp] = field(default_factory=dict)


@dataclass(slots=True)
class TrainAuthority:
    train: str
    location: str
    destination: str | None
    issued: Mark
    repeated: Mark | None = None
    signed: Mark | None = None
    entered: Stamp | None = None


@dataclass(slots=True)
class Instruction:
    train: str
    issued: Mark
    signed: Mark | None = None


@dataclass(slots=True)
class Disabled:
    """A disabled train, from its driver's relief authority until it is out of the section."""

    train: str
    declared: Mark
    place: str | None
    length_metres: float | None
    with_pilot: bool
    protected: dict[str, Stamp] = field(default_factory=dict)  # by the end that it faces
    moved: Mark | None = None
    authority: TrainAuthority | None = None
    instruction: Instruction | None = None
    coupled: Stamp | None = None
    tested: Stamp | None = None
    permitted: Stamp | None = None
    departed: Mark | None = None  # towards


class Owed(NamedTuple):
    """A duty that has fallen due, and is not yet on record."""

    rule: str
    text: str
    since: Stamp


@dataclass(slots=True)
class Working:
    instituted: Mark
    location: str | None
    blocked_line: str
    single_line: str
    signals: tuple[str, ...]
    pilot: Pilot | None
    series: int = 1
    # Lines blocked by an earlier working that was still in force when this one was instituted over it.
    also_blocked: tuple[str, ...] = ()
    cancelled: Mark | None = None
    ended: Mark | None = None
    holders: dict[str, Holder] = field(default_factory=dict)  # by post
    copies: list[Copy] = field(default_factory=list)
    # By end, then by train: who permitted it. `void` has the last permission at each end that counted for nothing.
    permissions: dict[str, dict[str, Mark]] = field(default_factory=dict)
    void: dict[str, tuple[str, Mark]] = field(default_factory=dict)
    sleeved: dict[str, Stamp] = field(default_factory=dict)  # sleeves that have come off during the working
    # Tracks reported clear since the last train entered the single line.
    clear: dict[str, Stamp] = field(default_factory=dict)
    last_out: dict[str, Stamp] = field(default_factory=dict)  # by direction
    # How the first pilot first went through the section: by "train" or by "road".
    first_trip: Mark | None = None
    trains_run: int = 0
    journeys: dict[str, Journey] = field(default_factory=dict)
    disabled: dict[str, Disabled] = field(default_factory=dict)
    hand_signallers: dict[str, Mark] = field(default_factory=dict)  # by end: "posted" or "withdrawn"
    owed: dict[str, Owed] = field(default_factory=dict)
    done: dict[str, Stamp] = field(default_factory=dict)


class Protection(NamedTuple):
    """A flag `metres` in, or a flagman at the absolute occupation `work`. `fault` is why it does not count."""

    placed: Stamp
    metres: float | None = None
    work: str | None = None
    fault: str | None = None


@dataclass(slots=True)
class PilotState:
    # The working whose rules are in force.
    working: Working | None = None
    # The one before, whose rules have lapsed. Its paperwork may still be coming in.
    last: Working | None = None
    # These may be arranged before the working is instituted, and serve only that one. All are by location.
    protection: dict[str, Protection] = field(default_factory=dict)
    rear_advised: dict[str, Stamp] = field(default_factory=dict)
    stock_counted: dict[str, Stamp] = field(default_factory=dict)


PILOT = Memory("pilot", PilotState, always_stored=True)
