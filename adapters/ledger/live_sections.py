"""The sections as they stand now, kept in memory between transactions and caught up with other writers."""

from collections.abc import Iterable

from adapters.ledger.appender import Tip
from adapters.ledger.reader import Reader
from domain.events.railway import LayoutRecorded
from domain.findings import Finding
from domain.folding import Folding, Snapshot
from domain.messages.records import Correction
from domain.railway import Railways
from domain.recorded import Recorded
from domain.times import NEVER, SECOND
from safeworking.layout_stream import old_history
from safeworking.ports import Head

# Further behind than this, starting again from the snapshots is quicker than catching up.
CATCH_UP_LIMIT = 20_000
# Live sources run a moment apart, so one slightly late report is soon followed by another.
JITTER = 2 * SECOND


class Live:
    def __init__(self, reader: Reader, head: Head) -> None:
        self.tip = Tip(head, reader.frontier(head.size))
        self.start_again(reader)

    def start_again(self, reader: Reader) -> None:
        self.railways: Railways = reader.railways()
        self.old_history = old_history(reader.upgrade())
        self.foldings: dict[str, Folding] = {}
        # By section, a snapshot nearer than the stored ones, from just before its last late report.
        self._near: dict[str, Snapshot] = {}
        self._late: dict[str, int] = {}

    def load(self, reader: Reader) -> None:
        """Brings every section into memory: a reaction time can run out in one that has fallen silent."""
        if len(self.foldings) < len(self.railways.sections):
            for name in self.railways.sections:
                if name not in self.foldings:
                    # Whoever wrote these messages recorded their findings too.
                    self.refold(reader, name, self._late.pop(name, NEVER))

    def refold(self, reader: Reader, name: str, changed: int) -> tuple[int, list[Finding]]:
        """Folds a section again from before a moment. Gives the moment it started after, and the findings since.

        Those include what was unsettled then, if it still stands.
        """
        self.outdate(name, changed)
        near = self._near.get(name)
        if near and changed - near.at < 30 * JITTER:
            folding = Folding(self.railways.plans_of(name), near, keep=True)
        else:
            folding = reader.folding(name, changed, keep=True)
        folding.mark_at, folding.inherited = changed - JITTER, folding.section.open_findings()
        folding.section.found = [*folding.inherited.standing]
        found = folding.run(reader.history_since(name, folding.start + 1), self.tip.horizon)
        if folding.marked:
            self._near[name] = folding.marked
        self.foldings[name], folding.mark_at = folding, NEVER
        return folding.start, found

    def outdate(self, name: str, changed: int) -> None:
        if name in self._near and self._near[name].at >= changed:
            del self._near[name]

    def forget(self, names: Iterable[str]) -> None:
        """For sections that have heard what was then rolled back."""
        self._near = {}
        for name in names:
            self.foldings.pop(name, None)

    def caught_up(self, reader: Reader, head: Head) -> bool:
        """Takes in what other processes have written. False if it is better to start again."""
        tip = self.tip
        if not tip.size <= head.size <= tip.size + CATCH_UP_LIMIT:
            return False
        if head.size == tip.size:
            return head.recorded == tip.recorded
        if reader.head(tip.size).recorded != tip.recorded:  # the store was put back from a backup, and has grown
            return False
        leaves = []
        for stream, version, leaf, recorded in reader.entries_to_follow(tip.size, head.size):
            if stream == LayoutRecorded.stream:
                return False
            tip.versions[stream] = version
            leaves.append(leaf)
            if recorded and not self._follow(recorded):
                return False
        tip.tree.extend(leaves)
        tip.size, tip.recorded, tip.horizon = head
        for folding in self.foldings.values():
            if folding.section.alarm <= tip.horizon:
                folding.run((), tip.horizon)
        return True

    def _follow(self, recorded: Recorded) -> bool:
        if isinstance(recorded.message, Correction):
            return False
        for name in self.railways.place(recorded.message).route.sections:
            self.outdate(name, recorded.at)
            folding = self.foldings.get(name)
            if folding and recorded.at >= folding.section.state.clock:
                folding.run([recorded], recorded.at)
                folding.snapshots.clear()
            elif self.foldings.pop(name, None):
                self._late[name] = recorded.at
        return True
