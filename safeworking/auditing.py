"""Judges blocks of messages in memory, and keeps the findings on disk if there are many."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import count
from typing import NamedTuple
from weakref import finalize

from domain.coverage import Unchecked, not_kept_apart, unchecked
from domain.findings import Finding, one_per_rule_and_message
from domain.messages.records import Correction
from domain.network import Network
from domain.railway import Placed, Railways
from domain.section import Section
from safeworking.sorter import Record, Sorter

ORDER_BYTES = 400


class HasCorrections(Exception):
    """A correction reaches back in time, which judging in one pass cannot."""


class Counts(NamedTuple):
    verdicts: Counter[str]
    refusals: Counter[str]  # by rule


class Findings:
    """Takes findings in any order. Then gives them in order, one for each rule and message, as often as asked."""

    def __init__(self) -> None:
        self.records = Sorter()
        self._numbers = count()
        finalize(self, self.records.close)

    def add(self, findings: Iterable[Finding]) -> None:
        self.add_records((finding.order, next(self._numbers), finding.model_dump_json()) for finding in findings)

    def add_records(self, records: Iterable[Record]) -> None:
        for record in records:
            self.records.add(record, len(record[-1]) + ORDER_BYTES)

    def __iter__(self) -> Iterator[Finding]:
        yield from one_per_rule_and_message(Finding.model_validate_json(record[-1]) for record in self.records)

    @cached_property
    def counts(self) -> Counts:
        counts = Counts(Counter(), Counter())
        for finding in self:
            counts.verdicts[finding.verdict] += 1
            if finding.verdict == "refused":
                counts.refusals[finding.rule] += 1
        return counts


class Audit(NamedTuple):
    findings: Findings
    unchecked: list[Unchecked]
    judged: int
    # The times of the first and last messages.
    span: tuple[int, int] | None
    # Where each finding's message was read, as FILE:LINE, by its id and source. Empty if all input is JSON, whose ids
    # can be searched for.
    origins: dict[tuple[str, str | None], str] = {}
    # By section, why it could not be told whether trains were kept apart.
    blind: dict[str, str] = {}

    @classmethod
    def of(cls, findings: Findings, sections: Iterable[Section], judged: int, span: tuple[int, int] | None) -> "Audit":
        sections, refusals = list(sections), findings.counts.refusals
        return cls(findings, unchecked(sections, refusals), judged, span, blind=not_kept_apart(sections, refusals))


class Judging:
    def __init__(self, railways: Railways, judge_across: Callable[[Placed], object] | None = None) -> None:
        """`judge_across` stands in for `Network.judge` where a message is not for one section alone."""
        self.network = network = Network(railways)
        self.findings = Findings()
        self.span: tuple[int, int] | None = None
        self._judge_across = judge_across or network.judge

    def judge(self, block: list[Placed]) -> None:
        """A section at a time, which keeps its state in the processor's cache and is a third quicker."""
        judge_in = self.network.judge_in
        waiting: defaultdict[str, list[Placed]] = defaultdict(list)
        for placed in block:
            sections = placed.route.sections
            if len(sections) == 1:
                waiting[sections[0]].append(placed)
                continue
            if type(placed.message) is Correction:
                raise HasCorrections
            for name in sections:
                if name in waiting:
                    judge_in(name, waiting.pop(name))
            self._judge_across(placed)
        for name, run in waiting.items():
            judge_in(name, run)
        self.findings.add(self.network.take_findings())
        if block:
            self.span = (self.span[0] if self.span else block[0].at, block[-1].at)

    def finish(self) -> None:
        """Raises what had fallen due by the end of the span."""
        if self.span:
            self.network.horizon = self.span[1]
        self.findings.add(self.network.findings())
