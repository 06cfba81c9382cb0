"""The section aggregate: folds messages in order of time, on the reading of them that blames least.

Messages that come close together make a run. When one draws a breach or a discrepancy, and the run's times leave its
order in doubt, the run is folded again in the other orders that `doubt` allows.
"""

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from domain import doubt
from domain.as_read import AsRead
from domain.catalogue import CATALOGUE
from domain.doubt import Heard, Run
from domain.findings import Finding, Stamp, by_time
from domain.messages.base import Message
from domain.messages.codec import canonical, parse_json
from domain.plan import Plan
from domain.state import State
from domain.state.doubt import OpenRun
from domain.times import DAWN, NEVER, SECOND
from domain.tuples import quickly
from domain.words import listed

# How many messages may have to be folded again to reach the start of a run.
REBASE_EVERY = 256
# A rule may measure a wait from a time that is written to the minute. The longest is SLS-9's.
LONGEST_WAIT = 15 * SECOND
# In a section that is never quiet, a run ends sooner as it passes each of these sizes.
LONG_RUN, VERY_LONG_RUN, LONGEST_RUN = 64, 256, 1000
# Bounds on the search: readings tried at one step, and messages folded again for one run. Setting a reading up
# costs about as much as a few messages. Beyond these bounds, the findings stand as the best reading so far gives them.
MOST_READINGS, MOST_SEARCHED, SETTING_UP = 48, 5000, 8
# Skew alone moves a message only a little way, so it gets a smaller share.
MOST_SEARCHED_FOR_SKEW = 600

BLAMING = ("breach", "discrepancy", "unproven")


class _Start(NamedTuple):
    """The section after the first few messages of a run, `heard` in number, with what they had raised and withdrawn."""

    heard: int
    state: bytes
    raised: tuple[Finding, ...] = ()
    withdrew: tuple[Finding, ...] = ()


class Unsettled(NamedTuple):
    """What later messages may change: all that is raised from `since` on, and the findings with these `ids`."""

    since: int
    ids: frozenset[str]
    standing: list[Finding]


class Section(AsRead):
    # How many entries its own stream had. Only a ledger's repository knows.
    version = 0

    def __init__(self, plans: list[tuple[int, Plan]], state: State | None = None) -> None:
        """`plans` are the section's layouts, each with the moment that it takes effect."""
        super().__init__(plans, state)
        self.plans = plans
        # Saving the section at every run would cost more than judging, so the start of one is folded from `_base`.
        self._base = b""
        self._heard: Run = []
        self._first = 0  # where the open run starts in `_heard`
        self._rebase_at = 0
        self._since = self._until = self._loose_until = DAWN
        self._searched = 0
        self._fixed: _Start | None = None
        if kept := self.state.open_run:
            self.state.open_run = None
            self._take_up(kept)

    def __repr__(self) -> str:
        return f"<Section {self.id!r}>"

    @property
    def id(self) -> str:
        return self.plan.id

    def fold(self, message: Message, at: int, received: int | None = None, delay: int = 0) -> None:
        """For `judge`: checks a report, or an accepted request, and gives it effect. Findings gather in `found`."""
        if at >= self.alarm:
            self.advance(at)
        heard, drawn = self._heard, self.run_raised
        if at > self._until:
            if drawn or self.run_withdrew or self._searched or len(heard) >= self._rebase_at:
                self._close_run(at)
            else:
                self._first, self._since, self._fixed = len(heard), at, None
        turn = len(heard) - self._first
        heard.append(quickly(Heard, (message, at, received, turn, 0)))
        if turn < LONG_RUN and message.precision == "second" and at > self._loose_until:
            self._until = at + self.plan.longest_reaction + self.plan.skew + 1
        else:
            self._keep_open(heard[-1])
        count = len(drawn)
        AsRead.fold(self, message, at, received)
        if drawn:
            self._read_again(at, drawn[count:])

    def advance(self, at: int) -> None:
        # A step at a time, so that the outcome does not depend on how often it is called.
        while self.alarm <= at:
            due, count = self._set_alarm(), len(self.run_raised)
            AsRead.advance(self, min(due, at))
            if due <= min(at, self._until) and (fresh := self.run_raised[count:]):
                self._read_again(due, fresh)

    def refusals(self, request: Message, at: int) -> list[Finding]:
        """One finding for each rule that stands in a request's way, however the record is read."""
        if (found := super().refusals(request, at)) or at > self._loose_until:
            return found
        start = self._fixed_part(at)
        run = self._heard[self._first + start.heard :]
        for reading, doubted in islice(doubt.cautious_readings(run, at), MOST_READINGS):
            if found := self._folded(start, reading, at).refusals(request, at):
                return [_because_of(doubted, each) for each in found]
        return []

    def take_settled(self) -> list[Finding]:
        """As `take_findings`, but those that the next messages may withdraw are left to be taken later."""
        found = self.take_findings()
        questioned = {
            each.id for asked in self.state.questions if asked.until >= self._since for each in asked.findings
        }
        self.unsettled = [each for each in found if each.id in questioned or each in self.run_raised]
        return [each for each in found if each not in self.unsettled]

    def open_findings(self) -> Unsettled:
        before = State.from_bytes(self._start().state) if self._heard else self.state
        questions = [asked for asked in before.questions if asked.until >= self._since]
        standing = [each for asked in questions if not asked.suspended for each in asked.findings]
        return Unsettled(
            self._since if self._heard else NEVER,
            frozenset(each.id for asked in questions for each in asked.findings),
            [*(each for each in standing if each not in self.run_withdrew), *self.run_raised],
        )

    def may_change(self, finding: Finding) -> bool:
        """Whether messages yet to come could raise, withdraw or reword this finding."""
        clock = self.state.clock
        asked = self.question_on(finding.message)
        return bool(asked and asked.until >= clock) or (clock <= self._until and finding.raised >= self._since)

    def saved(self) -> bytes:
        """The state, and the open run with it, for a section that goes on exactly as this one would."""
        if not self._heard:
            return self.state.to_bytes()
        heard = [(canonical(each.message).decode(), *each[1:]) for each in self._heard[self._first :]]
        before = self._start().state.decode()
        self.state.open_run = OpenRun(before, heard, self._until, self.run_raised, self.run_withdrew, self._searched)
        try:
            return self.state.to_bytes()
        finally:
            self.state.open_run = None

    def copy(self, plans: list[tuple[int, Plan]] | None = None) -> "Section":
        return Section(plans or self.plans, State.from_bytes(self.saved()))

    def expect_saving(self) -> None:
        """Makes a `saved` in the next few messages cheap."""
        self._rebase_at = 0

    def another_reading(self, state: State) -> AsRead:
        """A section on which to fold the open run again."""
        return AsRead(self.plans, state)

    def _take_up(self, kept: OpenRun) -> None:
        self._base, self._rebase_at, self._searched = kept.before.encode(), REBASE_EVERY, kept.searched
        self._heard = [Heard(parse_json(text), *rest) for text, *rest in kept.heard]  # type: ignore[arg-type]
        self._since, self._until = min(each.at for each in self._heard), kept.until
        self._loose_until = max((self._reach(each) for each in self._heard if each.is_loose), default=DAWN)
        self.run_raised, self.run_withdrew = kept.raised, kept.withdrawn

    def _close_run(self, at: int) -> None:
        if any(each.raised == at for each in self.run_raised):
            return  # a moment belongs to one run
        self.run_raised.clear()
        self.run_withdrew.clear()
        self.found = self.take_findings()
        self._first, self._since, self._fixed, self._searched = len(self._heard), at, None, 0
        if len(self._heard) >= self._rebase_at:
            self.state.clock = at
            self._rebase(self.state.to_bytes())

    def _rebase(self, state: bytes) -> None:
        del self._heard[: self._first]
        self._base, self._first, self._rebase_at = state, 0, REBASE_EVERY

    def _keep_open(self, newest: Heard) -> None:
        if newest.is_loose:
            self._loose_until = max(self._loose_until, self._reach(newest))
        if newest.turn < LONG_RUN:
            self._until = max(self._loose_until, newest.at + self.plan.longest_reaction + self.plan.skew + 1)
        elif newest.turn < VERY_LONG_RUN:
            self._until = max(self._loose_until, newest.at + self.plan.skew)
        elif newest.turn < LONGEST_RUN:
            self._until = max(each.latest for each in self._heard[-VERY_LONG_RUN:])
        else:
            self._until = newest.at

    def _reach(self, heard: Heard) -> int:
        """The last moment at which reading a message otherwise can still change a finding."""
        return heard.latest + max(self.plan.longest_reaction, LONGEST_WAIT * heard.is_loose) + self.plan.skew + 1

    def _start(self) -> _Start:
        """The section as the open run found it."""
        if self._first:
            self._rebase(self._folded(_Start(0, self._base), self._heard[: self._first], self._since).state.to_bytes())
        return _Start(0, self._base)

    def _movable(self, now: int) -> int:
        """How many of the open run's messages come before the first that may still be moved."""
        run = self._heard[self._first :]
        revised = max((start for start, _ in self.plans if start <= now), default=DAWN)  # nothing crosses a revision
        movable = (number for number, each in enumerate(run) if each.at >= revised and self._reach(each) >= now)
        return next(movable, len(run))

    def _fixed_part(self, now: int) -> _Start:
        count = self._movable(now)
        start = self._fixed if self._fixed and self._fixed.heard <= count else self._start()
        if start.heard < count:
            reading = self._folded(start, self._heard[self._first + start.heard : self._first + count])
            start = _Start(count, reading.state.to_bytes(), (*reading.run_raised,), (*reading.run_withdrew,))
        self._fixed = start
        return start

    def _folded(self, start: _Start, run: Run, now: int | None = None) -> AsRead:
        reading = self.another_reading(State.from_bytes(start.state))
        if reading.plan is self.plan:
            reading.worked_out = self.worked_out
        reading.run_raised, reading.run_withdrew = [*start.raised], [*start.withdrew]
        for message, at, received, _, delay in run:
            reading.fold(message, at, received, delay)
        if now is not None:
            reading.advance(now)
            reading.state.clock = now
        return reading

    def _read_again(self, now: int, fresh: list[Finding]) -> None:
        """Takes up each reading that blames less, or as little and is the record as written."""
        fresh = self._worth_a_search(fresh)
        while self._may_search() and (blaming := self._worth_a_search(self.run_raised)):
            count = self._movable(now)
            run = self._heard[self._first + count :]
            written = doubt.as_written(run, self._heard[self._first + count - 1].moment if count else DAWN)
            involved = {stamp[1:] for each in blaming for stamp in (each.message, *each.evidence)}
            others = doubt.other_readings(run, now, self.plan.skew, involved, fresh=bool(fresh))
            readings = chain([written] if fresh and written != run else [], islice(others, MOST_READINGS))
            if not self._take_a_better(readings, written, now):
                return

    def _may_search(self) -> bool:
        return self._searched < (MOST_SEARCHED if self._loose_until >= self._since else MOST_SEARCHED_FOR_SKEW)

    def _worth_a_search(self, findings: list[Finding]) -> list[Finding]:
        """Not the unproven findings that equipment draws by the hundred while it first reports."""
        loose = (
            {each.identity for each in self._heard[self._first :] if each.is_loose}
            if self._loose_until >= self._since
            else ()
        )
        doubtful = (each for each in findings if not CATALOGUE[each.rule].in_any_order)
        return [each for each in doubtful if each.verdict != "unproven" or each.message[1:] in loose]

    def _take_a_better(self, readings: Iterator[Run], written: Run, now: int) -> bool:
        blame = _blame(self.run_raised, self.run_withdrew)
        for run in readings:
            if not self._may_search():
                break
            self._searched += len(run) + SETTING_UP
            start = self._fixed_part(now)
            other = self._folded(start, run, now)
            its = _blame(other.run_raised, other.run_withdrew)
            if its < blame or (its == blame and run is written):
                self._heard[self._first + start.heard :] = run
                self._become(other)
                return True
        return False

    def _become(self, other: AsRead) -> None:
        for ours, theirs, undo, do in (
            (self.run_raised, other.run_raised, self.take_back, self.give_out),
            (self.run_withdrew, other.run_withdrew, self.give_out, self.take_back),
        ):
            for finding in [each for each in ours if each not in theirs]:
                undo(finding)
            for finding in [each for each in theirs if each not in ours]:
                do(finding)
            ours[:] = theirs
        self.state = other.state
        self._set_alarm()


def _blame(raised: list[Finding], withdrew: list[Finding]) -> tuple[int, ...]:
    return tuple(
        sum(each.verdict == verdict for each in raised) - sum(each.verdict == verdict for each in withdrew)
        for verdict in BLAMING
    )


def _because_of(doubted: list[Heard], refusal: Finding) -> Finding:
    written = {each.identity: Stamp(each.at, *each.identity) for each in doubted}
    evidence = {*written.values(), *(stamp for stamp in refusal.evidence if stamp[1:] not in written)}
    which = listed(f'"{each.message.told()}"' for each in doubted)
    why = f" That is so if {which}, written only to the minute, came at the end of it. Ask again, or give the seconds."
    return refusal.model_copy(
        update={"explanation": refusal.explanation + why, "evidence": tuple(sorted(evidence, key=by_time))}
    )
