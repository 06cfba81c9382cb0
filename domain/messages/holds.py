"""Acts that put a thing on a line between its ends, or take it off, other than by entering and arriving."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from domain.messages.base import (
    End,
    LineId,
    Location,
    Message,
    Person,
    SectionAct,
    SectionId,
    Time,
    TrainId,
    has_offset,
)
from domain.messages.group import Group
from domain.words import Name, Text


class LineAct(SectionAct):
    by: Person


class TrainPutAway(LineAct):
    """A train is put away complete, in clear of the line, between the ends. Or a track vehicle is taken off."""

    type: Literal["train.put_away"]
    train: TrainId
    location: Location | None = None
    siding: Name | None = None

    def told(self) -> str:
        where = f" in {self.siding}" * bool(self.siding) + f" at {self.location}" * bool(self.location)
        return f"Train {self.train} was put away in clear{where}"


class TrainLetOut(LineAct):
    """A train is given leave to come out of a siding between the ends. It holds the line from then on."""

    type: Literal["train.let_out"]
    said = "Train {train} was let out onto {line} towards {towards}"
    line: LineId
    train: TrainId
    towards: End
    location: Location | None = None


class PortionLeft(LineAct):
    """A train leaves a portion on the line, and goes on. The portion keeps the train's number."""

    type: Literal["portion.left"]
    said = "Train {train} left a portion on the line"
    train: TrainId
    place: Name | None = None


class TrainSentToAssist(LineAct):
    """A train is sent to relieve another, or to lift a portion. That one alone no longer bars its way in."""

    type: Literal["train.sent_to_assist"]
    said = "Train {train} was sent to assist train {assists}"
    train: TrainId
    assists: TrainId


class TrainCoupled(LineAct):
    """Two trains in the section are coupled. The arrival of either is then the arrival of both."""

    type: Literal["train.coupled"]
    said = "Train {train} was coupled to train {to}"
    train: TrainId
    to: TrainId


class PortionLifted(LineAct):
    """A train on the line has picked up the whole of a portion. That train holds the line until it arrives complete."""

    type: Literal["portion.lifted"]
    said = "Train {train} lifted the portion of train {portion}"
    train: TrainId
    portion: TrainId


class LineProvedClear(LineAct):
    """A line is found to be clear of every train and portion. Authorities and work on track still stand."""

    type: Literal["line.proved_clear"]
    said = "{by} proved {line} clear"
    line: LineId
    how: Text | None = None


class WorkTrainAct(LineAct):
    work: Name
    train: TrainId


class WorkTrainAdmitted(WorkTrainAct):
    """The protection officer admits a work train or track vehicle, once. It still needs its signal or authority."""

    type: Literal["work_train.admitted"]
    said = "{by} admitted train {train} to work on track {work}"


class WorkTrainOut(WorkTrainAct):
    """The protection officer reports that an admitted train is off the line complete, or will not now enter."""

    type: Literal["work_train.out"]
    said = "{by} reported train {train} out of work on track {work}"


class HoldsCleared(Message):
    """Closes the entries, authorities and work that were never closed, up to `before`, except those in `keep`."""

    type: Literal["holds.cleared"]
    by: Person
    before: Annotated[Time, AfterValidator(has_offset)]
    reason: Text
    section: SectionId | None = None
    keep: tuple[Name, ...] = ()

    def told(self) -> str:
        kept = f", but for {', '.join(self.keep)}" if self.keep else ""
        return f"{self.by} cleared the holds from up to {self.before.isoformat()}{kept}: {self.reason}"


GROUP = Group(
    "What holds a line",
    (
        TrainPutAway,
        TrainLetOut,
        PortionLeft,
        TrainSentToAssist,
        TrainCoupled,
        PortionLifted,
        LineProvedClear,
        WorkTrainAdmitted,
        WorkTrainOut,
        HoldsCleared,
    ),
    menu="Sidings, portions and work trains",
    examples={
        "train.put_away": {"location": "BIRCH"},
        "train.sent_to_assist": {"assists": "8302"},
        "train.coupled": {"to": "8302"},
        "portion.lifted": {"portion": "8302"},
        "work_train.admitted": {"by": "po-1"},
        "work_train.out": {"by": "po-1"},
        "holds.cleared": {"before": "2026-03-01T00:00:00+11:00", "reason": "The line was seen to be clear"},
    },
    labels={
        "assists": "Number of the train or portion that it assists",
        "portion": "Number of the train that left the portion",
        "how": "How it was proved",
    },
)
