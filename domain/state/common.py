"""The facts about a section that every rulebook reads."""

from dataclasses import dataclass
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


class KnownTrain(NamedTuple):
    """A train known from the register or from detection. `name` reads as "train 9141" or "a down train on T3"."""

    name: str
    id: str | None
    line: str
    direction: Direction
    since: Stamp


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
