"""The start and end of single line working, under either rulebook."""

from typing import Literal

from domain.messages.base import LineId, Location, Person, PilotAct, SignalId, WorkingAct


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

    def rulebook(self, rulebooks: frozenset[str]) -> Literal["VIC", "ARC"]:
        """Whose working this is. On a section under both, one that names a pilot or a location is VIC's."""
        piloted = "ARC" not in rulebooks or self.pilot is not None or self.location is not None
        return "VIC" if "VIC" in rulebooks and piloted else "ARC"


class SlwCancelled(PilotAct):
    """The cancellation orders are signed (VIC)."""

    type: Literal["slw.cancelled"]
    said = "{by} cancelled single line working"
    by: Person


class SlwEnded(WorkingAct):
    """Normal working is restored."""

    type: Literal["slw.ended"]
    said = "{by} restored normal working"
    by: Person
