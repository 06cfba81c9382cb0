"""How a rulebook's own state and acts are shown: in `state`, on the diagram, in reports and in the train register.

Each method has nothing to say until a rulebook overrides it. An added rulebook's is asked only of the sections that
name it, and a built-in one's of every section.
"""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from domain.facts import Fact
from domain.findings import Stamp
from domain.layout import Signal
from domain.messages.base import Message
from domain.messages.operations import TrainEntered
from domain.scene import Scene

# Where a rulebook's facts stand among the rest.
Among = Literal["protection", "trains", "working", "forms", "authorities"]
# How a note on the diagram is coloured: all is well, something is wanting, or something has been set up.
Tone = Literal["soft", "amber", "blue"]


class PilotSeen(NamedTuple):
    at: str | None
    on: str | None


class Open(NamedTuple):
    """A paper or an authority that is still out."""

    what: str
    holder: str
    since: Stamp


class LeaveToPass(NamedTuple):
    train: str | None
    authority: str
    given: Stamp


class Display:
    # By kind of fact, how it reads under the diagram: a format string over the fact's fields.
    notes: Mapping[str, str] = {}
    # What every box of a section enters in its register, wherever it was done.
    for_every_box: tuple[type[Message], ...] = ()

    def facts(self, scene: Scene, among: Among) -> Iterable[Fact]:
        return ()

    def at_place(self, scene: Scene, place: str, attendant: str | None) -> Iterable[tuple[str, Tone]]:
        """Notes beside a box on the diagram."""
        return ()

    def flags(self, scene: Scene) -> Iterable[tuple[str, str]]:
        """Each end of the obstructed line that is protected, with the label for its flag."""
        return ()

    def pilot(self, scene: Scene) -> PilotSeen | None:
        return None

    def trains_in(self, scene: Scene, message: Message) -> Iterable[str]:
        """The trains that a message is about, though it does not name them."""
        return ()

    def still_open(self, scene: Scene) -> Iterable[Open]:
        return ()

    def leave_to_pass(self, scene: Scene, line: str, signal: Signal, train: str | None) -> LeaveToPass | None:
        """What lets a train pass an automatic signal at stop."""
        return None

    def boxes_concerned(self, scene: Scene, message: Message) -> Iterable[str]:
        """Those that enter a message in their registers, though it does not name them."""
        return ()

    def remark(self, scene: Scene, entry: TrainEntered) -> str | None:
        """A sentence for the register, beside a train's entry."""
        return None

    def restored(self, scene: Scene) -> str | None:
        """The register's heading, if `slw.ended` would now end a working of this rulebook."""
        return None

    def brought_forward(self, scene: Scene) -> tuple[int, str] | None:
        """For a register that opens during its working: when that was instituted, and its blocked line."""
        return None
