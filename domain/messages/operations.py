"""People on duty, boxes, work on track and the movements of trains, under any rulebook."""

from typing import Literal, Self

from pydantic import model_validator

from domain.messages.base import (
    End,
    LineId,
    Location,
    Message,
    Person,
    SectionAct,
    SectionId,
    SignalId,
    TrackId,
    TrainId,
)
from domain.messages.group import Group
from domain.words import Name, Text

Role = Literal["signaller", "officer_in_charge", "train_controller", "network_controller"]
LOCAL_ROLES = ("signaller", "officer_in_charge")


class DutyChange(Message):
    by: Person
    role: Role
    location: Location | None = None

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if self.role in LOCAL_ROLES and self.location is None:
            raise ValueError(f"location: the role {self.role} is held at a location. Add it")
        if self.role not in LOCAL_ROLES and self.location is not None:
            raise ValueError(f"location: the role {self.role} covers the whole layout. Leave the location out")
        return self

    @property
    def post(self) -> str:
        return post(self.role, self.location)


def post(role: str, location: str | None = None) -> str:
    """A post's name, such as `signaller at ALDER` or `train controller`."""
    return role.replace("_", " ") + (f" at {location}" if location else "")


class DutyStarted(DutyChange):
    """A person takes up a post, and relieves whoever held it."""

    type: Literal["duty.started"]

    def told(self) -> str:
        return f"{self.by} signed on as {self.post}"


class DutyEnded(DutyChange):
    """A person leaves a post."""

    type: Literal["duty.ended"]

    def told(self) -> str:
        return f"{self.by} signed off as {self.post}"


class BoxSwitched(Message):
    location: Location
    authorised_by: Person | None = None
    agreed_by: tuple[Person, ...] = ()


class BoxSwitchedIn(BoxSwitched):
    """A signal box or local panel is switched in."""

    type: Literal["box.switched_in"]
    said = "{location} box was switched in"


class BoxSwitchedOut(BoxSwitched):
    """A signal box or local panel is switched out."""

    type: Literal["box.switched_out"]
    said = "{location} box was switched out"
    keys_secured: bool = False


class WorkStarted(SectionAct):
    """Work on track starts, or starts again. `signals` protect it, or `protection` says what else does.

    `trains` are those on its line that are standing or past the site. `tracks` say where it is in a station area.
    """

    type: Literal["work.started"]
    said = "Work on track {work} started on {line}"
    work: Name
    line: LineId
    officer: Person
    signals: tuple[SignalId, ...] = ()
    protection: Text | None = None
    trains: tuple[TrainId, ...] = ()
    tracks: tuple[TrackId, ...] = ()


class WorkChange(Message):
    work: Name
    section: SectionId | None = None


class WorkSuspended(WorkChange):
    """Work on track is suspended, and the line is clear of it."""

    type: Literal["work.suspended"]
    said = "Work on track {work} was suspended"


class WorkEnded(WorkChange):
    """Work on track ends."""

    type: Literal["work.ended"]
    said = "Work on track {work} ended"


class ManualBlockStarted(SectionAct):
    """Manual block working starts."""

    type: Literal["manual_block.started"]
    said = "Manual block working started"


class ManualBlockEnded(SectionAct):
    """Manual block working ends."""

    type: Literal["manual_block.ended"]
    said = "Manual block working ended"


class PassingAuthorised(Message):
    """A train is authorised to pass a signal at stop, once."""

    type: Literal["passing.authorised"]
    said = "Train {train} was authorised to pass {signal} at stop"
    signal: SignalId
    train: TrainId


class PassingCancelled(Message):
    """An unused authority to pass a signal at stop is withdrawn."""

    type: Literal["passing.cancelled"]
    said = "The authority for train {train} to pass {signal} was cancelled"
    signal: SignalId
    train: TrainId


class TrainEntered(SectionAct):
    """A train enters a line at one end. Under VIC, `accompanied` says whether the pilot rides on it."""

    type: Literal["train.entered"]
    said = "Train {train} entered {line} at {location}"
    line: LineId
    location: End
    train: TrainId
    pilot: Person | None = None
    accompanied: bool = False
    track_vehicle: bool = False


class TrainReport(SectionAct):
    location: Location
    train: TrainId
    complete: bool
    # Under VIC, whether the signaller saw the pilot on it.
    pilot_aboard: bool | None = None

    def told(self) -> str:
        return f"{super().told()} {'complete' if self.complete else 'incomplete'}"


class TrainPassed(TrainReport):
    """A train passes a location."""

    type: Literal["train.passed"]
    said = "Train {train} passed {location}"


class TrainArrived(TrainReport):
    """A train arrives. Between the ends, or if it is not complete, it is still on the line."""

    type: Literal["train.arrived"]
    said = "Train {train} arrived at {location}"


GROUP = Group(
    "People, boxes, work and trains",
    (
        DutyStarted,
        DutyEnded,
        BoxSwitchedIn,
        BoxSwitchedOut,
        WorkStarted,
        WorkSuspended,
        WorkEnded,
        ManualBlockStarted,
        ManualBlockEnded,
        PassingAuthorised,
        PassingCancelled,
        TrainEntered,
        TrainPassed,
        TrainArrived,
    ),
    menu="People, trains and work on track",
    examples={
        "duty.started": {"location": "ALDER"},
        "duty.ended": {"location": "ALDER"},
        "work.started": {"signals": "A5,C2"},
        "train.entered": {"pilot": "pilot-1", "accompanied": "yes"},
    },
    labels={
        "accompanied": "The pilot rides on it",
        "complete": "The train is complete",
        "pilot_aboard": "The pilot was seen aboard",
        "track_vehicle": "It is a track vehicle",
        "trains": "Trains that are standing or past the site",
    },
    usual=("pilot", "signals", "accompanied"),
)
