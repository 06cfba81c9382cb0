"""Judges a record again, as it is and as it might have been, and compares the findings."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from domain.findings import Finding, one_per_rule_and_message
from domain.judging import Decision, Hearing, by_the_gates, judge
from domain.messages.base import Message
from domain.railway import Placed
from domain.section import Section

Identity = tuple[str, str | None]


class Step(NamedTuple):
    placed: Placed
    received: int | None = None
    # For a request on record: its refusals, which are none if it was granted.
    answer: list[Finding] | None = None


class Trial:
    def __init__(self, sections: dict[str, Section], actual: "Trial | None" = None) -> None:
        """`actual` is the trial of the record as it is, for this one to differ from."""
        self.sections, self.actual = sections, actual
        self.found: list[Finding] = []
        self.obstacles: dict[Identity, set[tuple[str, str]]] = {}

    def judge(self, step: Step) -> None:
        message, at, route = step.placed
        hearing = [self.sections[name] for name in route.sections if name in self.sections]
        self.found += judge(hearing, message, at, step.received, partial(self._answer, step.answer)).refusals
        for section in hearing:
            self.found += section.take_settled()

    def awaits(self, end: int) -> bool:
        """Whether a finding may yet fall on a message up to `end`."""
        pending = (each for section in self.sections.values() for each in section.state.pending.values())
        return any(each.on.at <= end for each in pending)

    def findings(self, horizon: int, scope: Collection[str]) -> list[Finding]:
        for section in self.sections.values():
            section.advance(horizon)
            self.found += section.take_findings()
        found = [finding for finding in self.found if finding.section in scope]
        return list(one_per_rule_and_message(sorted(found, key=lambda finding: finding.order)))

    def _answer(self, given: list[Finding] | None, hearing: Sequence[Hearing], message: Message, at: int) -> Decision:
        """A request keeps its answer unless the change itself alters what stands in its way.

        It was answered without the reports that came in after it. Asking again would blame those on the change.
        """
        refusals = by_the_gates(hearing, message, at).refusals
        obstacles, identity = {(finding.section, finding.rule) for finding in refusals}, (message.id, message.source)
        if self.actual is None:
            self.obstacles[identity] = obstacles
        elif given is None or obstacles != self.actual.obstacles.get(identity):
            return Decision.given([*refusals, *(each for each in given or () if each.section not in self.sections)])
        return Decision.given(given or [])


class Difference(NamedTuple):
    actual: Finding | None
    supposed: Finding | None

    @property
    def finding(self) -> Finding:
        found = self.supposed or self.actual
        assert found
        return found

    @property
    def change(self) -> str:
        """A finding that only has other times in its wording is the same finding."""
        if not (self.actual and self.supposed):
            return "appears" if self.supposed else "disappears"
        grounds = [(each.verdict, {stamp[1:] for stamp in each.evidence}) for each in (self.actual, self.supposed)]
        return "same" if grounds[0] == grounds[1] else "changes"


def compared(actual: Iterable[Finding], supposed: Iterable[Finding]) -> Iterator[Difference]:
    were = {(finding.message[1:], finding.rule): finding for finding in actual}
    pairs = [Difference(were.pop((finding.message[1:], finding.rule), None), finding) for finding in supposed]
    pairs += [Difference(finding, None) for finding in were.values()]
    return iter(sorted(pairs, key=lambda pair: pair.finding.order))
