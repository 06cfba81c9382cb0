"""Breadth-first search of the railway and the rules together, so that a counter-example is a shortest one."""

import copy
import tomllib
from collections import deque
from functools import cache
from typing import NamedTuple

from tests.exploration.ground import Ground
from tests.exploration.moves import Signalled, say
from tests.exploration.service import MESSAGE, MOVE, Service, exchanged
from tests.exploration.workings import Controlled, Piloted
from tests.support.script import LAYOUTS

DEAD_END = "normal working can no longer be reached"


class Result(NamedTuple):
    states: int
    moves: int
    # What went wrong, and the messages that lead there.
    fault: str | None = None
    messages: tuple = ()


class Node(NamedTuple):
    world: tuple
    saved: bytes
    depth: int


class Search:
    def __init__(self, study):
        layout = tomllib.loads((LAYOUTS / f"{study.layout}.toml").read_text(encoding="utf-8"))
        section = layout["sections"][0]
        self.study, self.ground = study, Ground(section)
        self.service = Service(layout if study.telemetry else without_tracks(layout))
        if "VIC" in section["rulebooks"]:
            self.moves = Piloted(self.ground, study)
        elif "ARC" in section["rulebooks"]:
            self.moves = Controlled(self.ground, study)
        else:
            self.moves = Signalled(self.ground, study, section.get("releases", []))
        self.numbers, self.trail, self.onward, self.homes, self.merged = {}, [], [], [], []
        self.worlds = set()
        self.moves_from = cache(lambda world: [self._in_full(world, move) for move in self.moves.from_(world)])
        self.twin_of = cache(_twin)

    def run(self, most=None):
        """Stops at the first fault. With `most`, it gives up after that many states, and looks for no dead end."""
        opening = (*self.service.at_rest(), *self.moves.opening())
        for number, said in enumerate(opening):
            self.service.tell(said, self._at(0, number))
        start = Node(self.moves.start(), self.service.save(), 1)
        self._number(start.world, None, opening)
        queue, taken = deque([start]), 0
        while queue and (most is None or len(self.trail) < most):
            node, here, onward = queue.popleft(), len(self.onward), set()
            for world, told in self.successors(node):
                number, new = self._number(world, here, told)
                onward.add(number)
                taken += 1
                if new and (fault := self.ground.danger(world)):
                    return Result(len(self.trail), taken, fault, self.messages(number))
                if new:
                    queue.append(Node(world, self.service.save(), node.depth + 1))
                elif taken % self.study.confirm_every == 0:
                    self.merged.append((number, Node(world, self.service.save(), node.depth + 1)))
                if self._is_home(node.world, told):
                    self.homes.append(here)
            self.onward.append(onward)
        if not queue:
            self.confirm_the_key()
            if stuck := self.cut_off():
                return Result(len(self.trail), taken, DEAD_END, self.messages(stuck[0]))
            assert self.ran_trains(), f"{self.study.name} leaves the trains no way to run"
        return Result(len(self.trail), taken)

    def successors(self, node):
        """Each world that an accepted move leads to, and its messages. The service is left in the matching state."""
        service, at = self.service, self._at(node.depth, 0)
        service.load(node.saved, at)
        accepted = [move for move in self.moves_from(node.world) if not move.ask or service.accepts(move.ask, at)]
        for number, (ask, world, then) in enumerate(accepted):
            if number:
                service.load(node.saved, at)
            told = []
            for said in filter(None, (ask, *then)):
                when = self._at(node.depth, len(told))
                if said is ask or service.accepts(said, when):
                    service.tell(said, when)
                    told.append(said)
            # The signalling does as the held rules say, and within its reaction time.
            while late := sorted(service.must_go_back() & world.proceed):
                told.append(say("signal.replaced", signal=late[0]))
                service.tell(told[-1], self._at(node.depth, len(told) - 1))
                world = world._replace(proceed=world.proceed - {late[0]})
            yield world, tuple(told)

    def _in_full(self, before, move):
        """A move with what the equipment reports of it."""
        was, now = (self.ground.occupied(world) if self.study.telemetry else set() for world in (before, move.world))
        reports = [say("track.occupied", track=track) for track in sorted(now - was)]
        reports += [say("signal.replaced", signal=signal) for signal in sorted(before.proceed - move.world.proceed)]
        reports += [say("track.cleared", track=track) for track in sorted(was - now)]
        return move._replace(world=self.moves.settled(move.world), then=(*reports, *move.then))

    def _is_home(self, world, told):
        """Normal working: nothing is left over, and the rules show it by letting an entry signal clear."""
        cleared = dict(told[0][1])["signal"] if told and told[0][0] == "signal.cleared" else None
        return cleared and self.ground.signals[cleared]["kind"] == "entry" and self.moves.is_at_rest(world)

    def _at(self, depth, number):
        return self.service.dawn + depth * MOVE + number * MESSAGE

    def _find(self, world):
        """The number of the state that the service is in, or of its twin with the two trains exchanged."""
        service, outline = self.service, self.service.outline()
        number = self.numbers.get((world, service.key(outline)))
        if number is None and (twin := self.twin_of(world)) in self.worlds:
            return self.numbers.get((twin, service.key(exchanged(outline))))
        return number

    def _number(self, world, parent, told):
        """A state's number, and whether it is new."""
        if (number := self._find(world)) is not None:
            return number, False
        self.numbers[world, self.service.key(self.service.outline())] = len(self.trail)
        self.worlds.add(world)
        self.trail.append((parent, told))
        return len(self.trail) - 1, True

    def ran_trains(self):
        """It proves nothing unless trains followed each other, and ran both ways on one line."""
        runs = [[(train.line, train.heading) for train in world.trains] for world in self.worlds]
        seen = {run for each in runs for run in each}
        return any(len(set(each)) < len(each) for each in runs) and len(seen) > len({line for line, _ in seen})

    def confirm_the_key(self):
        """A sample of the states that were taken for one already seen must lead exactly where that one does."""
        for number, node in self.merged:
            onward = {self._find(world) for world, _ in self.successors(node)}
            if onward != self.onward[number]:
                seen = [f"{message['type']} at {message['time']}" for message in self.messages(number)]
                raise AssertionError(f"the key leaves out something that a gate reads, in {node} and after {seen}")

    def cut_off(self):
        """The states from which no run of moves leads home."""
        leading_to = [[] for _ in self.onward]
        for number, onward in enumerate(self.onward):
            for other in onward:
                leading_to[other].append(number)
        reached, queue = set(self.homes), list(self.homes)
        while queue:
            fresh = set(leading_to[queue.pop()]) - reached
            reached |= fresh
            queue += fresh
        return [number for number in range(len(self.onward)) if number not in reached]

    def messages(self, number):
        """The way to a state, as the lines of a message file."""
        path = []
        while number is not None:
            number, told = self.trail[number]
            path.insert(0, told)
        timed = [(said, self._at(depth, n), depth) for depth, told in enumerate(path) for n, said in enumerate(told)]
        return tuple(self.service.data(said, n, at, request=depth > 0) for n, (said, at, depth) in enumerate(timed, 1))


def _twin(world):
    """The same world with the two trains' numbers exchanged."""
    trains = frozenset(train._replace(name=exchanged(train.name)) for train in world.trains)
    return world._replace(trains=trains, papers=frozenset((exchanged(train), *rest) for train, *rest in world.papers))


def without_tracks(layout):
    """The layout of the same railway with no track circuits."""
    layout = copy.deepcopy(layout)
    for line in layout["sections"][0]["lines"]:
        del line["tracks"]
        for signal in line["signals"]:
            del signal["block"]
    return layout
