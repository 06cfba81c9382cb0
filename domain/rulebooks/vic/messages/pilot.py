"""The paperwork of single line working with a pilot (VIC): protection, forms and the pilot."""

from dataclasses import replace
from typing import Literal

from domain.messages import working
from domain.messages.base import End, Location, Metres, Person, TrainId, WorkingAct
from domain.messages.group import Group
from domain.words import Name

Form = Literal["2414", "2415"]


class PilotAct(WorkingAct):
    """An act of single line working with a pilot."""


class SlwCancelled(PilotAct):
    """The cancellation orders are signed (VIC)."""

    type: Literal["slw.cancelled"]
    said = "{by} cancelled single line working"
    by: Person


class ProtectionPlaced(PilotAct):
    """A red flag or light is placed on the obstructed line, `metres` in from one end."""

    type: Literal["protection.placed"]
    said = "Protection was placed {metres} m in from {location}"
    location: Location
    metres: Metres
    obstruction_metres: Metres | None = None


class FlagmanPosted(PilotAct):
    """A flagman stands at the entrance to an absolute occupation, which `work` names."""

    type: Literal["flagman.posted"]
    said = "A flagman was posted at the {location} end of absolute occupation {work}"
    location: End
    work: Name
    audible_warnings: bool


class ProtectionRemoved(PilotAct):
    """The flag, light or flagman at one end of the obstructed line is taken away."""

    type: Literal["protection.removed"]
    said = "Protection was removed at the {location} end"
    location: Location


class RearAdvised(PilotAct):
    """The signaller at one end tells the signaller in the rear of the single line working."""

    type: Literal["rear.advised"]
    said = "{location} advised the signaller in its rear"
    location: Location


class FormIssued(PilotAct):
    """A form is delivered. `endorsed` marks the copy that an officer in charge leaves on becoming the pilot."""

    type: Literal["form.issued"]
    said = "{by} delivered form {form} to {to} at {location}"
    by: Person
    form: Form
    location: Location
    to: Person
    endorsed: bool = False


class FormSigned(PilotAct):
    """The pilot's copy of form 2414 is signed or countersigned, or form 2415 is acknowledged."""

    type: Literal["form.signed"]
    by: Person
    form: Form
    location: Location

    def told(self) -> str:
        return f"{self.by} {'signed' if self.form == '2414' else 'acknowledged'} form {self.form} at {self.location}"


class FormWithdrawn(PilotAct):
    """A form 2414 is collected from `held_by`, and marked cancelled. A pilot's own copy has no `location`."""

    type: Literal["form.withdrawn"]
    by: Person
    held_by: Person
    location: Location | None = None
    marked: bool = True

    def told(self) -> str:
        where = f" at {self.location}" if self.location else " as pilot"
        return f"{self.by} withdrew the form 2414 that {self.held_by} held{where}"


class EntryPermitted(PilotAct):
    """The signaller at one end gives the pilot permission for one train to enter the single line."""

    type: Literal["entry.permitted"]
    said = "{by} permitted train {train} to enter at {location}"
    by: Person
    location: End
    train: TrainId


class EntryWithdrawn(PilotAct):
    """An unused permission to enter the single line is taken back."""

    type: Literal["entry.withdrawn"]
    said = "The permission for train {train} to enter at {location} was withdrawn"
    location: End
    train: TrainId


class PilotMoved(PilotAct):
    """The pilot goes to a location other than by train."""

    type: Literal["pilot.moved"]
    said = "The pilot went to {location}, not by train"
    location: Location


class PilotRelieved(PilotAct):
    """A new pilot takes over, and fresh forms must follow."""

    type: Literal["pilot.relieved"]
    said = "{by} made {pilot} the pilot"
    by: Person
    pilot: Person


class CrossoverFouled(PilotAct):
    """Part of the disabled train that obstructs a line is moved foul of the crossover at one end."""

    type: Literal["crossover.fouled"]
    said = "Disabled train {train} fouled the crossover at {location}"
    location: End
    train: TrainId


GROUP = Group(
    "VIC: protection, forms and the pilot",
    (
        ProtectionPlaced,
        FlagmanPosted,
        ProtectionRemoved,
        RearAdvised,
        FormIssued,
        FormSigned,
        FormWithdrawn,
        EntryPermitted,
        EntryWithdrawn,
        PilotMoved,
        PilotRelieved,
        CrossoverFouled,
    ),
    menu="Protection, forms and the pilot",
    examples={
        "form.issued": {"by": "pilot-1"},
        "form.withdrawn": {"by": "pilot-1", "location": "ALDER"},
        "pilot.relieved": {"by": "oic-cedar", "pilot": "pilot-2"},
    },
    labels={"to": "Given to"},
)


# Listed with the acts that start and end a working.
CANCELLING = replace(working.GROUP, types=(SlwCancelled,), examples={"slw.cancelled": {"by": "oic-cedar"}})
