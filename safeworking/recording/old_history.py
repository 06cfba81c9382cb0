"""Keeps the findings on history that earlier rules judged as they were recorded, bar what a later change causes.

Those rules cannot be asked again. So today's are asked twice: of the record as it stood at the upgrade, and as it
stands now. Where they say the same both times, what is on record stays.
"""

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import TypeVar

from domain.findings import RULES_VERSION, Finding, Stamp
from domain.times import NEVER
from safeworking.layout_stream import Upgrade
from safeworking.ports import Raised, ReaderPort
from safeworking.recording.changes import Changes, changes
from safeworking.recording.corrections import is_on_a_correction

T = TypeVar("T")
# Two versions may word one fault differently, and raise it at different moments.
Fault = tuple[Stamp, str]


def is_of_earlier_rules(finding: Finding) -> bool:
    return finding.rules_version < RULES_VERSION


class OldHistory:
    """Of one section, from a moment on."""

    def __init__(self, reader: ReaderPort, upgrade: Upgrade, section: str, since: int) -> None:
        self._reader, self._upgrade, self._section, self._since = reader, upgrade, section, since

    def folded(self, horizon: int, known: int = NEVER) -> list[Finding]:
        """What today's rules give on its messages."""
        reader, section = self._reader, self._section
        if section not in reader.railways(known).sections:
            return []
        folding = reader.folding(section, self._since, known)
        end = NEVER if known == NEVER else self._upgrade.latest
        found = folding.run(reader.history(section, folding.start + 1, end, known), horizon)
        return [each for each in found if self._is_ours(each)]

    def changes(self, now: list[Finding]) -> Changes:
        """`now` is as `folded` gives it, for the whole record."""
        upgrade = self._upgrade
        then = _by_fault(self.folded(upgrade.horizon, upgrade.position) if upgrade.is_recorded else now, lambda f: f)
        recorded = _by_fault(self._recorded(), attrgetter("finding"))
        derived, due = _by_fault(now, lambda f: f), Changes([], [])
        for fault in derived | recorded:
            raised, withdrawn = self._of_one(then.get(fault, []), derived.get(fault, []), recorded.get(fault, []))
            due.raised.extend(raised)
            due.withdrawn.extend(withdrawn)
        return due

    def _of_one(self, then: list[Finding], now: list[Finding], recorded: list[Raised]) -> Changes:
        standing = [each for each in recorded if not each.withdrawn]
        if old := [each for each in standing if is_of_earlier_rules(each.finding)]:
            undone = any(all(not each.says_the_same(other) for other in now) for each in then)
            if not undone and (now or not any(self._rests_on_a_struck_entry(each.finding) for each in old)):
                due, known = changes(now, [each for each in standing if each not in old]), {each.id for each in then}
                # One that today's rules did not give then may be the very one that they give now, a little later.
                further = all(each.finding.id in known for each in old)
                return Changes([each for each in due.raised if further and each.id not in known], due.withdrawn)
        due = changes(now, standing)
        if any(is_of_earlier_rules(each.finding) for each in recorded):
            return due
        # Earlier rules saw no fault here. It is raised only if it is the change that has made one.
        seen = {each.verdict for each in then}
        return Changes([each for each in due.raised if each.verdict not in seen], due.withdrawn)

    def _recorded(self) -> Iterable[Raised]:
        """Those that stand, and those of earlier rules that stood at the upgrade."""
        upgrade = self._upgrade
        for each in self._reader.findings(self._section, self._since, upgrade.latest, withdrawn=True):
            counts = not each.withdrawn or each.position < upgrade.position < each.withdrawn
            if counts and each.finding.verdict != "refused" and self._is_ours(each.finding):
                yield each

    def _is_ours(self, finding: Finding) -> bool:
        message = finding.message
        return message.at >= self._since and self._upgrade.covers(message) and not is_on_a_correction(finding)

    def _rests_on_a_struck_entry(self, finding: Finding) -> bool:
        cited = (self._reader.message(stamp.id, stamp.source) for stamp in (finding.message, *finding.evidence))
        return any(each and each.struck_by for each in cited)


def _by_fault(items: Iterable[T], finding_of: Callable[[T], Finding]) -> dict[Fault, list[T]]:
    grouped: dict[Fault, list[T]] = {}
    for each in items:
        finding = finding_of(each)
        grouped.setdefault((finding.message, finding.rule), []).append(each)
    return grouped
