"""Signalling violations to plant. Each leaves the section at rest, as it found it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from adapters.simulation.running import Route, routes, run_train, set_points
from adapters.simulation.shift import Shift
from domain.layout import OPPOSITE

Step = tuple[str, dict[str, Any]]
BLOCK_CONTROL_S = 15


def faults(shift: Shift) -> list[Callable[[], None]]:
    """Every violation that this section's equipment makes possible."""
    found: list[Callable[[], None]] = []
    for route in routes(shift):
        line, signal = route
        found += [partial(_clear_against, shift, route, *each) for each in _obstacles(shift, route)]
        met = line.tracks_towards(signal.direction) if signal.direction else signal.block
        if shift.under("RVD") and set(met) & set(signal.block):
            found.append(partial(run_train, shift, route, sticks=True))
        if shift.under("RVD") and signal.direction:
            found.append(partial(_pass_at_stop, shift, route))
    return found


def _obstacles(shift: Shift, route: Route) -> Iterator[tuple[str, Step, Step]]:
    """A rule, the step that puts something in the signal's way, and the step that takes it away."""
    line, signal = route

    def control(rule: str, name: str) -> tuple[str, Step, Step]:
        opened, closed = ({"control": name, "normal": normal} for normal in (False, True))
        return rule, ("control.detected", opened), ("control.detected", closed)

    def points(rule: str, name: str, lie: str) -> tuple[str, Step, Step]:
        return (
            rule,
            ("points.detected", {"points": name, "lie": "none"}),
            ("points.detected", {"points": name, "lie": lie}),
        )

    if shift.under("RVD"):
        yield from (points("RVD-3", name, lie) for name, lie in signal.points.items())
    if signal.direction is None:
        return
    if shift.under("SLS"):
        for rule, names in (
            ("SLS-5", line.releasing_switches),
            ("SLS-6", line.traps),
            ("SLS-8", line.crossing_controls),
        ):
            yield from (control(rule, name) for name in names)
        yield from (points("SLS-7", name, "normal") for name in line.points)
        yield from [control("SLS-9", signal.block_control)] if signal.block_control else []
    if shift.under("SLS", "BID"):
        for staff in line.staffs:
            yield "SLS-4", ("staff.removed", {"staff": staff.id}), ("staff.restored", {"staff": staff.id})
        for other in line.signals_of("entry", direction=OPPOSITE[signal.direction]):
            if not shift.can_be_worked:
                leave = {"signal": other.id, "train": "LE1"}
                yield (
                    "SLS-1" if shift.under("SLS") else "BID-1",
                    ("passing.authorised", leave),
                    ("passing.cancelled", leave),
                )
    if shift.under("BID") and line.is_wrong(signal.direction):
        for key in shift.section.releases:
            yield "BID-3", ("release.taken", {"release": key}), ("release.restored", {"release": key})


def _clear_against(shift: Shift, route: Route, rule: str, put: Step, take_away: Step) -> None:
    signal = route[1]
    set_points(shift, [signal])
    shift.say(put[0], **put[1])
    if shift.act("signal.cleared", rule, signal=signal.id):
        shift.wait(5, 20)
        shift.say("signal.replaced", signal=signal.id)
    shift.say(take_away[0], **take_away[1])
    set_points(shift, [signal], "normal")
    shift.hold(BLOCK_CONTROL_S)


def _pass_at_stop(shift: Shift, route: Route) -> None:
    line, signal = route
    assert signal.direction
    train, start = shift.train(signal.direction), shift.start_of(signal.direction)
    if shift.paper("train.entered", "RVD-4", line=line.id, location=start, train=train):
        shift.wait(120, 400)
        shift.say(
            "train.arrived",
            section=shift.section.id,
            location=shift.end_of(signal.direction),
            train=train,
            complete=True,
        )
