"""The clock, and trains that have a place, a length and a speed."""

import heapq
import random
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from adapters.simulation.rough.history import Channel, Episode, Fact, Movement, Span, Train
from adapters.simulation.rough.sites import Site
from domain.layout import Direction

Action = Callable[[], object]
CLEAR_OF_END_M = 30
# A wheel is over a joint once it is this far past it.
HAIR_M = 0.01


class _Run(NamedTuple):
    since: float
    origin: float
    target: float
    then: Action | None


class World:
    def __init__(self, site: Site, episode: Episode, chance: random.Random) -> None:
        self.site, self.episode, self.chance = site, episode, chance
        self.now = episode.start
        # When a track or a signal last changed.
        self.changed = episode.start
        self.on_change: Action = lambda: None
        self.running: dict[Train, _Run] = {}
        self._due: list[tuple[float, int, Action]] = []
        self._order = count()

    def happen(self, kind: str, owner: Movement | None, channel: Channel, **fields: Any) -> Fact:
        self.episode.facts.append(Fact(self.now, kind, fields, owner, channel))
        return self.episode.facts[-1]

    def after(self, seconds: float, action: Action) -> None:
        heapq.heappush(self._due, (self.now + seconds, next(self._order), action))

    def wait(self, shortest_s: float, longest_s: float | None = None) -> None:
        end = self.now + (shortest_s if longest_s is None else self.chance.uniform(shortest_s, longest_s))
        while self._due and self._due[0][0] <= end:
            self._step()
        self.now = end

    def until(self, holds: Callable[[], object]) -> None:
        while not holds():
            self._step()

    def settle(self) -> None:
        """Lets everything that is under way come to its end."""
        self.until(lambda: not self._due)

    def _step(self) -> None:
        self.now, _, action = heapq.heappop(self._due)
        action()

    def occupied(self) -> set[int]:
        return {track for train in self.episode.trains for track in train.on}

    def outside(self, train: Train, way: Direction) -> float:
        """Where a train stands before it enters heading this way."""
        clear = train.length / 2 + CLEAR_OF_END_M
        return -clear if way == "down" else self.site.joints[-1] + clear

    def somewhere_on(self, train: Train, track: int, *, wholly: bool = False) -> float:
        """A place to stop. Unless `wholly`, the train may stand over a joint, though not over an end of the line."""
        joints, half = self.site.joints, train.length / 2 + 5
        low = joints[track] + half * (wholly or track == 0)
        high = joints[track + 1] - half * (wholly or track == self.site.tracks - 1)
        return self.chance.uniform(low, high)

    def put(self, train: Train, centre: float) -> None:
        if train not in self.episode.trains:
            self.episode.trains.append(train)
        train.centre = centre
        joints, half = self.site.joints, train.length / 2
        first, last = bisect_right(joints, centre - half) - 1, bisect_left(joints, centre + half) - 1
        self._cover(train, range(max(first, 0), min(last + 1, self.site.tracks)))

    def take_off(self, train: Train) -> None:
        """It leaves the line between the ends, or becomes part of another train."""
        self._cover(train, range(0))

    def _cover(self, train: Train, tracks: range) -> None:
        if set(tracks) == train.on.keys():
            return
        for track in tracks:
            if track not in train.on:
                train.on[track] = Span(track, self.now, self.now)
                train.spans.append(train.on[track])
        for track in [each for each in train.on if each not in tracks]:
            train.on.pop(track).end = self.now
        self.changed = self.now
        self.on_change()

    def send(self, train: Train, target: float, then: Action | None = None) -> None:
        """Starts a train on its way, forwards or backwards, and leaves it running."""
        run = self.running[train] = _Run(self.now, train.centre, target, then)
        sign, far = (1 if target > train.centre else -1), abs(target - train.centre)
        for joint in self.site.joints:
            for end in (train.centre - train.length / 2, train.centre + train.length / 2):
                if 0 < (metres := (joint - end) * sign + HAIR_M) < far:
                    self.after(metres / train.speed, partial(self._reach, train, run, run.origin + sign * metres))
        self.after(far / train.speed, partial(self._stop, train, run))

    def drive(self, train: Train, target: float) -> None:
        self.send(train, target)
        self.stand(train)

    def stand(self, train: Train) -> None:
        self.until(lambda: train not in self.running)

    def _reach(self, train: Train, run: _Run, centre: float) -> None:
        if self.running.get(train) is run:
            self.put(train, centre)

    def _stop(self, train: Train, run: _Run) -> None:
        if self.running.get(train) is run:
            del self.running[train]
            self.put(train, run.target)
            if run.then:
                run.then()

    def halt(self) -> Action:
        """Stops every train where it is. Gives what will start them again."""
        stopped, self.running = self.running, {}
        for train, run in stopped.items():
            gone = train.speed * (self.now - run.since)
            self.put(train, run.origin + (gone if run.target > run.origin else -gone))

        def go_on() -> None:
            for train, run in stopped.items():
                self.send(train, run.target, run.then)

        return go_on
