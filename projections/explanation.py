"""The conditions behind a finding, found by judging its message again."""

from collections.abc import Iterable

from domain.as_read import AsRead
from domain.catalogue import CATALOGUE
from domain.findings import Condition, Finding
from domain.judging import replay
from domain.plan import Plan
from domain.recorded import Recorded
from domain.rules.held import held_conditions
from domain.rules.traffic import LOOKS_FAILED
from domain.section import Section
from domain.state import State
from domain.state.common import Pending

EVERY_KIND = ("gate", "duty", "cross-check")


class _Watching(AsRead):
    """Notes the conditions of a finding that only another reading of the record gives."""

    def __init__(self, inquiry: "Inquiry", state: State) -> None:
        super().__init__(inquiry.plans, state)
        self.inquiry = inquiry

    def raise_pending(self, pending: Pending) -> None:
        if self.inquiry.is_sought(pending):
            self.inquiry.otherwise = [*pending.conditions]
        super().raise_pending(pending)


class Inquiry(Section):
    """A section that keeps the conditions of one finding, as they stood when it was raised."""

    def __init__(self, plans: list[tuple[int, Plan]], state: State, finding: Finding) -> None:
        super().__init__(plans, state)
        self.sought = finding
        self.behind: list[Condition] = []
        self.otherwise: list[Condition] = []
        self._at_the_act: list[Condition] = []

    def follow(self, history: Iterable[Recorded]) -> list[Condition]:
        """`history` runs from the finding's message until it is settled. Empty if the rules no longer raise it."""
        sought = self.sought
        for recorded in history:
            message = recorded.message
            if not recorded.has_effect:
                continue
            self.received = recorded.received
            if (message.id, message.source) == sought.message[1:]:
                self._at_the_act = self.conditions(message, recorded.at, EVERY_KIND).get(sought.rule, [])
            replay(self, recorded)
        self.advance(sought.raised)
        # What proved to be a train no longer looks like a failed track circuit.
        outdated = [] if LOOKS_FAILED in sought.explanation else [LOOKS_FAILED]
        return distinct(each for each in self.behind or self.otherwise if not each.text.startswith((*outdated,)))

    def another_reading(self, state: State) -> AsRead:
        return _Watching(self, state)

    def is_sought(self, pending: Pending) -> bool:
        return (pending.on, pending.rule, pending.due) == (self.sought.message, self.sought.rule, self.sought.raised)

    def raise_pending(self, pending: Pending) -> None:
        if self.is_sought(pending):
            at_once = pending.due == pending.on.at and any(not condition.held for condition in self._at_the_act)
            self.behind += [*(self._at_the_act if at_once else self._held(pending)), *pending.conditions]
        super().raise_pending(pending)

    def _held(self, pending: Pending) -> list[Condition]:
        """For a signal left at proceed: that it was, and the rest of what it needed."""
        if CATALOGUE[pending.rule].kind != "held":
            return []
        cited = {stamp for condition in pending.conditions for stamp in condition.evidence}
        found = []
        for signal, rules in self.state.signalling.broken.items():
            reading = self.state.readings.get(signal)
            if pending.rule in rules and reading and reading.since in cited:
                found += [
                    self.expect(signal, "stop", "signal {}"),
                    *held_conditions(self, signal).get(pending.rule, []),
                ]
        return found


def distinct(conditions: Iterable[Condition]) -> list[Condition]:
    """Each once, in its first and plainest form."""
    found: dict[str, Condition] = {}
    for condition in conditions:
        if condition.text:
            found.setdefault(condition.text, condition)
    return list(found.values())
