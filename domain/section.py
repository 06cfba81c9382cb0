"""The section aggregate: folds messages in order of time, and judges each by the rules in force."""

from collections.abc import Iterable

from domain.findings import Condition, Finding, Stamp, Verdict
from domain.messages.base import Message
from domain.plan import Plan
from domain.rules.chapter import ALWAYS, IN_A_WORKING, LIVE
from domain.rules.shelf import Judges, shelf
from domain.scene import Scene
from domain.state import State
from domain.state.common import Pending
from domain.times import NEVER
from domain.tuples import quickly


class Section(Scene):
    # How many entries its own stream had. Only a ledger's repository knows.
    version = 0

    def __init__(self, plans: list[tuple[int, Plan]], state: State | None = None) -> None:
        """`plans` are the section's layouts, each with the moment that it takes effect."""
        state = state or State()
        super().__init__([plans[0][1], *(plan for start, plan in plans if start <= state.clock)][-1], state)
        self._revisions = [(start, plan) for start, plan in plans[1:] if start > state.clock]
        self._take_up_rulebooks()
        self._set_alarm()

    def __repr__(self) -> str:
        return f"<Section {self.id!r}>"

    @property
    def id(self) -> str:
        return self.plan.id

    def fold(self, message: Message, at: int, received: int | None = None) -> None:
        """For `judge`: checks a report, or an accepted request, and gives it effect. Findings gather in `found`."""
        if at >= self.alarm:
            self.advance(at)
        self.state.clock = at
        self.now = quickly(Stamp, (at, message.id, message.source))
        self.received = received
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
                self.plan = self._revisions.pop(0)[1]
                self._take_up_rulebooks()
                for tidy in self._under.tidies:
                    tidy(self)

    def take_findings(self) -> list[Finding]:
        found, self.found = self.found, []
        return found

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
        self.now = Stamp(at, message.id, message.source)
        answers: dict[str, list[Condition]] = {}
        for rule, kind, check in self._under.agenda(type(message))[0]:
            if kind in kinds and (conditions := list(check(self, message))):
                answers.setdefault(rule, []).extend(conditions)
        return answers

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
            if unmet[rule]:
                self._conclude(rule, unmet[rule], message, crosscheck=rule in crosschecks)
            else:
                self.tally(rule, True)

    def _conclude(self, rule: str, unmet: list[Condition], message: Message, *, crosscheck: bool) -> None:
        failed = any(condition.held is False for condition in unmet)
        self.tally(rule, False if failed else None)
        if failed or not crosscheck:
            verdict: Verdict = "discrepancy" if crosscheck else "breach" if failed else "unproven"
            self.find(rule, verdict, self.now, message.told(), unmet)
