"""What equipment reports, and what people do to it."""

from typing import Literal

from domain.messages.base import (
    ControlId,
    CrossingId,
    Message,
    Observation,
    PointsId,
    ReleaseId,
    SectionId,
    SignalId,
    StaffId,
    TrackId,
    TrainId,
)
from domain.messages.group import Group
from domain.words import Name, Text


class TrackReport(Observation):
    track: TrackId
    train: TrainId | None = None
    first: bool = False


class TrackOccupied(TrackReport):
    """A track shows occupied. `first` marks a first sighting, when the moment of the change is not known."""

    type: Literal["track.occupied"]

    def told(self) -> str:
        said = f"{self.track} {'was first seen' if self.first else 'became'} occupied"
        return f"{said} by train {self.train}" if self.train else said


class TrackCleared(TrackReport):
    """A track shows clear."""

    type: Literal["track.cleared"]
    said = "{track} showed clear"


class SignalReplaced(Observation):
    """A signal shows stop."""

    type: Literal["signal.replaced"]
    said = "{signal} showed stop"
    signal: SignalId
    first: bool = False


class SignalCleared(Message):
    """A signal shows proceed. `first` marks a first sighting, when the moment that it cleared is not known."""

    type: Literal["signal.cleared"]
    said = "{signal} cleared"
    signal: SignalId
    aspect: Name | None = None
    first: bool = False

    def told(self) -> str:
        return f"{self.signal} was first seen at proceed" if self.first else super().told()


class PointsDetected(Observation):
    """Points are detected in a lie, or have lost detection."""

    type: Literal["points.detected"]
    said = "Points {points} were detected {lie}"
    points: PointsId
    lie: Literal["normal", "reverse", "none"]

    def told(self) -> str:
        return f"Points {self.points} lost detection" if self.lie == "none" else super().told()


class ControlDetected(Observation):
    """A releasing switch, trap, crossing control or block control is detected normal, or not."""

    type: Literal["control.detected"]
    control: ControlId
    normal: bool

    def told(self) -> str:
        return f"{self.control} was detected {'normal' if self.normal else 'not normal'}"


class TrainStopped(Observation):
    """A train is proved at a stand at a signal."""

    type: Literal["train.stopped"]
    signal: SignalId
    train: TrainId | None = None

    def told(self) -> str:
        return f"{f'Train {self.train}' if self.train else 'A train'} came to a stand at {self.signal}"


class FeedLost(Observation):
    """Telemetry has failed, so the section's equipment is unknown until it reports again."""

    type: Literal["feed.lost"]
    said = "The feed for {section} was lost"
    section: SectionId
    reason: Text | None = None


class Heartbeat(Observation):
    """Time has passed."""

    type: Literal["heartbeat"]
    said = "Time passed"


class BerthStepped(Observation):
    """A train describer moved a train's description between berths, set it in one, or cancelled it."""

    type: Literal["berth.stepped"]
    section: SectionId
    train: TrainId | None = None
    from_berth: Name | None = None
    to_berth: Name | None = None

    def told(self) -> str:
        train = f"Train {self.train}" if self.train else "An undescribed train"
        if self.from_berth and self.to_berth:
            return f"{train} stepped from berth {self.from_berth} to {self.to_berth}"
        if self.to_berth:
            return f"{train} was described in berth {self.to_berth}"
        return f"{train} was cancelled from berth {self.from_berth}"


class SignalBlocked(Message):
    """A sleeve or blocking facility is put on a signal."""

    type: Literal["signal.blocked"]
    said = "{signal} was blocked"
    signal: SignalId


class SignalUnblocked(Message):
    """A sleeve or blocking facility is taken off a signal."""

    type: Literal["signal.unblocked"]
    said = "{signal} was unblocked"
    signal: SignalId


class PointsSecured(Message):
    """Points are clipped, barred or held by hand."""

    type: Literal["points.secured"]
    said = "Points {points} were secured"
    points: PointsId


class PointsReleased(Message):
    """Secured points are given back to normal operation."""

    type: Literal["points.released"]
    said = "Points {points} were released"
    points: PointsId


class StaffRemoved(Message):
    """A half pilot staff comes out of its lock."""

    type: Literal["staff.removed"]
    said = "Half staff {staff} was taken from its lock"
    staff: StaffId


class StaffRestored(Message):
    """A half pilot staff goes back in its lock."""

    type: Literal["staff.restored"]
    said = "Half staff {staff} was put in its lock"
    staff: StaffId


class StaffJoined(Message):
    """Two halves are joined into a pilot staff."""

    type: Literal["staff.joined"]
    said = "Half staffs {staffs} were joined"
    staffs: tuple[StaffId, StaffId]


class StaffParted(Message):
    """A pilot staff is parted into its halves."""

    type: Literal["staff.parted"]
    said = "Half staffs {staffs} were parted"
    staffs: tuple[StaffId, StaffId]


class ReleaseTaken(Message):
    """A maintenance release key comes out."""

    type: Literal["release.taken"]
    said = "Maintenance key {release} was taken out"
    release: ReleaseId


class ReleaseRestored(Message):
    """A maintenance release key goes back."""

    type: Literal["release.restored"]
    said = "Maintenance key {release} was put in"
    release: ReleaseId


class CrossingProtected(Message):
    """A level crossing is attended, or closed to the road."""

    type: Literal["crossing.protected"]
    said = "Level crossing {crossing} was {how}"
    crossing: CrossingId
    how: Literal["attended", "closed"]


class CrossingRestored(Message):
    """A level crossing is left to work normally."""

    type: Literal["crossing.restored"]
    said = "Level crossing {crossing} was restored to normal"
    crossing: CrossingId


# Equipment sends these by itself, unless `by` says that a person made the entry.
TELEMETRY = (
    TrackReport,
    SignalCleared,
    SignalReplaced,
    PointsDetected,
    ControlDetected,
    TrainStopped,
    BerthStepped,
    FeedLost,
    StaffRemoved,
    StaffRestored,
    ReleaseTaken,
    ReleaseRestored,
)


def is_telemetry(message: Message) -> bool:
    return message.by is None and not message.request and isinstance(message, TELEMETRY)


GROUP = Group(
    "Equipment",
    (
        TrackOccupied,
        TrackCleared,
        SignalReplaced,
        SignalCleared,
        PointsDetected,
        ControlDetected,
        TrainStopped,
        FeedLost,
        Heartbeat,
        BerthStepped,
        SignalBlocked,
        SignalUnblocked,
        PointsSecured,
        PointsReleased,
        StaffRemoved,
        StaffRestored,
        StaffJoined,
        StaffParted,
        ReleaseTaken,
        ReleaseRestored,
        CrossingProtected,
        CrossingRestored,
    ),
    menu="Signals, points and crossings",
    examples={"berth.stepped": {"train": "9141", "from_berth": "0001", "to_berth": "0003"}},
)
