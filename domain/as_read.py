"""A section on one reading of the record: folds messages in the order given, and judges each by the rules in force."""

from collections.abc import Iterable

from domain.catalogue import CATALOGUE
from domain.findings import Condition, Finding, Stamp, Verdict
from domain.messages.base import Message
from domain.plan import Plan
from domain.rules.chapter import ALWAYS, IN_A_WORKING, LIVE
from domain.rules.shelf import Judges, shelf
from domain.scene import Scene
from domain.state import State
from domain.state.common import Pending
from domain.times import MINUTE, NEVER
from domain.tuples import quickly


class AsRead(Scene):
    def __init__(self, plans: list[tuple[int, Plan]], state: State | None = None) -> None:
        """`plans` are the section's layouts, each with the moment that it takes effect."""
        state = state or State()
        super().__init__([plans[0][1], *(plan for start, plan in plans if start <= state.clock)][-1], state)
        self._revisions = [(start, plan) for start, plan in plans[1:] if start > state.clock]
        self._take_up_rulebooks()
        self._set_alarm()

    def fold(self, message: Message, at: int, received: int | None = None, delay: int = 0) -> None:
        """Checks a report, or an accepted request, and gives it effect, `delay` after the time that it gives."""
        self.delay = delay
        if at + delay >= self.alarm:
            self.advance(at + delay)
        self.state.clock = at + delay
        self.now = quickly(Stamp, (at, message.id, message.source))
        self.received = received
        if delay:
            lately = [each for each in self.state.put_off if each[1] >= at - MINUTE]
            self.state.put_off = [*lately, (self.now, at + delay)]
        occasion = ALWAYS if received is None else LIVE
        for method in self._under.methods:
            if method.is_active(self):
                occasion |= IN_A_WORKING
        try:
            judges, effects = self._under.agendas[occasion][type(message)]
        except KeyError:
            judges, effects = self._under.agenda(type(message), occasion)
        if judges:
            self._judge(judges, message)
        for apply in effects:
            apply(self, message)

    def refusals(self, request: Message, at: int) -> list[Finding]:
        """One finding for each rule that stands in a request's way. Time must not go back, as for `fold`."""
        return [
            self.finding(Pending(at, rule, "refused", self.now, f"Refused ({request.told()})", unmet))
            for rule, conditions in self._ask(request, at, ("gate",)).items()
            if (unmet := tuple(condition for condition in conditions if not condition.held))
        ]

    def conditions(self, message: Message, at: int, kinds: Iterable[str] = ("gate",)) -> dict[str, list[Condition]]:
        """Every condition that a message would be judged on, held or not, by rule."""
        self.explaining = True
        try:
            return self._ask(message, at, tuple(kinds))
        finally:
            self.explaining = False

    def advance(self, at: int) -> None:
        """Lets time pass: raises what has fallen due by `at`, and takes up revised layouts."""
        state = self.state
        while self._set_alarm() <= at:
            state.clock = max(state.clock, self.alarm)
            for key in sorted(key for key, pending in state.pending.items() if pending.due == self.alarm):
                pending = state.pending.pop(key)
                if pending.verdict == "discrepancy":  # a cross-check was counted when it began to wait
                    state.failed[pending.rule] = state.failed.get(pending.rule, 0) + 1
                else:
                    self.tally(pending.rule, None if pending.verdict == "unproven" else False)
                self.raise_pending(self.worded(pending))
            if self._revisions and self._revisions[0][0] == self.alarm:
                self.earlier_plan, self.plan = self.plan, self._revisions.pop(0)[1]
                self._take_up_rulebooks()
                self.now, self.delay = Stamp(state.clock, ""), 0
                for tidy in self._under.tidies:
                    tidy(self)

    def _take_up_rulebooks(self) -> None:
        self._under, self.worked_out = shelf().under(self.plan.rulebooks), {}

    def _set_alarm(self) -> int:
        alarm = self.next_revision = self._revisions[0][0] if self._revisions else NEVER
        for pending in self.state.pending.values():
            alarm = min(alarm, pending.due)
        self.alarm = alarm
        return alarm

    def _ask(self, message: Message, at: int, kinds: tuple[str, ...]) -> dict[str, list[Condition]]:
        self.advance(at)
        self.now, self.delay, self.asked = Stamp(at, message.id, message.source), 0, message.request
        answers: dict[str, list[Condition]] = {}
        try:
            for rule, kind, check in self._under.agenda(type(message))[0]:
                if kind in kinds and (conditions := list(check(self, message))):
                    answers.setdefault(rule, []).extend(conditions)
        finally:
            self.asked = False
        return {rule: said for rule in answers if (said := _its_own(rule, answers))}

    def _judge(self, judges: Judges, message: Message) -> None:
        unmet: dict[str, list[Condition]] = {}
        crosschecks: tuple[str, ...] = ()
        self.terse = True
        try:
            for rule, kind, check in judges:
                for condition in check(self, message):
                    if rule not in unmet:
                        unmet[rule] = []
                    if not condition.held:
                        unmet[rule].append(condition)
                        crosschecks += (rule,) if kind == "cross-check" else ()
        finally:
            self.terse = False
        for rule in unmet:
            if unmet[rule] and (own := _its_own(rule, unmet)):
                self._conclude(rule, own, message, crosscheck=rule in crosschecks)
            else:
                self.tally(rule, True)

    def _conclude(self, rule: str, unmet: list[Condition], message: Message, *, crosscheck: bool) -> None:
        failed = any(condition.held is False for condition in unmet)
        self.tally(rule, False if failed else None)
        if failed or not crosscheck:
            verdict: Verdict = "discrepancy" if crosscheck else "breach" if failed else "unproven"
            self.find(rule, verdict, self.now, message.told(), unmet)


def _its_own(rule: str, by_rule: dict[str, list[Condition]]) -> list[Condition]:
    """A rule's conditions. One that gives way leaves out each obstacle that another gate cites at least as gravely."""
    if not CATALOGUE[rule].gives_way:
        return by_rule[rule]
    gates = [name for name in by_rule if name != rule and CATALOGUE[name].kind in ("gate", "held")]
    unmet = [condition for name in gates for condition in by_rule[name] if not condition.held]

    def is_named(ours: Condition) -> bool:
        return any(
            other.held in (False, ours.held) and not {*ours.evidence}.isdisjoint(other.evidence) for other in unmet
        )

    return [condition for condition in by_rule[rule] if condition.held or not is_named(condition)]
