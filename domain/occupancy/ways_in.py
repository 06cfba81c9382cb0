"""What lets a train onto a line: its signals, and authorities."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from domain.chosen import chosen
from domain.findings import Stamp
from domain.layout import Direction, Signal
from domain.messages.operations import TrainEntered
from domain.scene import Scene
from domain.state.common import Passing, Work
from domain.state.signalling import Entry, Occupation


class EntryAuthority(NamedTuple):
    """Leave to enter a line other than by its signal. `name` reads as "movement authority M1"."""

    name: str
    train: str | None
    given: Stamp
    # The act that withdraws it. One with none, such as a signaller's permission, does not hold the line.
    withdrawn_by: str | None = None


Authoriser = Callable[[Scene, str, Direction, TrainEntered | None], Iterable[EntryAuthority]]


def entry_authorities(
    scene: Scene, line: str, direction: Direction, entry: TrainEntered | None = None
) -> list[EntryAuthority]:
    """Pilots' and movement authorities to enter a line; for a recorded entry, only those that serve its train."""
    authorisers: list[Authoriser] = chosen().under(scene.plan.rulebooks).authorisers
    found = [authority for ask in authorisers for authority in ask(scene, line, direction, entry)]
    return [authority for authority in found if entry is None or authority.train in (None, entry.train)]


def showed_proceed(scene: Scene, signal: str) -> Stamp | None:
    """The message that shows a signal of this section at proceed now, or leaving it within its reaction time."""
    reading = scene.state.readings.get(signal)
    if reading and reading.shows == "proceed":
        return reading.since
    replaced = scene.state.signalling.replaced.get(signal)
    if replaced and scene.moment - replaced.at <= scene.plan.reaction_of(scene.plan.signals[signal]):
        return replaced
    return None


def first_track(scene: Scene, line: str, direction: Direction) -> str | None:
    tracks = scene.plan.lines[line].tracks
    return tracks[0 if direction == "down" else -1] if tracks else None


def detected_entry(scene: Scene, message: TrainEntered) -> Entry | None:
    """The occupation of the first track that is this same movement, if detection showed it before it was recorded."""
    seen = seen_going_in(scene, message)
    return seen[0] if seen else None


def seen_going_in(scene: Scene, message: TrainEntered) -> tuple[Entry, Occupation] | None:
    signalling, direction = scene.state.signalling, scene.plan.heading_from(message.location)
    track = first_track(scene, message.line, direction) or ""
    if entry := signalling.entries.get(track):
        there = signalling.occupations[track]
        return (entry, there) if there.direction in (None, direction) else None
    left = signalling.vacated.get(track)
    if left and left.entry and left.how and track not in signalling.occupations and not message.request:
        bobbing = scene.moment - left.at <= scene.plan.reaction and left.occupation.direction == direction
        # A train would have put its signal back to stop.
        signals = scene.plan.leading_in[message.line, direction] if left.how == "flicker" else ()
        bobbing &= not any(scene.shows(signal) == "proceed" for signal in signals)
        return (left.entry, left.occupation) if bobbing else None
    return None


def unused_passings(scene: Scene, line: str, direction: Direction | None = None) -> list[Passing]:
    """Unused authorities to pass one of a line's entry or shunt signals at stop."""
    plan = scene.plan
    return [
        passing
        for passing in scene.state.passings
        if (signal := plan.signals[passing.signal]).kind in ("entry", "shunt")
        and plan.line_of[signal.id].id == line
        and direction in (None, signal.direction)
    ]


def works_on(scene: Scene, line: str) -> list[Work]:
    """Work on track that has started, and is neither suspended nor ended."""
    return [work for work in scene.state.works.values() if work.line == line and not work.suspended]


def line_beyond(scene: Scene, signal: Signal) -> str:
    """The line that a train takes when it passes a signal at stop. In a working it crosses to the single line."""
    line = scene.plan.line_of[signal.id].id
    for method in chosen().under(scene.plan.rulebooks).methods:
        if (working := method.in_force(scene)) and line in working.blocked_lines:
            single: str = working.single_line
            return single if single in scene.plan.lines else line
    return line


def in_a_working(scene: Scene) -> bool:
    return any(method.is_active(scene) for method in chosen().under(scene.plan.rulebooks).methods)
