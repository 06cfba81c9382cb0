"""A train that is disabled on a pilot's single line, and its relief (VIC rules 12 and 13).

In each `relief` message, `train` is the relief train.
"""

from typing import Literal

from domain.messages.base import End, Metres, Person, Speed, TrainId
from domain.messages.group import Group
from domain.rulebooks.vic.messages.pilot import PilotAct
from domain.words import Text


class TrainDisabled(PilotAct):
    """A driver declares a train disabled, and sends the driver's relief authority with its `place` and length."""

    type: Literal["train.disabled"]
    said = "{by} declared train {train} disabled"
    by: Person
    train: TrainId
    place: Text | None = None
    length_metres: Metres | None = None


class TrainProtected(PilotAct):
    """A disabled train is protected `towards` the end that its relief will come from."""

    type: Literal["train.protected"]
    said = "Disabled train {train} was protected towards {towards}"
    train: TrainId
    towards: End


class DisablementCancelled(PilotAct):
    """The driver's relief authority for a disabled train is marked cancelled."""

    type: Literal["disablement.cancelled"]
    said = "{by} cancelled the driver's relief authority for train {train}"
    by: Person
    train: TrainId


class ReliefAct(PilotAct):
    train: TrainId


class ReliefAuthorised(ReliefAct):
    """The train controller issues a train authority: `train` enters at `location` to fetch the `disabled` train."""

    type: Literal["relief.authorised"]
    said = "{by} issued a train authority for train {train} to relieve train {disabled} from {location}"
    by: Person
    disabled: TrainId
    location: End
    destination: End | None = None


class ReliefRepeated(ReliefAct):
    """The signaller where the relief train will enter repeats its train authority back."""

    type: Literal["relief.repeated"]
    said = "{by} repeated back the train authority for train {train}"
    by: Person


class ReliefInstructed(ReliefAct):
    """The train controller sends the relief's driver a written instruction, as the disabled train has no pilot."""

    type: Literal["relief.instructed"]
    said = "{by} sent a written instruction for train {train} to relieve train {disabled}"
    by: Person
    disabled: TrainId


class ReliefSigned(ReliefAct):
    """The relief train's driver signs for the train authority, or for the written instruction."""

    type: Literal["relief.signed"]
    by: Person
    document: Literal["train_authority", "written_instruction"]

    def told(self) -> str:
        return f"{self.by} signed the {self.document.replace('_', ' ')} for train {self.train}"


class ReliefApproached(ReliefAct):
    """How far short of the disabled train the relief train stopped, and its highest speed from there on."""

    type: Literal["relief.approached"]
    said = "Relief train {train} stopped {metres} m short, and went on at {speed_kmh} km/h"
    metres: Metres
    speed_kmh: Speed


class ReliefCoupled(ReliefAct):
    """The relief train is coupled to the disabled train."""

    type: Literal["relief.coupled"]
    said = "Relief train {train} was coupled to the disabled train"


class ReliefTested(ReliefAct):
    """The air brake of the coupled trains is tested for continuity."""

    type: Literal["relief.tested"]
    passed: bool

    def told(self) -> str:
        return f"Relief train {self.train} {'passed' if self.passed else 'failed'} a continuity test"


class ReliefPermitted(ReliefAct):
    """The train controller permits the coupled trains to move."""

    type: Literal["relief.permitted"]
    said = "{by} permitted relief train {train} to move the disabled train"
    by: Person


class ReliefDeparted(ReliefAct):
    """The coupled trains move off `towards` one end."""

    type: Literal["relief.departed"]
    said = "Relief train {train} moved the disabled train off towards {towards}"
    towards: End


class ReliefCancelled(ReliefAct):
    """A relief train's train authority is marked cancelled, after it arrives or before it enters."""

    type: Literal["relief.cancelled"]
    said = "{by} cancelled the train authority for train {train}"
    by: Person


GROUP = Group(
    "VIC: a disabled train and its relief",
    (
        TrainDisabled,
        TrainProtected,
        DisablementCancelled,
        ReliefAuthorised,
        ReliefRepeated,
        ReliefInstructed,
        ReliefSigned,
        ReliefApproached,
        ReliefCoupled,
        ReliefTested,
        ReliefPermitted,
        ReliefDeparted,
        ReliefCancelled,
    ),
    menu="Disabled trains",
    examples={
        "train.disabled": {"by": "driver-1", "train": "8302", "place": "km 42.3", "length_metres": "650"},
        "train.protected": {"train": "8302"},
        "disablement.cancelled": {"by": "driver-2", "train": "8302"},
        "relief.authorised": {"by": "controller-1", "destination": "ALDER"},
        "relief.instructed": {"by": "controller-1"},
        "relief.signed": {"by": "driver-2"},
        "relief.approached": {"metres": "2000"},
        "relief.permitted": {"by": "controller-1"},
    },
    usual=("destination", "place"),
)
