"""Judges messages and records them with their findings, within one writing transaction."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, Generic, TypeVar

from domain.findings import Finding
from domain.folding import Folding
from domain.forms import signed_content
from domain.judging import by_the_gates, judge, refusals_ahead
from domain.messages.base import Message
from domain.messages.codec import canonical
from domain.railway import Placed, Route
from domain.recorded import Recorded
from domain.rules.shelf import shelf
from domain.section import Section
from domain.times import NEVER
from safeworking.entries import message_event
from safeworking.ports import AppenderPort, LivePort, Raised, ReaderPort
from safeworking.recording.changes import Changes, changes
from safeworking.recording.corrections import is_on_a_correction
from safeworking.recording.old_history import OldHistory

A = TypeVar("A", bound=AppenderPort)


class Writer(Generic[A]):
    def __init__(self, appender: A, reader: ReaderPort, live: LivePort) -> None:
        self.appender = appender
        self.reader = reader
        self.live = live
        self.raised: Counter[str] = Counter()  # by verdict
        self.withdrawn = 0
        # Sections whose past has changed, and from when. They are judged again once, when the transaction settles.
        self._reopened: dict[str, int] = {}
        self._reopened_old: dict[str, int] = {}
        self._outdated_snapshots: dict[str, int] = {}
        self._signing = shelf().signing
        self._on_record: dict[tuple[tuple[str, ...], bool], list[_OnRecord]] = {}

    def record(
        self, placed: Placed, more: bytes = b"", live: bool = False, text: bytes = b""
    ) -> tuple[int, list[Finding]]:
        """Gives the entry's position, and a request's refusals.

        `more` is further fields of its event, in JSON. `text` is its canonical bytes, if they are to hand.
        """
        message, at, route = placed
        signs = (
            signed_content(self.as_at(route.sections[0], at, live), message) if type(message) in self._signing else None
        )
        hearing = self._hearing(route, live)
        accepted, refusals = judge(hearing, message, at, self.appender.now if live else None)
        position = self.appender.message(placed, message_event(text or canonical(message), more, accepted, signs), live)
        if not accepted:
            self.raise_all(refusals)
            return position, list(refusals)
        for section in hearing:
            section.recorded_at(position)
        return position, []

    def refusals(self, placed: Placed, live: bool) -> list[Finding]:
        """What would stand in a request's way."""
        return list(by_the_gates(self._hearing(placed.route, live), placed.message, placed.at).refusals)

    def _hearing(self, route: Route, live: bool) -> list["_OnRecord"]:
        key = (route.sections, live)
        if key not in self._on_record:
            self._on_record[key] = [_OnRecord(self, name, live) for name in route.sections]
        return self._on_record[key]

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
        for name in list(self._reopened):
            self._rejudge(name)
        horizon = self.appender.horizon
        for folding in self.live.foldings.values():
            section = folding.section
            if section.alarm <= horizon or section.found or section.unsettled:
                section.advance(horizon)
                self.post(section)
        self.flush()
        while self._reopened_old and (upgrade := self.live.old_history):
            old = OldHistory(self.reader, upgrade, *self._reopened_old.popitem())
            self.make(old.changes(old.folded(horizon)))
            self.flush()

    def is_in_time(self, name: str, at: int) -> bool:
        """Whether the section in memory can go straight on to this moment."""
        return at >= self.live.foldings[name].section.state.clock and name not in self._reopened

    def as_at(self, name: str, at: int, live: bool) -> Section:
        """A section as it stands at a moment, ready to be asked."""
        if live and name in self._reopened:  # history, though, may go on being late for millions of messages
            self._rejudge(name)
        folding = self.live.foldings[name]
        if self.is_in_time(name, at):
            if folding.section.alarm <= at:
                folding.section.advance(at)
                self.post(folding.section, unsettled=live)
            return folding.section
        self.flush()
        folding = self.reader.folding(name, at, keep=True)
        for _ in folding.replay(self.reader.history(name, folding.start + 1, at)):
            pass  # the findings of the past are settled by `_rejudge`
        self._keep_snapshots(name, folding)
        return folding.section

    def _rejudge(self, name: str) -> None:
        before = self.live.foldings[name].section
        waiting = before.take_findings()  # what the late messages overturn is then never raised
        self.post(before)
        self.flush()
        start, found = self.live.refold(self.reader, name, self._reopened.pop(name))
        since, ids, inherited = self.live.foldings[name].inherited
        after = min(start, since - 1)
        self.raise_all(each for each in waiting if each.raised <= after and each.id not in ids and self._is_new(each))
        recorded = self.reader.folded_findings_after(name, after)
        recorded += [each for id in ids for each in self._standing(id) if each not in recorded]
        due = changes(found, (each for each in recorded if not is_on_a_correction(each.finding)))
        if self.live.old_history:
            # A question may stay open for months. While it is untouched, no late report need fold back to it.
            still_open = before.open_findings().standing if inherited else []
            untouched = {each.id for each in inherited if each in found and each in still_open and each not in waiting}
            raised = [each for each in due.raised if each.id not in untouched and self._is_new(each)]
            withdrawn = [r for r in due.withdrawn if r.finding.id not in untouched and self._is_new(r.finding)]
            due = Changes(raised, withdrawn)
        self.make(due)

    def post(self, section: Section, *, unsettled: bool = True) -> None:
        """Records what a section has raised and withdrawn. History waits until a finding is settled."""
        if section.withdrawn:
            self.appender.flush()
            for finding in filter(self._is_new, section.withdrawn):
                self.make(Changes([], self._standing(finding.id)))
            section.withdrawn.clear()
        self.raise_all(filter(self._is_new, section.take_findings() if unsettled else section.take_settled()))

    def _is_new(self, finding: Finding) -> bool:
        """If it falls on history that earlier rules judged, it is left for `settle` to weigh against theirs."""
        if (old := self.live.old_history) and old.covers(finding.message):
            self.reopen_old(finding.section, finding.message.at)
            return False
        return True

    def reopen_old(self, section: str, at: int) -> None:
        self._reopened_old[section] = min(at, self._reopened_old.get(section, NEVER))

    def make(self, due: Changes) -> None:
        for raised in due.withdrawn:
            self.appender.withdraw(raised)
            self.withdrawn += 1
        self.raise_all(due.raised)

    def _standing(self, id: str) -> list[Raised]:
        return [
            each for each in self.reader.findings_called(id) if not each.withdrawn and each.finding.verdict != "refused"
        ]

    def raise_all(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            self.appender.raise_finding(finding)
            self.raised[finding.verdict] += 1

    def _keep_snapshots(self, name: str, folding: Folding) -> None:
        for snapshot in folding.snapshots:
            self.appender.keep_snapshot(name, snapshot)
        folding.snapshots = []


class _OnRecord:
    """A section as `judge` meets it in a ledger, where a message may be late for it."""

    __slots__ = ("_folded", "_live", "_name", "_writer")

    def __init__(self, writer: Writer[Any], name: str, live: bool) -> None:
        self._writer, self._name, self._live = writer, name, live
        self._folded: Folding | None = None

    def refusals(self, request: Message, at: int) -> list[Finding]:
        found = self._writer.as_at(self._name, at, self._live).refusals(request, at)
        if self._live and not found:
            return refusals_ahead(self._writer.live.foldings[self._name].section, request, at)
        return found

    def fold(self, message: Message, at: int, received: int | None) -> None:
        writer = self._writer
        if writer.is_in_time(self._name, at):
            self._folded = writer.live.foldings[self._name]
            self._folded.fold(message, at, 0, received)
        else:
            self._folded = None
            writer.reopen(self._name, at)

    def recorded_at(self, position: int) -> None:
        """The message that it was last given is now an entry, so its findings can follow."""
        if folding := self._folded:
            if position > folding.known:
                folding.known = position
            if folding.section.found or folding.section.withdrawn:
                self._writer.post(folding.section, unsettled=self._live)
