"""Breadth-first search of the railway and the rules together, so that a counter-example is a shortest one."""

import copy
import tomllib
from collections import deque
from functools import cache
from itertools import permutations, product
from typing import NamedTuple

from tests.exploration.ground import TRAINS, Ground
from tests.exploration.key import Keys, renumbered
from tests.exploration.moves import HEADINGS, Move, Signalled, say
from tests.exploration.service import MESSAGE, MOMENT, MOVE, Service
from tests.exploration.workings import Controlled, Piloted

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
    at: int  # when its next move is made


class Search:
    def __init__(self, study):
        layout = tomllib.loads(study.layout.read_text(encoding="utf-8"))
        section = layout["sections"][0]
        self.study, self.ground = study, Ground(section)
        self.service = Service(layout if study.telemetry else without_tracks(layout))
        self.keys = Keys(self.service, misread=bool(study.may_fail or study.unregistered or study.also))
        if "VIC" in section["rulebooks"]:
            self.moves = Piloted(self.ground, study)
        elif "ARC" in section["rulebooks"]:
            self.moves = Controlled(self.ground, study)
        else:
            self.moves = Signalled(self.ground, study, section.get("releases", []))
        self.numbers, self.trail, self.onward, self.homes, self.merged = {}, [], [], [], []
        self.worlds, self.offered, self.accepted = set(), set(), set()
        self.moves_from, self.twins_of = cache(self._moves_from), cache(self._twins_of)
        # The ways in that normal working has: those with an entry signal or, where there is none, both.
        ways = set(product(self.moves.lines, HEADINGS))
        self.ways_in = {way for way in ways if self.ground.facing(*way, "entry")} or ways

    def run(self, most=None):
        """Stops at the first fault. With `most`, it gives up after that many states, and looks for no dead end."""
        opening, dawn = (*self.service.at_rest(), *self.moves.opening()), self.service.dawn
        for number, said in enumerate(opening):
            self.service.tell(said, dawn + number * MESSAGE)
        start = Node(self.moves.start(), self.service.save(), dawn + MOVE)
        self._number(start.world, None, opening, dawn)
        queue, taken = deque([start]), 0
        while queue and (most is None or len(self.trail) < most):
            node, here, onward, open_ways = queue.popleft(), len(self.onward), set(), set()
            for world, told in self.successors(node):
                number, new = self._number(world, here, told, node.at)
                onward.add(number)
                taken += 1
                if new and (fault := self.ground.danger(world)):
                    return Result(len(self.trail), taken, fault, self.messages(number))
                if new:
                    queue.append(Node(world, self.service.save(), self._next_move(world, node.at)))
                elif taken % self.study.confirm_every == 0:
                    self.merged.append((number, Node(world, self.service.save(), self._next_move(world, node.at))))
                open_ways |= self._ways_opened(world)
            # Normal working: nothing is left over, and the rules show it by opening every way in.
            if open_ways >= self.ways_in and self.moves.is_at_rest(node.world):
                self.homes.append(here)
            self.onward.append(onward)
        if not queue:
            self.confirm_the_key()
            if stuck := self.cut_off():
                return Result(len(self.trail), taken, DEAD_END, self.messages(stuck[0]))
            assert self.ran_trains(), f"{self.study.name} leaves the trains no way to run"
            assert self.offered == self.accepted, f"{self.study.name} never accepts {self.offered - self.accepted}"
        return Result(len(self.trail), taken)

    def successors(self, node):
        """Each world that an accepted move leads to, and its messages. The service is left in the matching state."""
        service, at = self.service, node.at
        service.load(node.saved, at)
        accepted = [move for move in self.moves_from(node.world) if not move.ask or service.accepts(move.ask, at)]
        self.accepted.update(move.ask[0] for move in accepted if move.ask)
        for number, (ask, world, then) in enumerate(accepted):
            if number:
                service.load(node.saved, at)
            told = []
            for said in filter(None, (ask, *then)):
                when = at + len(told) * MESSAGE
                if said is ask or service.accepts(said, when):
                    service.tell(said, when)
                    told.append(said)
            # The signalling does as the held rules say, and within its reaction time.
            while not world.feed_lost and (late := sorted(service.must_go_back() & world.proceed)):
                service.tell(said := say("signal.replaced", signal=late[0]), at + len(told) * MESSAGE)
                told.append(said)
                world = world._replace(proceed=world.proceed - {late[0]})
            yield world, tuple(told)

    def _moves_from(self, world):
        # A bob or a flicker ends with whatever happens next, or with nothing.
        steady = world._replace(blink=None)
        moves = [*self.moves.from_(steady), *([Move(None, steady)] if world.blink else [])]
        self.offered.update(move.ask[0] for move in moves if move.ask)
        return [self._in_full(world, move) for move in moves]

    def _in_full(self, before, move):
        """A move with what the equipment reports of it, and the numbers that its trains go by."""
        ask, *then = (move.ask, *self._reports(before, move.world), *move.then)
        if self.study.one_number:
            ask, *then = _renumbered((ask, *then), dict.fromkeys(TRAINS, TRAINS[0]))
        return Move(ask, self.moves.settled(move.world), tuple(then))

    def _reports(self, before, after):
        if after.feed_lost:
            return []
        detected = self.study.telemetry and not self.ground.is_on_paper
        was, now = (self.ground.occupied(world) if detected else set() for world in (before, after))
        if before.feed_lost:
            shown = {say("track.cleared", track=track): say("track.occupied", track=track) for track in now}
            return [shown.get(said, said) for said in self.service.at_rest()]
        reports = [say("track.occupied", track=track) for track in sorted(now - was)]
        reports += [say("signal.replaced", signal=signal) for signal in sorted(before.proceed - after.proceed)]
        return reports + [say("track.cleared", track=track) for track in sorted(was - now)]

    def _next_move(self, world, at):
        return at + (MOMENT if world.blink else self.study.minutes * MOVE)

    def _ways_opened(self, world):
        if not self.ground.signals:
            return {(train.line, train.heading) for train in world.trains}
        signals = (self.ground.signals[name] for name in world.proceed)
        return {(signal["line"], signal["direction"]) for signal in signals if signal["kind"] == "entry"}

    def _twins_of(self, world):
        """The same world with the trains' numbers exchanged in each other way."""
        names = self.moves.names
        exchanges = [dict(zip(names, order, strict=True)) for order in permutations(names) if order != names]
        return [(_renumbered(world, each), {} if self.study.one_number else each) for each in exchanges]

    def _find(self, world, outline):
        """The number of a state, or of a twin of it."""
        for twin, exchange in ((world, {}), *self.twins_of(world)):
            if twin in self.worlds:
                number = self.numbers.get((twin, self.keys.key(renumbered(outline, exchange))))
                if number is not None:
                    return number
        return None

    def _number(self, world, parent, told, at):
        """The number of the state that the service is in after a move at this moment, and whether it is new."""
        outline = self.keys.outline(self._next_move(world, at))
        if (number := self._find(world, outline)) is not None:
            return number, False
        self.numbers[world, self.keys.key(outline)] = len(self.trail)
        self.worlds.add(world)
        self.trail.append((parent, told, at))
        return len(self.trail) - 1, True

    def ran_trains(self):
        """It proves nothing unless all the trains were out at once, one followed another, and they ran both ways."""
        runs = [[(train.line, train.heading) for train in world.trains] for world in self.worlds]
        seen = {run for each in runs for run in each}
        followed = any(len(set(each)) < len(each) == self.study.trains for each in runs)
        return followed and len(seen) > len({line for line, _ in seen})

    def confirm_the_key(self):
        """A sample of the states that were taken for one already seen must lead exactly where that one does."""
        for number, node in self.merged:
            outlines = (
                (world, self.keys.outline(self._next_move(world, node.at))) for world, _ in self.successors(node)
            )
            onward = {self._find(world, outline) for world, outline in outlines}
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
        timed = []
        while number is not None:
            number, told, at = self.trail[number]
            timed[:0] = [(said, at + n * MESSAGE, number is not None) for n, said in enumerate(told)]
        return tuple(self.service.data(said, n, at, request=asked) for n, (said, at, asked) in enumerate(timed, 1))


def _renumbered(value, numbers):
    """A world, or any part of one, with other numbers on its trains."""
    if not isinstance(value, tuple | frozenset):
        return numbers.get(value, value)
    return getattr(value, "_make", type(value))(_renumbered(part, numbers) for part in value)


def without_tracks(layout):
    """The layout of the same railway with no track circuits."""
    layout = copy.deepcopy(layout)
    for line in layout["sections"][0]["lines"]:
        del line["tracks"]
        for signal in line["signals"]:
            del signal["block"]
    return layout
