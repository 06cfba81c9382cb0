"""Inscriptions for half pilot staffs and plates for their locks, made from the layout (SLS-12 and BID-8)."""

from collections.abc import Iterator
from typing import NamedTuple

from domain.layout import Layout, Staff

HEADING = "HALF PILOT STAFF"
COLOURS = {"down": "yellow", "up": "blue"}


class Plate(NamedTuple):
    section: str
    line: str
    staff: str
    location: str
    colour: str | None  # of the staff and of its lock, on a bi-directional line
    inscription: str
    plate: str


def plates(layout: Layout) -> Iterator[Plate]:
    """One for each half staff of a consistent layout."""
    names = {s.id: s.name for section in layout.sections for line in section.lines for s in line.signals}

    def lock(staff: Staff) -> str:
        return f"{staff.location.upper()} {staff.plate or names[staff.signal]}"

    for section in layout.sections:
        for line in section.lines:
            for staff, other in zip(line.staffs, reversed(line.staffs), strict=True):
                here, there = f"{staff.location.upper()} {names[staff.signal]}", other.location.upper()
                if "BID" in section.rulebooks:
                    name = (line.label or line.id.replace("-", " ").replace("_", " ")).upper()
                    colour = COLOURS.get(line.normal_direction or "")
                    inscription, plate = f"{here} {name} (To {there})", f"{lock(staff)} {name} (To {lock(other)})"
                else:
                    colour, inscription, plate = None, f"{here} (to {there})", f"{lock(staff)} to {lock(other)}"
                yield Plate(section.id, line.id, staff.id, staff.location, colour, inscription, f"{HEADING} {plate}")
