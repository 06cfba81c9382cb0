"""Tells a difference that is only between two versions of the rules from one that is damage."""

from collections.abc import Iterable, Iterator

from domain.findings import Finding
from domain.times import DAWN
from safeworking.layout_stream import Upgrade
from safeworking.ports import Raised, ReaderPort
from safeworking.recording.corrections import is_on_a_correction
from safeworking.recording.old_history import OldHistory, is_of_earlier_rules


class EarlierRules:
    """For one section of a ledger whose old history has not been judged again."""

    def __init__(self, reader: ReaderPort, upgrade: Upgrade, section: str) -> None:
        self._reader, self._upgrade = reader, upgrade
        self._history = OldHistory(reader, upgrade, section, DAWN + 1)
        self._derived: list[Finding] = []

    def noting(self, derived: Iterable[Finding]) -> Iterator[Finding]:
        """Pass the section's whole fold through this first."""
        for finding in derived:
            if self._upgrade.covers(finding.message):
                self._derived.append(finding)
            yield finding

    def unexplained(self, differences: list[Raised]) -> list[Raised]:
        """A finding of today's rules that they do not give, or one that a writer should have raised since."""
        owed = set(self._history.changes(self._derived).raised) if differences else set()
        return [each for each in differences if each.finding in owed or not self._explains(each)]

    def _explains(self, difference: Raised) -> bool:
        finding, upgrade = difference.finding, self._upgrade
        if difference.position:
            return is_of_earlier_rules(finding) and difference.position < upgrade.position
        if is_on_a_correction(finding):
            correction = self._reader.message(finding.message.id, finding.message.source)
            return bool(correction and correction.position < upgrade.position)
        return upgrade.covers(finding.message)
