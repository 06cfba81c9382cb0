"""What `verify` says of a ledger that earlier rules began. None of it is damage."""

from collections.abc import Iterator, Sequence

from domain.findings import RULES_VERSION
from domain.times import DAWN, local
from domain.words import counted
from safeworking.ports import ReaderPort
from safeworking.verifying.sections import Checked


def of_the_upgrade(reader: ReaderPort, checks: Sequence[Checked]) -> Iterator[str]:
    upgrade = reader.upgrade()
    if not upgrade or upgrade.horizon == DAWN:
        return
    if not upgrade.rejudged:
        until = local(upgrade.horizon, reader.railways().zone, whole=True)
        count = sum(each.findings_of_version for each in checks)
        differ = f" Version {RULES_VERSION} differs in {counted(count, 'finding')}, which is not damage." * bool(count)
        yield (
            f"its history up to {until} was judged by an earlier version of the rules, and those findings stay as "
            f"recorded.{differ} `safeworking rejudge` lists what today's rules would change."
        )
    if count := sum(each.old_holds for each in checks):
        yield f"it has {counted(count, 'hold')} on a line from before the upgrade. See `safeworking holds`."
    if signatures := sorted(position for each in checks for position in each.signatures_of_version):
        yield (
            f"today's rules do not give the form that was signed in {counted(len(signatures), 'entry', 'entries')} "
            f"from before the upgrade, the first being {signatures[0]}. Earlier rules may have filled it in otherwise."
        )
