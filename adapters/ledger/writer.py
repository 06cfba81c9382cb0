"""Judges messages and records them with their findings, within one writing transaction."""

from collections import Counter
from hashlib import sha256

from adapters.ledger.appender import Appender
from adapters.ledger.finding_queries import Raised
from adapters.ledger.live import Live
from adapters.ledger.reader import Reader
from domain.findings import Finding
from domain.folding import Folding, Recorded
from domain.forms import SIGNING, signed_content
from domain.messages.codec import canonical
from domain.railway import Placed, Route
from domain.section import Section
from domain.times import NEVER


class Writer:
    def __init__(self, appender: Appender, reader: Reader, live: Live) -> None:
        self.appender = appender
        self.reader = reader
        self.live = live
        self.raised: Counter[str] = Counter()  # by verdict
        self.withdrawn = 0
        # Sections whose past has changed, and from when. They are judged again once, when the transaction settles.
        self._reopened: dict[str, int] = {}
        self._outdated_snapshots: dict[str, int] = {}

    def record(
        self, placed: Placed, more: bytes = b"", live: bool = False, text: bytes = b""
    ) -> tuple[int, list[Finding]]:
        """Gives the entry's position, and a request's refusals.

        `more` is further fields of its event, in JSON. `text` is its canonical bytes, if they are to hand.
        """
        message, at, route = placed
        refusals = self.refusals(placed, live) if message.request else []
        if refusals:
            more = b',"refused":true' + more
        elif type(message) in SIGNING and (
            content := signed_content(self._as_at(route.sections[0], at, live), message)
        ):
            more += b',"signed":"%b"' % sha256(content).hexdigest().encode()
        position = self.appender.message(placed, b'{"message":%b%b}' % (text or canonical(message), more), live)
        if refusals:
            self.raise_all(refusals)
            return position, refusals
        for name in route.sections:
            folding = self.live.foldings[name]
            section = folding.section
            if at < section.state.clock or name in self._reopened:
                self.reopen(name, at)
                continue
            folding.fold(message, at, position, self.appender.now if live else None)
            if section.found:
                self.raise_all(section.take_findings())
        return position, refusals

    def refusals(self, placed: Placed, live: bool) -> list[Finding]:
        message, at, route = placed
        found = []
        for name in route.sections:
            refusals = self._as_at(name, at, live).refusals(message, at)
            if live and not refusals and (clock := self.live.foldings[name].section.state.clock) > at:
                # A logger's clock may run ahead of ours, and what it has reported still stands in the way.
                refusals = self.live.foldings[name].section.refusals(message, clock)
                refusals = [f.model_copy(update={"message": f.message._replace(at=at), "raised": at}) for f in refusals]
            found += refusals
        return found

    def strike(self, target: Recorded, route: Route, correction: int) -> None:
        self.appender.strike(target.position, correction)
        for name in route.sections:
            self.reopen(name, target.at)

    def reopen(self, section: str, at: int) -> None:
        """Marks a section to be judged again from a moment."""
        for marks in (self._reopened, self._outdated_snapshots):
            marks[section] = min(at, marks.get(section, NEVER))

    def flush(self) -> None:
        self.appender.flush()
        for name, folding in self.live.foldings.items():
            if folding.snapshots:
                self._keep_snapshots(name, folding)
        for name, at in self._outdated_snapshots.items():
            self.appender.drop_snapshots(name, at)
        self._outdated_snapshots = {}

    def settle(self) -> None:
        """Judges reopened sections again, and raises what has fallen due anywhere."""
        if self._reopened:
            self.flush()
            for name in list(self._reopened):
                self._rejudge(name)
        horizon = self.appender.tip.horizon
        for folding in self.live.foldings.values():
            if folding.section.alarm <= horizon:
                self.raise_all(folding.run((), horizon))
        self.flush()

    def _as_at(self, name: str, at: int, live: bool) -> Section:
        """A section as it stands at a moment, ready to be asked."""
        if live and name in self._reopened:  # history, though, may go on being late for millions of messages
            self.flush()
            self._rejudge(name)
        folding = self.live.foldings[name]
        if at >= folding.section.state.clock and name not in self._reopened:
            if folding.section.alarm <= at:
                self.raise_all(folding.run((), at))
            return folding.section
        self.flush()
        folding = self.reader.folding(name, at, keep=True)
        for _ in folding.replay(self.reader.history(name, folding.start + 1, at)):
            pass  # the findings of the past are settled by `_rejudge`
        self._keep_snapshots(name, folding)
        return folding.section

    def _rejudge(self, name: str) -> None:
        start, found = self.live.refold(self.reader, name, self._reopened.pop(name))
        standing: dict[str, list[Raised]] = {}
        for raised in self.reader.folded_findings_after(name, start):
            standing.setdefault(raised.finding.id, []).append(raised)
        new = []
        for finding in found:
            twins = standing.get(finding.id, [])
            if same := next((raised for raised in twins if raised.finding.says_the_same(finding)), None):
                twins.remove(same)
            else:
                new.append(finding)
        for raised in sorted((raised for left in standing.values() for raised in left), key=lambda r: r.position):
            self.appender.withdraw(raised)
            self.withdrawn += 1
        self.raise_all(new)

    def raise_all(self, findings: list[Finding]) -> None:
        for finding in findings:
            self.appender.raise_finding(finding)
            self.raised[finding.verdict] += 1

    def _keep_snapshots(self, name: str, folding: Folding) -> None:
        for snapshot in folding.snapshots:
            self.appender.keep_snapshot(name, snapshot)
        folding.snapshots = []
