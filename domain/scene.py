"""What a rule sees: one section's plan and state, at the message being judged."""

from collections.abc import Iterable, Iterator
from typing import Any

from domain.catalogue import CATALOGUE
from domain.findings import RULES_VERSION, Condition, Finding, Stamp, Verdict, by_time
from domain.plan import Plan
from domain.state import State
from domain.state.common import Pending, Reading
from domain.state.doubt import Question
from domain.times import DAWN, NEVER, moment

_SHOWING = {
    "proceed": "shown proceed",
    "stop": "been at stop",
    "none": "had no detection",
    "in": "been in its lock",
    "out": "been out of its lock",
}


# Counts a rule as checked, where nobody will read why it holds.
HOLDS = Condition(True, "")


class Scene:
    def __init__(self, plan: Plan, state: State) -> None:
        self.plan = plan
        self.state = state
        self.now = Stamp(DAWN, "")
        # When the live service took the message in. None for history read from a file.
        self.received: int | None = None
        # While true, a rule yields the conditions that hold as well. Otherwise it may save itself the words.
        self.explaining = False
        # While true, nobody will read the words of a condition that holds.
        self.terse = False
        # While true, a request is being answered, and it gets no benefit of the doubt.
        self.asked = False
        # How long after its written time the message is read as having happened.
        self.delay = 0
        self.earlier_plan = plan
        # Raised and not yet taken; and taken, but withdrawn since.
        self.found: list[Finding] = []
        self.withdrawn: list[Finding] = []
        # Raised, and passed over by a reader that takes only what is settled.
        self.unsettled: list[Finding] = []
        # What the latest run of messages has raised, and withdrawn of what came before it.
        self.run_raised: list[Finding] = []
        self.run_withdrew: list[Finding] = []
        # Nothing pending falls due before this.
        self.alarm = min((pending.due for pending in state.pending.values()), default=NEVER)
        self.next_revision = NEVER
        # What a rulebook has worked out from the plan alone. Emptied when the layout is revised.
        self.worked_out: dict[object, Any] = {}

    def moment_of(self, stamp: Stamp) -> int:
        """When a message of the last minute is read as having happened."""
        return next((moment for each, moment in self.state.put_off if each == stamp), stamp.at)

    @property
    def moment(self) -> int:
        """When the message is read as having happened. Measure a wait or a reaction time from this."""
        return self.now.at + self.delay

    def shows(self, equipment: str) -> str | None:
        readings = self.state.readings
        return readings[equipment].shows if equipment in readings else None

    def holder(self, post: str) -> str | None:
        """Who is on duty in a post."""
        mark = self.state.on_duty.get(post)
        return mark.name if mark else None

    def clock(self, stamp: Stamp) -> str:
        """A message's local time to the second, with its date if that is not the day of the message being judged."""
        time = moment(stamp.at, self.plan.zone)
        said = time.time().isoformat("seconds")
        if stamp.at >= self.now.at or time.date() == moment(self.now.at, self.plan.zone).date():
            return said
        return f"{said} on {time.date()}"

    def expect(self, equipment: str, wanted: str, called: str = "{}") -> Condition:
        """The condition that equipment shows `wanted`. `called` puts its name in words: "opposing signal {}"."""
        name, lost = self.plan.subject(equipment, called), self.state.feed_lost
        if reading := self.state.readings.get(equipment):
            return self._showing(name, reading, held=reading.shows == wanted)
        if lost:
            return Condition(None, f"{name} not reported since the feed was lost at {self.clock(lost)}", (lost,))
        return Condition(None, f"{name} never reported")

    def _showing(self, subject: str, reading: Reading, *, held: bool) -> Condition:
        showing = _SHOWING.get(reading.shows) or f"been {reading.shows}"
        return Condition(held, f"{subject} {showing} since {self.clock(reading.since)}", (reading.since,))

    def recorded(self, stamp: Stamp | None, done: str, not_done: str, *, duty: bool = False) -> Condition:
        """The condition that something is on record. If it is not, a gate fails and a duty is unproven."""
        if stamp:
            return HOLDS if self.terse else Condition(True, f"{done} at {self.clock(stamp)}", (stamp,))
        return Condition(None if duty else False, not_done)

    @staticmethod
    def none_of(obstacles: Iterable[tuple[str, Stamp]], otherwise: str) -> Iterator[Condition]:
        """One failed condition for each obstacle, or one that holds if there is none."""
        failed = [Condition(False, text, (stamp,)) for text, stamp in obstacles]
        yield from failed or [Condition(True, otherwise)]

    def tally(self, rule: str, held: bool | None) -> None:
        checked = self.state.checked
        checked[rule] = checked[rule] + 1 if rule in checked else 1
        if not held:
            counts = self.state.unknown if held is None else self.state.failed
            counts[rule] = counts.get(rule, 0) + 1

    def find(self, rule: str, verdict: Verdict, on: Stamp, lead: str, conditions: Iterable[Condition]) -> None:
        """Raises a finding now, on this message or an earlier one. It reads "`lead`: condition; condition."."""
        self.raise_pending(Pending(self.now.at, rule, verdict, on, lead, tuple(conditions)))

    def defer(self, key: str, pending: Pending) -> None:
        """Raises a finding when its time comes, unless it has been taken out of `state.pending` by then."""
        self.state.pending[key] = pending
        if pending.due < self.alarm:
            self.alarm = pending.due

    def withdraw(self, key: str) -> None:
        """Takes a finding out of `state.pending`, if it is there."""
        pending = self.state.pending
        if pending.pop(key, None) and not pending:
            self.alarm = self.next_revision

    def worded(self, pending: Pending) -> Pending:
        """A deferred finding with all its conditions, in the words that they would have had when it was deferred."""
        now, self.now = self.now, pending.on
        conditions = [*pending.conditions, *(self._showing(*seen, held=False) for seen in pending.unworded)]
        self.now = now
        if pending.cites:
            conditions[0] = conditions[0]._replace(evidence=conditions[0].evidence + pending.cites)
        return pending._replace(conditions=tuple(conditions), unworded=(), cites=())

    def raise_pending(self, pending: Pending) -> None:
        finding = self.finding(pending)
        # Two faults of one message under one rule at one moment are one finding, so that its id is its own.
        for other in reversed(self.run_raised):
            if other.raised != finding.raised:
                break
            if (other.message, other.rule) == (finding.message, finding.rule):
                self.retract(other)
                finding = other.joined(finding)
                break
        if (question := self.question_on(finding.message)) and CATALOGUE[finding.rule].revisable:
            question.findings = [*(each for each in question.findings if each.id != finding.id), finding]
            if question.suspended:
                return
        self.publish(finding)

    def question_on(self, message: Stamp) -> Question | None:
        return next((each for each in self.state.questions if each.on == message), None)

    def publish(self, finding: Finding) -> None:
        _net(finding, self.run_withdrew, self.run_raised)
        self.give_out(finding)

    def retract(self, finding: Finding) -> None:
        _net(finding, self.run_raised, self.run_withdrew)
        self.take_back(finding)

    def give_out(self, finding: Finding) -> None:
        _net(finding, self.withdrawn, self.found)

    def take_back(self, finding: Finding) -> None:
        _net(finding, self.unsettled if finding in self.unsettled else self.found, self.withdrawn)

    def take_findings(self) -> list[Finding]:
        """All that has been raised since they were last taken. Some may yet turn up in `withdrawn`."""
        found, self.found, self.unsettled = self.unsettled + self.found, [], []
        return found

    def finding(self, pending: Pending) -> Finding:
        texts = dict.fromkeys(condition.text for condition in pending.conditions)
        evidence = {stamp for condition in pending.conditions for stamp in condition.evidence} - {pending.on}
        return Finding(
            section=self.plan.id,
            message=pending.on,
            rule=pending.rule,
            verdict=pending.verdict,
            raised=pending.due,
            explanation=f"{pending.lead}: {'; '.join(texts)}." if texts else f"{pending.lead}.",
            evidence=tuple(sorted(evidence, key=by_time)),
            rules_version=RULES_VERSION,
        )


def _net(finding: Finding, undoes: list[Finding], otherwise: list[Finding]) -> None:
    if finding in undoes:
        undoes.remove(finding)
    else:
        otherwise.append(finding)
