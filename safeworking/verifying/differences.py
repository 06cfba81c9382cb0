"""Compares findings derived again with those on record."""

from collections.abc import Iterable, Iterator
from heapq import merge

from domain.findings import RULES_VERSION, Finding
from safeworking.ports import Raised


def differences(derived: Iterable[Finding], recorded: Iterable[Raised]) -> Iterator[Raised]:
    """What only one side has. A derived finding has position 0. Memory stays small if both are in order of `raised`."""
    waiting: dict[str, list[Raised]] = {}
    for new in merge((Raised(each, 0, None) for each in derived), recorded, key=lambda each: each.finding.raised):
        twins = waiting.pop(name := new.finding.id, [])
        other_side = (old for old in twins if bool(old.position) != bool(new.position))
        if same := next((old for old in other_side if old.finding.says_the_same(new.finding)), None):
            twins.remove(same)
        else:
            twins.append(new)
        if twins:
            waiting[name] = twins
    return (each for twins in waiting.values() for each in twins)


def told(difference: Raised) -> str:
    finding = difference.finding
    what = f"{finding.rule} ({finding.verdict}) on message {finding.message.id!r} in {finding.section}"
    if not difference.position:
        return f"the rules give {what}, which is not on record."
    made = f" Version {finding.rules_version} of the rules made it." * (finding.rules_version != RULES_VERSION)
    return f"{what} is on record, and version {RULES_VERSION} of the rules does not give it.{made}"
