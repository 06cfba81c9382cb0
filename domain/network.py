"""Every section of a railway, judged together from messages that come in order of time."""

from collections import Counter
from collections.abc import Iterable, Sequence

from domain.findings import Finding
from domain.judging import Answering, by_the_gates, judge
from domain.railway import Placed, Railways
from domain.section import Section
from domain.times import DAWN


class Network:
    def __init__(self, railways: Railways) -> None:
        self.railways = railways
        self.sections = {name: Section(railways.plans_of(name)) for name in railways.sections}
        self.horizon = DAWN
        self.refused: Counter[str] = Counter()  # by rule
        self._found: list[Finding] = []

    def judge(self, placed: Placed, answer: Answering = by_the_gates) -> bool:
        """Whether the message took effect."""
        message, self.horizon, route = placed
        hearing = [self.sections[name] for name in route.sections]
        accepted, refusals = judge(hearing, message, placed.at, answer=answer)
        self._note(hearing, refusals)
        return accepted

    def judge_in(self, name: str, run: Iterable[Placed]) -> None:
        """As `judge`, but quicker, for messages that this section alone hears. It leaves `horizon` to the caller."""
        hearing = (section := self.sections[name],)
        for message, at, _ in run:
            refusals = judge(hearing, message, at).refusals
            if refusals or section.found:
                self._note(hearing, refusals)

    def _note(self, hearing: Iterable[Section], refusals: Sequence[Finding]) -> None:
        if refusals:
            self._found += refusals
            self.refused.update({finding.rule for finding in refusals})
            return
        for section in hearing:
            if section.found:
                self._found += section.take_settled()

    def take_findings(self) -> list[Finding]:
        """What has been settled so far, in no order. `findings` will not give these again."""
        found, self._found = self._found, []
        return found

    def findings(self) -> list[Finding]:
        """All that stands when the record ends, in order."""
        for section in self.sections.values():
            section.advance(self.horizon)
            self._found += section.take_findings()
        return sorted(self._found, key=lambda finding: finding.order)
