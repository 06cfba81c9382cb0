"""Records of the duties that go with a pilot's working (VIC). None of them stops a train."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from domain.messages.base import CrossingId, End, Location, Person, PointsId, Speed, TrainId
from domain.messages.group import Group
from domain.rulebooks.vic.messages.pilot import PilotAct

# JSON has one kind of number, and data frames write 16 as 16.0.
_WHOLE = BeforeValidator(lambda value: int(value) if isinstance(value, float) and value.is_integer() else value)
Count = Annotated[int, Field(ge=0, le=1_000_000, strict=True), _WHOLE]
Bell = Literal["accepted_under_warning", "accepted_line_clear", "train_departure", "train_arrival", "cancelling"]
Procedure = Literal["train_arrival", "pilots_message", "officers_request"]


class PilotIdentified(PilotAct):
    """The pilot is seen with the badge, with a red flag, or with neither."""

    type: Literal["pilot.identified"]
    wearing: Literal["badge", "red_flag", "neither"]

    def told(self) -> str:
        seen = {"badge": "the badge", "red_flag": "a red flag", "neither": "no badge or red flag"}
        return f"The pilot was seen with {seen[self.wearing]}"


class PilotSigned(PilotAct):
    """The pilot signs the set of forms 2414 that names them."""

    type: Literal["pilot.signed"]
    said = "{by} signed form 2414 as pilot"
    by: Person


class DriverWarned(PilotAct):
    """A driver who is heading for the single line working is warned of it beforehand."""

    type: Literal["driver.warned"]
    said = "The driver of train {train} was warned of the single line working ahead"
    train: TrainId


class DriverBriefed(PilotAct):
    """The pilot tells a driver where the single line working is, and lets the driver read the form."""

    type: Literal["driver.briefed"]
    said = "The pilot briefed the driver of train {train}"
    train: TrainId
    form_shown: bool


class EmployeesAdvised(PilotAct):
    """The employees concerned are told that single line working is to start, or to end."""

    type: Literal["employees.advised"]
    said = "Employees were told of the {of} of single line working"
    of: Literal["start", "end"]
    location: Location | None = None


class BellSent(PilotAct):
    """A box sends a bell signal for a train, under the double line block system."""

    type: Literal["bell.sent"]
    location: Location
    train: TrainId
    bell: Bell

    def told(self) -> str:
        return f"{self.location} sent the bell signal '{self.bell.replace('_', ' ')}' for train {self.train}"


class IndicatorReleased(PilotAct):
    """The box in advance of the obstruction releases the block indicator for the obstructed line."""

    type: Literal["indicator.released"]
    said = "{location} released the block indicator for the obstructed line"
    location: Location
    procedure: Procedure


class HandSignallerPosted(PilotAct):
    """A hand signaller takes post at a crossover that has no fixed signal."""

    type: Literal["handsignaller.posted"]
    said = "{person} took post as hand signaller at {location}"
    location: End
    person: Person


class HandSignallerWithdrawn(PilotAct):
    """The hand signaller leaves a crossover."""

    type: Literal["handsignaller.withdrawn"]
    said = "The hand signaller left {location}"
    location: End


class IntermediateSignalled(PilotAct):
    """An intermediate box's signals are worked for a train, passed at stop on authority, or neither."""

    type: Literal["intermediate.signalled"]
    location: Location
    train: TrainId
    how: Literal["worked", "authority", "neither"]

    def told(self) -> str:
        how = {"worked": "as they were worked", "authority": "on authority", "neither": "with no authority"}
        return f"Train {self.train} passed the signals at {self.location} {how[self.how]}"


class RunningObserved(PilotAct):
    """How a train ran over the single line: whether at reduced speed, and with red lights in front."""

    type: Literal["running.observed"]
    said = "The running of train {train} was observed"
    train: TrainId
    reduced_speed: bool
    visibility: Literal["day", "night", "bad_weather", "tunnel"]
    red_lights: bool | None = None


class SpeedRecorded(PilotAct):
    """A train's highest speed over a set of `points` or over a level `crossing`."""

    type: Literal["speed.recorded"]
    train: TrainId
    speed_kmh: Speed
    points: PointsId | None = None
    crossing: CrossingId | None = None

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if (self.points is None) == (self.crossing is None):
            raise ValueError("points: a speed is taken at one place. Give either `points` or `crossing`")
        return self

    def told(self) -> str:
        place = f"points {self.points}" if self.points else f"level crossing {self.crossing}"
        return f"Train {self.train} ran over {place} at {self.speed_kmh:.9g} km/h"


class CrossingOperated(PilotAct):
    """A level crossing's attendant starts the booms or lights for a wrong-direction train, `in_time` or not."""

    type: Literal["crossing.operated"]
    said = "The attendant worked level crossing {crossing} for train {train}"
    crossing: CrossingId
    train: TrainId
    in_time: bool = True


class FormsCounted(PilotAct):
    """A box's stock of blank forms is counted. Each end has a crossover; `crossover` says that a box between has."""

    type: Literal["forms.counted"]
    said = "{location} had {stock_2414} of form 2414 and {stock_2415} of form 2415 in stock"
    location: Location
    stock_2414: Count
    stock_2415: Count
    crossover: bool = False


class FormsForwarded(PilotAct):
    """All the forms of a working are sent to the area manager."""

    type: Literal["forms.forwarded"]
    said = "The forms of the working were sent to the area manager"
    to: Person | None = None


GROUP = Group(
    "VIC: duties",
    (
        PilotIdentified,
        PilotSigned,
        DriverWarned,
        DriverBriefed,
        EmployeesAdvised,
        BellSent,
        IndicatorReleased,
        HandSignallerPosted,
        HandSignallerWithdrawn,
        IntermediateSignalled,
        RunningObserved,
        SpeedRecorded,
        CrossingOperated,
        FormsCounted,
        FormsForwarded,
    ),
    menu="Duties",
    examples={"handsignaller.posted": {"person": "hs-1", "location": "CEDAR"}, "speed.recorded": {"points": "A7"}},
    labels={"to": "Given to", "of": "Start or end"},
)
