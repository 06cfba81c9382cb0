"""What holds a line, beyond the register's open entries and the tracks that show occupied."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from domain.findings import Stamp
from domain.state.common import Mark
from domain.state.signalling import Occupation

Why = Literal["lost", "first track", "behind another", "hidden", "feed"]


class Unseen(NamedTuple):
    """A movement that no track shows. It stays listed while a new sighting of it is still unconfirmed.

    One that is `lost`, was last on its `first track`, or closed up `behind another`, stays until it is seen again. One
    that is `hidden` by an opposing train or an unknown track, or by a lost `feed`, has also gone once every track of
    its line shows clear.
    """

    occupation: Occupation
    line: str
    tracks: tuple[str, ...]
    since: Stamp
    why: Why
    # Why it may have gone since.
    doubt: str = ""


class Stray(NamedTuple):
    """A train that is reported between the ends, and that nothing shows entering. It may be on any of `lines`."""

    train: str
    lines: tuple[str, ...]
    since: Stamp


@dataclass(slots=True)
class Occupancy:
    unseen: list[Unseen] = field(default_factory=list)
    strays: list[Stray] = field(default_factory=list)
    put_away: dict[str, Mark] = field(default_factory=dict)  # by train, the line that it left
    assisting: dict[str, Mark] = field(default_factory=dict)  # by train that has yet to enter, the one that it assists
    lately_out: dict[str, Stamp] = field(default_factory=dict)  # by train
    # How many trains were reported whose entry nothing shows.
    never_entered: int = 0
