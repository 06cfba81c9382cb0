"""Trains running under signals, as an interlocking in good order would show them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from adapters.simulation.shift import Shift
from domain.layout import Direction, Line, Signal

Route = tuple[Line, Signal]


def lock_conflicts(one: Signal, other: Signal) -> bool:
    shares = set(one.block) & set(other.block) or one.id in other.conflicts or other.id in one.conflicts
    return bool(shares) or any(other.points.get(name, lie) != lie for name, lie in one.points.items())


def routes(shift: Shift) -> list[Route]:
    """The signals that can start a train on its way."""
    if not shift.section.ends:
        return [(line, signal) for line in shift.section.lines for signal in line.signals]
    return [
        (line, signal)
        for line, signal in shift.entry_signals()
        if (not line.is_wrong(signal.direction) or (shift.under("BID") and not shift.can_be_worked))
        and _leaves_line_normal(line, signal)
    ]


def _leaves_line_normal(line: Line, signal: Signal) -> bool:
    return all(signal.points.get(name, "normal") == "normal" for name in line.points)


def set_points(shift: Shift, signals: Iterable[Signal], lie: str = "reverse") -> None:
    """Moves the points that these signals need reversed. All points rest normal."""
    for name in dict.fromkeys(name for s in signals for name, wanted in s.points.items() if wanted == "reverse"):
        shift.say("points.detected", points=name, lie="none")
        shift.wait(3, 6)
        shift.say("points.detected", points=name, lie=lie)


def _further_on(line: Line, direction: Direction, clear: Sequence[Signal]) -> list[Signal]:
    """The automatic and exit signals that can show proceed along with those that do."""
    found: list[Signal] = []
    for signal in line.signals_of("automatic", "exit", direction=direction):
        if _leaves_line_normal(line, signal) and not any(lock_conflicts(signal, other) for other in (*clear, *found)):
            found.append(signal)
    return found


def run_train(shift: Shift, route: Route, *, sticks: bool = False) -> None:
    """With `sticks`, the first signal outlasts its reaction time behind the train."""
    line, first = route
    clear = [first, *(_further_on(line, first.direction, [first]) if first.direction else ())]
    set_points(shift, clear)
    shift.act("signal.cleared", signal=first.id)
    for signal in clear[1:]:
        shift.say("signal.cleared", signal=signal.id)
    shift.wait(10, 90)
    if first.direction is None:
        traverse(shift, first.block, [first], sticks=sticks)
    else:
        train = shift.train(first.direction)
        place: dict[str, Any] = {"section": shift.section.id, "train": train}
        shift.say("train.entered", line=line.id, location=shift.start_of(first.direction), **place)
        traverse(shift, line.tracks_towards(first.direction), clear, sticks=sticks)
        shift.say("train.arrived", location=shift.end_of(first.direction), complete=True, **place)
    set_points(shift, clear, "normal")


def traverse(
    shift: Shift,
    tracks: Sequence[str],
    clear: Sequence[Signal] = (),
    *,
    sticks: bool = False,
    on_the_way: Callable[[int], None] | None = None,
) -> None:
    """Detection of one train from end to end, and the signals going back to stop behind it.

    `on_the_way` is told each time how many tracks the train has left behind.
    """
    showing, behind = list(clear), None
    for number, track in enumerate(tracks):
        passed = [signal for signal in showing if track in (*signal.block, *signal.overlap)]
        stuck = sticks and bool(passed) and passed[0] is clear[0]
        shift.say("track.occupied", "RVD-1" if stuck else None, track=track)
        prompt = passed[stuck:]
        quickest_s = min(map(shift.reaction_s, prompt), default=0)
        shift.hold(min(1, quickest_s / 2))
        for signal in prompt:
            shift.say("signal.replaced", signal=signal.id, tied=quickest_s < 0.1)
        if stuck:
            shift.hold(shift.reaction_s(passed[0]) + 2)
            shift.say("signal.replaced", signal=passed[0].id)
        showing = [signal for signal in showing if signal not in passed]
        shift.wait(4, 12)
        if behind:
            shift.say("track.cleared", track=behind)
        if on_the_way:
            on_the_way(number)
        behind = track
        shift.wait(15, 70)
    for signal in showing:
        shift.say("signal.replaced", signal=signal.id)
    if behind:
        shift.say("track.cleared", track=behind)
    else:
        shift.wait(120, 400)


def run_over(shift: Shift, line: Line, direction: Direction, train: str, clear: Sequence[Signal] = ()) -> None:
    """A train that is recorded in goes through the section, and is reported past each box between."""
    tracks, places = line.tracks_towards(direction), list(shift.between(direction))
    share = len(tracks) / (len(places) + 1)
    due = [round(share * number) for number in range(1, len(places) + 1)]

    def report(behind: int) -> None:
        while places and due[0] <= behind:
            del due[0]
            shift.say("train.passed", section=shift.section.id, location=places.pop(0), train=train, complete=True)

    ahead = [] if line.is_wrong(direction) else _further_on(line, direction, clear)
    ahead = [signal for signal in ahead if "reverse" not in signal.points.values()]
    for signal in ahead:
        shift.say("signal.cleared", signal=signal.id)
    traverse(shift, tracks, [*clear, *ahead], on_the_way=report)
    report(len(tracks))
