"""A whole railway's traffic, in order of time, and then as it might really arrive."""

import heapq
import random
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import count, islice, permutations
from operator import attrgetter
from typing import Any

from adapters.simulation import controller, pilot
from adapters.simulation.faults import BLOCK_CONTROL_S, faults
from adapters.simulation.running import routes, run_train
from adapters.simulation.shift import CONTROLLERS, Shift, Simulated, signaller
from domain.layout import Layout
from domain.plan import equipment_of
from domain.railway import Railway
from domain.times import MINUTE, SECOND

WORKINGS = 0.06
LATEST = 90 * MINUTE
# By rulebook: a script for its single line working, and the faults that can be planted in it.
_METHODS: dict[str, tuple[type[pilot.PilotWorking | controller.ControllerWorking], tuple[str, ...]]] = {
    pilot.RULEBOOK: (pilot.PilotWorking, pilot.FAULTS),
    controller.RULEBOOK: (controller.ControllerWorking, controller.FAULTS),
}
_AT_REST: dict[str, tuple[str, dict[str, Any]]] = {
    "track": ("track.cleared", {}),
    "signal": ("signal.replaced", {}),
    "points": ("points.detected", {"lie": "normal"}),
    "control": ("control.detected", {"normal": True}),
    "staff": ("staff.restored", {}),
    "release": ("release.restored", {}),
}


def traffic(layout: Layout, seed: int, start: int, violations: float = 0.0, pace: float = 1.0) -> Iterator[Simulated]:
    """Without end. `violations` is the share of trains and workings with one planted in them."""
    railway = Railway(layout)
    shifts = {
        section.id: Shift(layout, section, random.Random(f"{seed} {section.id}"), railway.zone, pace)
        for section in layout.sections
    }
    opening = _opening(list(shifts.values()), start)
    yield from opening
    groups = ([shifts[name] for name in group] for group in _coupled(railway))
    ready = opening[-1].at
    yield from heapq.merge(*(_turns(group, ready, violations) for group in groups), key=attrgetter("at"))


def simulated(
    layout: Layout,
    seed: int,
    start: int,
    messages: int,
    violations: float = 0.0,
    late: float = 0.0,
    repeats: float = 0.0,
) -> Iterator[Simulated]:
    """So many different messages, as they might really arrive."""
    ordered = _cut(traffic(layout, seed, start, violations), messages, layout)
    return _disordered(ordered, seed, late, repeats)


def _cut(ordered: Iterator[Simulated], messages: int, layout: Layout) -> Iterator[Simulated]:
    """A violation so near the end that its reaction time has not run out is left off the answer key."""
    signals = (signal for section in layout.sections for line in section.lines for signal in line.signals)
    reaction = round(max(layout.reaction_s, *(signal.reaction_s or 0 for signal in signals), 0) * SECOND)
    tail: deque[Simulated] = deque()
    for each in islice(ordered, messages):
        tail.append(each)
        while tail[0].at + reaction < each.at:
            yield tail.popleft()
    yield from (each._replace(planted=None) if each.data["type"] == "track.occupied" else each for each in tail)


def _opening(shifts: list[Shift], start: int) -> list[Simulated]:
    """Everyone signs on, and all equipment reports at rest."""
    first, done = shifts[0], set()
    for shift in shifts:
        shift.now = start
        for place in shift.section.places:
            if ("box", place) not in done:
                shift.say("duty.started", by=signaller(place), role="signaller", location=place)
                done.add(("box", place))
        for kind, name in equipment_of(shift.section):
            if kind in _AT_REST and (kind, name) not in done:
                report, fields = _AT_REST[kind]
                shift.say(report, **fields | {kind: name})
                done.add((kind, name))
    for role, person in CONTROLLERS.items():
        first.say("duty.started", by=person, role=role)
    return sorted((each for shift in shifts for each in _taken(shift)), key=attrgetter("at"))


def _coupled(railway: Railway) -> list[list[str]]:
    """Sections that share equipment take turns, since no interlocking stands between them here."""
    groups = {name: [name] for name in railway.plans}
    for kind in ("track", "signal", "points", "control"):
        for first, *others in railway.index.get(kind, {}).values():
            for other in others:
                if groups[other] is not groups[first]:
                    groups[first] += groups[other]
                    groups |= dict.fromkeys(groups[first], groups[first])
    return list({id(group): group for group in groups.values()}.values())


def _turns(group: list[Shift], now: int, violations: float) -> Iterator[Simulated]:
    choices = [(shift, routes(shift), faults(shift)) for shift in group]
    slowest_s = max(BLOCK_CONTROL_S, *(s.reaction_s(signal) for s in group for _, signal in s.entry_signals()), 0)
    for turn in count():
        shift, open_routes, possible = choices[turn % len(choices)]
        chance, shift.now = shift.chance, now
        shift.hold(slowest_s + 1 if turn == 0 else shift.layout.reaction_s + 1)
        shift.wait(20, 600)
        planting = chance.random() < violations
        if shift.under(*_METHODS) and (chance.random() < WORKINGS * shift.pace or not open_routes):
            _working(shift, planting)
        elif planting and possible:
            chance.choice(possible)()
        elif open_routes:
            run_train(shift, chance.choice(open_routes))
        else:
            shift.say("heartbeat")
        now = shift.now
        yield from _taken(shift)


def _working(shift: Shift, planting: bool) -> None:
    blocked, single = shift.chance.choice(list(permutations(shift.section.lines, 2)))
    working, possible = next(method for book, method in _METHODS.items() if shift.under(book))
    working(shift, blocked, single, shift.chance.choice(possible) if planting else None).run()


def _taken(shift: Shift) -> list[Simulated]:
    written, shift.written = shift.written, []
    return written


def _disordered(ordered: Iterable[Simulated], seed: int, late: float, repeats: float) -> Iterator[Simulated]:
    """Holds some reports back, and sends some twice. One that ties in time with a neighbour keeps its place."""
    chance, order = random.Random(seed), count()
    held: list[tuple[int, int, Simulated]] = []
    rest = iter(ordered)
    each = next(rest, None)
    while each:
        following = next(rest, None)
        while held and held[0][0] <= each.at:
            yield heapq.heappop(held)[2]
        roll = 1.0 if "request" in each.data or (following and following.at == each.at) else chance.random()
        if roll < late + repeats:
            delay = min(LATEST, round(chance.expovariate(1 / (5 * MINUTE))))
            heapq.heappush(held, (each.at + delay, next(order), each if roll < late else each._replace(planted=None)))
        if roll >= late:
            yield each
        each = following
    yield from (entry[2] for entry in sorted(held))
