"""Every section of a railway, judged together from messages that come in order of time."""

from collections import Counter
from collections.abc import Iterable

from domain.findings import Finding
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

    def judge(self, placed: Placed) -> bool:
        """Whether the message took effect. A request does only if every section that hears it agrees."""
        message, self.horizon = placed.message, placed.at
        if message.request and self._refuses(placed):
            return False
        for name in placed.route.sections:
            section = self.sections[name]
            section.fold(message, placed.at)
            if section.found:
                self._found += section.take_findings()
        return True

    def judge_in(self, name: str, run: Iterable[Placed]) -> None:
        """As `judge`, but quicker, for messages that this section alone hears. It leaves `horizon` to the caller."""
        section = self.sections[name]
        for placed in run:
            message = placed.message
            if not (message.request and self._refuses(placed)):
                section.fold(message, placed.at)
                if section.found:
                    self._found += section.take_findings()

    def _refuses(self, placed: Placed) -> bool:
        request, at, route = placed
        found = [finding for name in route.sections for finding in self.sections[name].refusals(request, at)]
        self._found += found
        self.refused.update({finding.rule for finding in found})
        return bool(found)

    def take_findings(self) -> list[Finding]:
        """What has been raised so far, in no order. `findings` will not give these again."""
        found, self._found = self._found, []
        return found

    def findings(self) -> list[Finding]:
        """All that stands when the record ends, in order."""
        for section in self.sections.values():
            section.advance(self.horizon)
            self._found += section.take_findings()
        return sorted(self._found, key=lambda finding: finding.order)
