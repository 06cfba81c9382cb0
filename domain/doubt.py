"""The ways in which a run of messages may be read, when its times leave the order in doubt.

A time written to the minute is any moment in that minute. Equipment's reports may be out of order by the layout's skew,
which moves a report in the order and leaves its time alone. A request keeps its time, and has had its answer already.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.messages.base import Message
from domain.messages.codec import names_in
from domain.times import MINUTE

Identity = tuple[str, str | None]


class Heard(NamedTuple):
    message: Message
    at: int
    received: int | None
    # Its place among the messages of its run, as they were written.
    turn: int
    # How long after `at` it is read as having happened.
    delay: int

    @property
    def moment(self) -> int:
        return self.at + self.delay

    @property
    def latest(self) -> int:
        """The last moment at which it can have happened. The live service had it by `received`."""
        if self.message.precision == "second" or self.message.request:
            return self.at
        end = self.at + MINUTE - 1
        return end if self.received is None else max(self.at, min(end, self.received))

    @property
    def is_loose(self) -> bool:
        return self.latest > self.at

    @property
    def identity(self) -> Identity:
        return self.message.id, self.message.source

    def read_at(self, moment: int) -> "Heard":
        return self._replace(delay=max(0, min(moment, self.latest) - self.at))


Run = list[Heard]

# Reports of one fact. Changing their order would change how the thing was left.
_OF_ONE_FACT = (
    (eq.TrackReport,),
    (eq.SignalCleared, eq.SignalReplaced),
    (eq.SignalBlocked, eq.SignalUnblocked),
    (eq.PointsDetected,),
    (eq.PointsSecured, eq.PointsReleased),
    (eq.ControlDetected,),
    (eq.StaffRemoved, eq.StaffRestored),
    (eq.ReleaseTaken, eq.ReleaseRestored),
    (eq.CrossingProtected, eq.CrossingRestored),
    (op.PassingAuthorised, op.PassingCancelled),
)


def must_follow(earlier: Message, later: Message) -> bool:
    if isinstance(earlier, eq.FeedLost) or isinstance(later, eq.FeedLost):
        return eq.is_telemetry(earlier) and eq.is_telemetry(later)
    if isinstance(earlier, op.TrainEntered) and isinstance(later, op.TrainReport):
        return earlier.train == later.train and earlier.location != later.location
    if isinstance(earlier, op.WorkStarted | op.WorkChange) and isinstance(later, op.WorkStarted | op.WorkChange):
        return earlier.work == later.work
    same_fact = any(isinstance(earlier, kinds) and isinstance(later, kinds) for kinds in _OF_ONE_FACT)
    return same_fact and _things(earlier) == _things(later)


def _things(message: Message) -> list[str]:
    return [name for _, kind, name in names_in(message) if kind not in ("person", "train")]


def as_written(run: Run, not_before: int) -> Run:
    return [each.read_at(not_before) for each in sorted(run, key=lambda each: each.turn)]


def other_readings(run: Run, now: int, skew: int, involved: Collection[Identity], *, fresh: bool) -> Iterator[Run]:
    """Those that differ by one move, the likeliest first. `involved` are the messages that findings rest on.

    Unless a finding is `fresh`, only the moves that the newest message has made possible are worth trying.
    """
    order = sorted(range(len(run)), key=lambda number: run[number].identity not in involved)
    loose = [number for number in order if run[number].is_loose]
    for number in loose:
        yield from _postponed(run, number, len(run) - 1, now)
    for number in order:
        if run[number].identity in involved:
            yield from _skewed(run, number, skew, fresh=fresh)
    for number in loose if fresh else ():
        for after in range(number + 1, len(run) - 1):
            yield from _postponed(run, number, after, run[after].moment)


def _postponed(run: Run, number: int, after: int, moment: int) -> Iterator[Run]:
    """With one message put off as near to a moment as it can go: alone, and then with those that follow it."""
    moment = min(moment, run[number].latest)
    while run[after].moment > moment and after > number:
        after -= 1
    if after == number and moment <= run[number].moment:
        return
    tried: list[Run] = []
    for together in (False, True):
        going: Run = [run[number]]
        staying: Run = []
        for other in run[number + 1 : after + 1]:
            follows = any(must_follow(each.message, other.message) for each in going)
            if follows and other.latest < moment:
                return
            may_go = together and other.is_loose and other.latest >= moment and other is not run[after]
            (going if follows or may_go else staying).append(other)
        if going not in tried:
            tried.append(going)
            yield [*run[:number], *staying, *(each.read_at(moment) for each in going), *run[after + 1 :]]


def _skewed(run: Run, number: int, skew: int, *, fresh: bool) -> Iterator[Run]:
    """With one message moved past its neighbours, or one of those moved past it."""
    last = len(run) - 1
    for step in (1, -1) if skew else ():
        other = number + step
        while 0 <= other <= last and abs(run[other].moment - run[number].moment) <= skew:
            low, high = sorted((number, other))
            if fresh or high == last:
                first, *between, final = run[low : high + 1]
                if all(_may_swap(first, each) for each in (*between, final)):
                    yield [*run[:low], *between, final, first, *run[high + 1 :]]
                if between and all(_may_swap(each, final) for each in (first, *between)):
                    yield [*run[:low], final, first, *between, *run[high + 1 :]]
            other += step


def _may_swap(earlier: Heard, later: Heard) -> bool:
    one, other = earlier.message, later.message
    return (eq.is_telemetry(one) or eq.is_telemetry(other)) and not must_follow(one, other)


def cautious_readings(run: Run, now: int) -> Iterator[tuple[Run, list[Heard]]]:
    """For a request: readings in which reports written to the minute came late or are yet to come, and which."""
    loose = [each for each in run if each.is_loose]
    for count in range(1, len(loose) + 1):
        doubted = loose[-count:]
        late = [each._replace(at=each.latest, delay=0) for each in doubted if each.latest <= now]
        yield sorted([*(each for each in run if each not in doubted), *late], key=lambda each: each.moment), doubted
    for alone in loose[:-1]:
        if alone.latest > now:
            yield [each for each in run if each is not alone], [alone]
