"""The start and end of single line working, under any rulebook that has it."""

from typing import Literal

from domain.chosen import chosen
from domain.messages.base import LineId, Location, Person, SignalId, WorkingAct
from domain.messages.group import Group


class SlwInstituted(WorkingAct):
    """Single line working starts. VIC needs `location`, `pilot` and `signals`; ARC needs `planned`."""

    type: Literal["slw.instituted"]
    said = "{by} instituted single line working, with {blocked_line} blocked"
    by: Person
    blocked_line: LineId
    single_line: LineId | None = None
    location: Location | None = None
    pilot: Person | None = None
    signals: tuple[SignalId, ...] = ()
    planned: bool = False

    def rulebook(self, rulebooks: frozenset[str]) -> str:
        """Whose working this is, on a section under these rulebooks."""
        name: str = chosen().under(rulebooks).whose_working(self)
        return name


class SlwEnded(WorkingAct):
    """Normal working is restored."""

    type: Literal["slw.ended"]
    said = "{by} restored normal working"
    by: Person


GROUP = Group(
    "The start and end of single line working",
    (SlwInstituted, SlwEnded),
    menu="The working",
    examples={
        "slw.instituted": {"by": "oic-cedar", "location": "CEDAR", "pilot": "pilot-1", "signals": "A5,C2"},
        "slw.ended": {"by": "oic-cedar"},
    },
    labels={
        "location": "Location that institutes it",
        "signals": "Signals to pass at stop on the pilot's authority",
        "planned": "It was planned",
    },
    usual=("pilot", "signals", "planned"),
)
