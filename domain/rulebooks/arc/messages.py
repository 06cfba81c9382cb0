"""The paperwork of single line working under a network controller (ARC)."""

from enum import Enum
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from domain.messages.base import Location, Metres, Person, PointsId, SignalId, Speed, TrainId, WorkingAct
from domain.messages.group import Group
from domain.words import Name, Text, listed

Assurance = Literal[
    "communication", "protection_officers", "traffic_restrained", "controllers", "workers", "advertised", "crossings"
]
CrewAdvice = Literal["working", "protecting_signal", "crossings"]
CrewReport = Literal["at_signal", "entered", "passed", "exited"]
WorkerAdvice = Literal["directions", "cancelled", "fulfilled", "removal"]

DETAILS = ("route", "points", "signals", "speed_kmh", "crossings", "reports")


class Unstated(Enum):
    """A detail that an authority leaves out, which is not the same as saying "none"."""

    UNSTATED = "not stated"

    def __bool__(self) -> bool:
        return False


def _detail() -> Any:
    return Field(default_factory=lambda: Unstated.UNSTATED, exclude_if=lambda value: value is Unstated.UNSTATED)


def _none_if_empty(value: object) -> object:
    return None if value in ([], ()) else value


def _in_words(value: object) -> object:
    if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
        return ", ".join(value) or None
    return value


class ControllerAct(WorkingAct):
    """An act of single line working under a network controller."""


class AssuranceGiven(ControllerAct):
    """The network controller gives assurances before a working. `crossings` says that the active ones work."""

    type: Literal["assurance.given"]
    said = "{by} gave the assurances: {what}"
    by: Person
    what: tuple[Assurance, ...]


class SignPlaced(ControllerAct):
    """A station limits sign is put up, `metres` before the crossover's points."""

    type: Literal["sign.placed"]
    said = "A station limits sign was placed at {location}, {metres} m before the points"
    location: Location
    metres: Metres


class SignRemoved(ControllerAct):
    """A station limits sign is taken down."""

    type: Literal["sign.removed"]
    said = "The station limits sign at {location} was removed"
    location: Location


class AuthorityAct(ControllerAct):
    authority: Name


class AuthorityIssued(AuthorityAct):
    """An alternative movement authority is issued or, in the right direction, a track vehicle's movement authority."""

    type: Literal["authority.issued"]
    said = "{by} issued authority {authority} for train {train} from {location} to {limit}"
    by: Person
    train: TrainId
    location: Location
    limit: Location
    route: Annotated[Text | None, BeforeValidator(_in_words)] = _detail()
    points: tuple[PointsId, ...] | None = _detail()
    signals: tuple[SignalId, ...] | None = _detail()
    speed_kmh: Annotated[Speed | None, BeforeValidator(_none_if_empty)] = _detail()
    crossings: Annotated[Text | None, BeforeValidator(_in_words)] = _detail()
    reports: tuple[Name, ...] | None = _detail()

    @model_validator(mode="after")
    def _goes_somewhere(self) -> Self:
        if self.limit == self.location:
            raise ValueError("limit: an authority ends at another place than it starts from. Name that place")
        return self

    def states(self, detail: str) -> bool:
        """Whether one of the `DETAILS` is given, if only as "none"."""
        return getattr(self, detail) is not Unstated.UNSTATED


class AuthorityReadBack(AuthorityAct):
    """The crew reads an authority back."""

    type: Literal["authority.read_back"]
    said = "Authority {authority} was read back"


class AuthorityCancelled(AuthorityAct):
    """An authority is cancelled before its movement starts."""

    type: Literal["authority.cancelled"]
    said = "Authority {authority} was cancelled"


class AuthorityFulfilled(AuthorityAct):
    """An authority is fulfilled, once its train is complete at its limit."""

    type: Literal["authority.fulfilled"]
    said = "Authority {authority} was fulfilled"


class ExitAuthorised(ControllerAct):
    """The network controller lets a train leave the single line, and so vouches for the road unless a field says no."""

    type: Literal["exit.authorised"]
    said = "{by} authorised train {train} to leave the single line"
    by: Person
    train: TrainId
    road_clear: bool = True
    route_set: bool = True


class NoncrossingEstablished(ControllerAct):
    """A non-crossing location divides the single line, so that wrong-direction trains can follow each other."""

    type: Literal["noncrossing.established"]
    said = "A non-crossing location was established at {location}"
    location: Location
    approved_by: Person | None = None
    worker: Person | None = None


class NoncrossingRemoved(ControllerAct):
    """A non-crossing location is given up."""

    type: Literal["noncrossing.removed"]
    said = "The non-crossing location at {location} was removed"
    location: Location


class NoncrossingAdvised(ControllerAct):
    """The workers at the non-crossing locations, or at one `location`, are told of a train's next authority."""

    type: Literal["noncrossing.advised"]
    said = "The non-crossing location was advised of train {train}"
    train: TrainId
    location: Location | None = None


class RouteSet(ControllerAct):
    """The route onto the single line is set for a train, or its crew or a worker is told to set it."""

    type: Literal["route.set"]
    said = "The route was set for train {train}"
    train: TrainId


class CrewAdvised(ControllerAct):
    """A crew is told of the working, of its protecting signal, or to treat the level crossings as faulty."""

    type: Literal["crew.advised"]
    said = "The crew of train {train} was told of: {what}"
    train: TrainId
    what: Annotated[tuple[CrewAdvice, ...], Field(min_length=1)]


class CrewReported(ControllerAct):
    """A crew reports to the network controller: at the signal, on entry, past a `location`, or on exit."""

    type: Literal["crew.reported"]
    said = "The crew of train {train} reported {what}"
    train: TrainId
    what: CrewReport
    location: Location | None = None

    @model_validator(mode="after")
    def _says_where(self) -> Self:
        if self.what == "passed" and self.location is None:
            raise ValueError("location: a report of passing names the place. Add it")
        return self

    def told(self) -> str:
        return f"The crew of train {self.train} reported {report_in_words(self.what, self.location)}"


def report_in_words(what: CrewReport, location: str | None = None) -> str:
    return {
        "at_signal": "at the protecting signal",
        "entered": "entering the single line",
        "passed": f"passing {location} complete",
        "exited": "leaving the single line complete",
    }[what]


class WorkerAdvised(ControllerAct):
    """A non-crossing location's worker is told the running directions, an `authority`'s end, or of its removal."""

    type: Literal["worker.advised"]
    said = "The worker at {location} was told: {what}"
    location: Location
    what: WorkerAdvice
    authority: Name | None = None

    @model_validator(mode="after")
    def _says_which(self) -> Self:
        if (self.what in ("cancelled", "fulfilled")) != (self.authority is not None):
            cases = listed(("cancelled", "fulfilled"), "or")
            raise ValueError(f"authority: give it when `what` is {cases}, and leave it out otherwise")
        return self

    def told(self) -> str:
        return f"The worker at {self.location} was told {advice_in_words(self.what, self.authority)}"


def advice_in_words(what: WorkerAdvice, authority: str | None = None) -> str:
    if authority:
        return f"that authority {authority} is {what}"
    return "the running direction of the next train" if what == "directions" else "that the location is given up"


class InfieldPlaced(ControllerAct):
    """A non-crossing location's worker puts protection on the line."""

    type: Literal["infield.placed"]
    said = "Infield protection was placed at {location}"
    location: Location


class InfieldLifted(ControllerAct):
    """A non-crossing location's worker takes the protection off the line."""

    type: Literal["infield.lifted"]
    said = "Infield protection was lifted at {location}"
    location: Location


GROUP = Group(
    "ARC: the controller's working",
    (
        AssuranceGiven,
        SignPlaced,
        SignRemoved,
        AuthorityIssued,
        AuthorityReadBack,
        AuthorityCancelled,
        AuthorityFulfilled,
        ExitAuthorised,
        NoncrossingEstablished,
        NoncrossingRemoved,
        NoncrossingAdvised,
        RouteSet,
        CrewAdvised,
        CrewReported,
        WorkerAdvised,
        InfieldPlaced,
        InfieldLifted,
    ),
    menu="Network controller",
    examples={
        "assurance.given": {"by": "controller-1"},
        "sign.placed": {"metres": "120"},
        "authority.issued": {
            "by": "controller-1",
            "route": "up-main",
            "points": "none",
            "signals": "none",
            "speed_kmh": "40",
            "crossings": "none",
            "reports": "none",
        },
        "exit.authorised": {"by": "controller-1"},
        "noncrossing.established": {"location": "BIRCH", "approved_by": "delegate-1", "worker": "worker-1"},
    },
    labels={
        "what": "What was said",
        "authority": "Authority number",
        "limit": "Limit of authority",
        "reports": "Places to report at",
    },
    usual=("approved_by", "worker"),
)
