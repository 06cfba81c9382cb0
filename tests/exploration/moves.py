"""Everything that could happen next: what trains can physically do, and what people may ask for."""

from abc import ABC, abstractmethod
from itertools import product
from typing import NamedTuple

from tests.exploration.ground import NONE, TRAINS, Train, World

HEADINGS = ("down", "up")


def say(kind, **fields):
    """A message's type and fields, in a form that can be hashed."""
    return kind, tuple(fields.items())


class Move(NamedTuple):
    """`world` comes about only if `ask` is accepted. What follows in `then` is tried, and left out if refused."""

    ask: tuple | None
    world: World
    then: tuple = ()


class Moves(ABC):
    """Trains and signals, which every rulebook has."""

    def __init__(self, ground, study):
        self.ground, self.study = ground, study
        self.lines = study.lines or tuple(ground.lines)
        self.signals = [signal for signal in ground.signals.values() if signal["line"] in self.lines]

    def start(self):
        return World()

    def opening(self):
        return ()

    def from_(self, world):
        yield from self.signalling(world)
        inside = {train.name for train in world.trains}
        for name, line, heading in product((n for n in TRAINS if n not in inside), self.lines, HEADINGS):
            yield from self.entries(world, Train(name, line, heading, 0))
        for train in sorted(world.trains):
            yield from self.running(world, train)
        yield from self.paperwork(world)
        if world.failed:
            yield Move(None, world._replace(failed=None))
        elif not world.has_failed:
            yield from (Move(None, world._replace(failed=track, has_failed=True)) for track in self.study.may_fail)

    def is_interlocked(self, world):
        """Whether something other than the rules keeps a signal at stop while its block is occupied."""
        return False

    def signalling(self, world):
        occupied = self.ground.occupied(world)
        for signal in self.signals:
            name = signal["id"]
            if name in world.proceed:
                yield Move(None, world._replace(proceed=world.proceed - {name}))
            elif not (self.is_interlocked(world) and occupied.intersection(signal["block"])):
                yield Move(say("signal.cleared", signal=name), world._replace(proceed=world.proceed | {name}))

    def entry(self, world, train, then=(), **fields):
        ground = self.ground
        passed = {signal["id"] for signal in ground.facing(train.line, train.heading, "entry", "shunt")}
        here = {s["id"] for s in ground.signals.values() if s["direction"] == train.heading}
        used = {paper for paper in world.papers if len(paper) == 2 and paper[0] == train.name and paper[1] in here}
        after = world.with_train(train)._replace(proceed=world.proceed - passed, papers=world.papers - used)
        ask = say("train.entered", line=train.line, location=ground.start(train.heading), train=train.name, **fields)
        return Move(ask, after, then)

    def entries(self, world, train):
        yield self.entry(world, train)

    def running(self, world, train):
        ground, line, heading, step = self.ground, train.line, train.heading, train.step + 1
        if step == len(ground.route(line, heading)):
            yield from self.leaving(world, train)
            return
        signal, place = ground.signal_before(line, heading, step), ground.place_before(line, heading, step)
        ahead = {ground.under(other) for other in world.trains}
        waits = ground.is_unlisted(line, heading, step) and ground.route(line, heading)[step] in ahead
        if not waits and (signal is None or signal in world.proceed):
            after = world.with_train(Train(train.name, line, heading, step))._replace(proceed=world.proceed - {signal})
            yield Move(say("train.passed", location=place, train=train.name, complete=True) if place else None, after)

    def leaving(self, world, train):
        exits = {signal["id"] for signal in self.ground.facing(train.line, train.heading, "exit")}
        arrival = {"location": self.ground.finish(train.heading), "train": train.name}
        if exits <= world.proceed:
            after = world._replace(trains=world.trains - {train}, proceed=world.proceed - exits)
            yield Move(say("train.arrived", **arrival, complete=True), after)
        if self.study.lost_tail and not train.reported:
            yield Move(say("train.arrived", **arrival, complete=False), world.with_train(train._replace(reported=True)))

    def passings(self, world, signals):
        for train, signal in product(TRAINS, signals):
            kind = "passing.cancelled" if (train, signal) in world.papers else "passing.authorised"
            yield Move(say(kind, signal=signal, train=train), world._replace(papers=world.papers ^ {(train, signal)}))

    @abstractmethod
    def paperwork(self, world): ...

    def settled(self, world):
        """The world once a move has had its consequences."""
        return world

    def is_at_rest(self, world):
        return world._replace(dividers=NONE, has_failed=False) == World()


class Signalled(Moves):
    """RVD, SLS and BID: authorities to pass a signal, half pilot staffs and maintenance keys."""

    def __init__(self, ground, study, keys):
        super().__init__(ground, study)
        self.keys = keys[: study.keys]
        self.halves = [staff["id"] for staff in ground.lines[self.lines[0]]["staffs"]]
        facing = [ground.facing(line, heading, "entry") for line in self.lines for heading in HEADINGS]
        self.passable = [signals[0]["id"] for signals in facing] if study.passing else []

    def paperwork(self, world):
        yield from self.passings(world, self.passable)
        for key in self.keys:
            kind = "release.restored" if key in world.out else "release.taken"
            yield Move(say(kind, release=key), world._replace(out=world.out ^ {key}))
        if self.study.staffs:
            for half in self.halves:
                kind = "staff.restored" if half in world.out else "staff.removed"
                yield Move(say(kind, staff=half), world._replace(out=world.out ^ {half}))
            ask = say("staff.parted" if world.joined else "staff.joined", staffs=tuple(self.halves))
            yield Move(ask, world._replace(joined=not world.joined))
