"""The facts about a section that every rulebook reads."""

from dataclasses import dataclass, field
from typing import NamedTuple

from domain.findings import Condition, Stamp, Verdict
from domain.layout import Direction


class Reading(NamedTuple):
    """What a piece of equipment shows, and the message since which it has shown it. With none, it is unknown.

    track: clear, occupied. signal: stop, proceed. points: normal, reverse, none. control: normal, not normal.
    staff, release: in, out.
    """

    shows: str
    since: Stamp


class Mark(NamedTuple):
    """A named fact, such as who holds a post, and the message that made it so."""

    name: str
    since: Stamp


@dataclass(slots=True)
class Train:
    """A train recorded in, and not yet out."""

    id: str
    line: str
    direction: Direction
    entered: Stamp
    # The furthest place that it has been reported complete at, and whether it went on from there.
    reached: Mark | None = None
    passed: bool = False
    incomplete: Mark | None = None
    # The movement that detection shows it as, and when that ran off the line or into a siding.
    origin: Stamp | None = None
    off: Stamp | None = None
    in_siding: bool = False
    # It is a portion whose train has gone on, so reports of its number are not about it.
    detached: bool = False
    # It came out of a siding, and not in at an end.
    let_out: bool = False
    # Another train has had its number while it was in the section.
    namesake: bool = False
    assists: str | None = None
    coupled: tuple[str, ...] = ()
    # An opposing train has since run the whole line.
    passed_over: bool = False


class KnownTrain(NamedTuple):
    """A train known from the register or from detection. `name` reads as "train 9141" or "a down train on T3"."""

    name: str
    id: str | None
    line: str
    direction: Direction
    since: Stamp
    entry: Train | None = None
    origin: Stamp | None = None
    # The tracks under it, or else those that it was last seen on.
    tracks: tuple[str, ...] = ()
    last_seen: tuple[str, ...] = ()
    # What has become of it, if it is not simply running: "lost to detection on T3 at 06:10:00".
    condition: str = ""
    # It is a portion, or may move either way.
    both_ways: bool = False
    guessed: bool = False
    # Why it may have gone. It then holds the line against a request, and makes a report unproven.
    doubt: str = ""
    # It has run off the line, and only its register entry is open.
    off: bool = False

    @property
    def is_portion(self) -> bool:
        return bool(self.entry and self.entry.incomplete)

    def allows(self, heading: Direction | None) -> bool | None:
        """Whether it leaves the line free for a train heading this way or, with None, for any."""
        if heading != self.direction or self.both_ways:
            return None if self.doubt else False
        return None if self.guessed else True


class Passing(NamedTuple):
    """An unused authority to pass a signal at stop."""

    signal: str
    train: str
    given: Stamp


@dataclass(slots=True)
class Work:
    id: str
    line: str
    officer: str
    signals: tuple[str, ...]
    started: Stamp
    suspended: Stamp | None = None
    # In a station area, where it is.
    tracks: tuple[str, ...] = ()
    # By train: those that its protection officer has admitted and that have yet to enter, and those that may be there.
    admitted: dict[str, Stamp] = field(default_factory=dict)
    inside: dict[str, Stamp] = field(default_factory=dict)


class Pending(NamedTuple):
    """A finding that will be raised at `due` unless something clears it first."""

    due: int
    rule: str
    verdict: Verdict
    on: Stamp
    lead: str
    conditions: tuple[Condition, ...]
    # Nearly all are cleared within seconds, so equipment that shows wrong may wait to be put in words as conditions.
    # Each is a subject, such as "block track T1 has", and its reading when `on` was judged.
    unworded: tuple[tuple[str, Reading], ...] = ()
    # Further evidence for the first condition.
    cites: tuple[Stamp, ...] = ()
