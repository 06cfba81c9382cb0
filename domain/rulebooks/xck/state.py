"""What the cross-checks remember."""

from dataclasses import dataclass, field

from domain.findings import Stamp
from domain.state import Memory
from domain.state.common import Reading


@dataclass(slots=True)
class Unsteady:
    """A track circuit's bobs and flickers on one day."""

    first: Stamp
    bobs: int = 0
    flickers: int = 0


@dataclass(slots=True)
class CrossChecks:
    # Occupations, by origin, that outlasted a report that their train had gone, with the key of that finding.
    left_behind: list[tuple[Stamp, str]] = field(default_factory=list)
    # By track, movements during a working that no entry covers yet.
    uncovered: dict[str, Stamp] = field(default_factory=dict)
    # The lie that secured points were last detected in, until they are found to move.
    lies: dict[str, Reading] = field(default_factory=dict)
    moved: list[str] = field(default_factory=list)
    unsteady: dict[str, Unsteady] = field(default_factory=dict)  # by track


CROSSCHECKS = Memory("crosschecks", CrossChecks, always_stored=True)
