"""Everything that could happen next: what trains can physically do, and what people may ask for."""

from abc import ABC, abstractmethod
from itertools import product
from typing import NamedTuple

from tests.exploration.ground import NONE, TRAINS, Train, World

HEADINGS = ("down", "up")
CONTROLLER = "nc-1"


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
        self.names = TRAINS[: study.trains]
        self.lines = study.lines or tuple(ground.lines)
        self.signals = [signal for signal in ground.signals.values() if signal["line"] in self.lines]

    def start(self):
        return World()

    def opening(self):
        return ()

    def from_(self, world):
        yield from self.signalling(world)
        for name, line, heading in product(self.waiting(world), self.lines, HEADINGS):
            yield from self.entries(world, Train(name, line, heading, 0))
            if self.study.unregistered:
                yield from self.unregistered_entries(world, Train(name, line, heading, 0, registered=False))
        for train in self.free_to_move(world):
            yield from self.running(world, train)
        yield from self.paperwork(world)
        for more in self.study.also:
            yield from more(self, world)
        if world.failed:
            yield Move(None, world._replace(failed=None))
        elif not world.has_failed:
            yield from (Move(None, world._replace(failed=track, has_failed=True)) for track in self.study.may_fail)

    def waiting(self, world):
        """The trains that could come to either end."""
        inside = {name for train in world.trains for name in (train.name, train.hauls)} | world.put_away
        return [name for name in self.names if name not in inside]

    def free_to_move(self, world):
        """A train stands still once another is on its way to assist it."""
        assisted = {train.assists for train in world.trains}
        return sorted((train for train in world.trains if train.name not in assisted), key=lambda train: train.name)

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

    def put_on(self, world, train):
        """The world once a train has come onto a line, which uses up its admission and its errand."""
        if train.name in world.admitted:
            train, world = train._replace(excused="admitted"), world._replace(admitted=world.admitted - {train.name})
        _, assists, what = world.sent if world.sent[:1] == (train.name,) else (None, None, None)
        if what:
            train, world = train._replace(assists=assists if what == "train" else None), world._replace(sent=())
        # Until a portion is missed, nothing can tell a following train that it is there.
        if (left := world.portion) and left.line == train.line and (left.reported or left.heading != train.heading):
            world = world._replace(ran_at_portion=what != "portion")
        return world.with_train(train)

    def papers_at(self, world, heading):
        """The authorities to pass a signal that are in the hands of crews heading this way."""
        here = {signal["id"] for signal in self.ground.signals.values() if signal["direction"] == heading}
        return {paper for paper in world.papers if len(paper) == 2 and paper[1] in here}

    def signals_in(self, train):
        return {signal["id"] for signal in self.ground.facing(train.line, train.heading, "entry", "shunt")}

    def entry(self, world, train, then=(), **fields):
        used = {paper for paper in self.papers_at(world, train.heading) if paper[0] == train.name}
        after = self.put_on(world, train)
        after = after._replace(proceed=world.proceed - self.signals_in(train), papers=world.papers - used)
        start = self.ground.start(train.heading)
        return Move(say("train.entered", line=train.line, location=start, train=train.name, **fields), after, then)

    def entries(self, world, train):
        if not self.stops_short(world, train):
            yield self.entry(world, train)

    def unregistered_entries(self, world, train):
        """Nobody asks, so the train needs a signal, or the only authority at that end: detection knows no numbers."""
        holders = {holder for holder, _ in self.papers_at(world, train.heading)}
        signalled = world.proceed & self.signals_in(train)
        if (signalled or holders == {train.name}) and not world.feed_lost and not self.stops_short(world, train):
            after = self.entry(world, train).world
            yield Move(None, after._replace(papers=world.papers) if signalled else after)

    def stops_short(self, world, train):
        """No rule keeps a train that passes a signal at stop out of a block, unless the record places both."""
        signals = {signal["id"] for signal in self.ground.facing(train.line, train.heading, "entry")}
        return not signals & world.proceed and any(
            (other.line, other.heading, self.ground.block(world, other)) == (train.line, train.heading, 0)
            for other in world.trains
            if world.feed_lost or not (train.registered and other.registered)
        )

    def running(self, world, train):
        ground, line, heading, step = self.ground, train.line, train.heading, train.step + 1
        if self.has_drawn_up(world, train):
            return
        if step == len(ground.route(line, heading)):
            yield from self.leaving(world, train)
            return
        signal, place = ground.signal_before(line, heading, step), ground.place_before(line, heading, step)
        ahead = {ground.under(other) for other in world.trains if other.name != train.assists}
        waits = ground.is_unlisted(line, heading, step) and ground.route(line, heading)[step] in ahead
        if not waits and (signal is None or signal in world.proceed):
            after = world.with_train(train._replace(step=step, reported=False, backing=False))
            after = after._replace(proceed=world.proceed - {signal})
            yield self.report("train.passed", place, train, after) if place else Move(None, after)

    def has_drawn_up(self, world, train):
        """Whether it has come to a portion, or to the train that it assists, and can go no further."""
        here = self.ground.under(train)
        if world.portion and world.portion.track == here and not (train.short and train.name == world.portion.name):
            return True
        return any(other.name == train.assists and self.ground.under(other) == here for other in world.trains)

    def report(self, kind, place, train, after):
        """A train is seen at a place, where a missing tail is noticed."""
        if train.short and after.portion and after.portion.name == train.name:
            after = after._replace(portion=after.portion._replace(reported=True))
        ask = say(kind, location=place, train=train.name, complete=not train.short)
        return Move(ask if train.registered else None, after)

    def leaving(self, world, train):
        exits = {signal["id"] for signal in self.ground.facing(train.line, train.heading, "exit")}
        end = self.ground.finish(train.heading)
        if exits <= world.proceed:
            after = world.without(train)._replace(proceed=world.proceed - exits)
            yield self.report("train.arrived", end, train, after)
            if train.short == "on purpose":  # it is complete as it was made up again
                yield self.report("train.arrived", end, train._replace(short=""), after)
        if self.study.lost_tail and not train.reported:
            ask = say("train.arrived", location=end, train=train.name, complete=False)
            yield Move(ask, world.with_train(train._replace(reported=True)))

    def passings(self, world, signals):
        for train, signal in product(self.names, signals):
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
    """RVD, SLS and BID, with or without signals: authorities to pass, half pilot staffs and maintenance keys."""

    def __init__(self, ground, study, keys):
        super().__init__(ground, study)
        self.keys = keys[: study.keys]
        self.halves = [staff["id"] for staff in ground.lines[self.lines[0]].get("staffs", ())]
        facing = [ground.facing(*way, study.passing) for way in product(self.lines, HEADINGS)]
        self.passable = [signals[0]["id"] for signals in facing if signals]

    def opening(self):
        yield say("duty.started", by=CONTROLLER, role="network_controller")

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
