"""Work on track on a single line, its protecting signals, and the trains that are admitted to it."""

from itertools import combinations

from tests.exploration.ground import NONE
from tests.exploration.moves import Move, say

WORK, OFFICER = "W1", "po-1"


def worksite(moves, world):
    protecting = tuple(signal["id"] for signal in moves.signals if signal["kind"] == "entry")
    for signal in protecting:
        kind = "signal.unblocked" if signal in world.out else "signal.blocked"
        yield Move(say(kind, signal=signal), world._replace(out=world.out ^ {signal}))
    if world.work == "standing":
        # A train that was named as standing may move once the work is suspended.
        yield Move(say("work.suspended", work=WORK), _unexcused(world, "named")._replace(work="suspended"))
    else:
        yield from _starting(moves, world, protecting)
    if world.work:
        yield Move(
            say("work.ended", work=WORK), _unexcused(world, "named", "admitted")._replace(work="", admitted=NONE)
        )
        yield from _work_trains(moves, world)


def _starting(moves, world, protecting):
    """The request may name any of the trains on the line, or none."""
    protection = {"signals": protecting} if protecting else {"protection": "hand signallers"}
    names = sorted(train.name for train in world.trains)
    for named in (each for count in range(len(names) + 1) for each in combinations(names, count)):
        trains = {t._replace(excused=t.excused or "named") if t.name in named else t for t in world.trains}
        ask = say("work.started", work=WORK, line=moves.lines[0], officer=OFFICER, trains=named, **protection)
        yield Move(ask, world._replace(work="standing", trains=frozenset(trains)))


def _work_trains(moves, world):
    for name in (*moves.waiting(world), *sorted(world.put_away)):
        kind = "work_train.out" if name in world.admitted else "work_train.admitted"
        yield Move(say(kind, work=WORK, train=name, by=OFFICER), world._replace(admitted=world.admitted ^ {name}))
    for train in moves.free_to_move(world):
        if train.excused == "admitted":  # a track vehicle is taken off where it stands
            yield Move(say("work_train.out", work=WORK, train=train.name, by=OFFICER), world.without(train))


def _unexcused(world, *lapsed):
    return world._replace(trains=frozenset(t._replace(excused="") if t.excused in lapsed else t for t in world.trains))
