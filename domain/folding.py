"""A section being folded from recorded messages, with what is needed to stop and start again."""

from collections.abc import Iterable, Iterator
from hashlib import sha256
from typing import NamedTuple

from domain.findings import RULES_VERSION, Finding
from domain.judging import already_accepted, judge
from domain.messages.base import Message
from domain.messages.records import Correction
from domain.plan import Plan
from domain.recorded import Recorded
from domain.rules.shelf import shelf
from domain.section import Section, Unsettled
from domain.state import State
from domain.times import NEVER

SNAPSHOT_EVERY = 256


class Snapshot(NamedTuple):
    """A section after every message up to `at`. `known` is the last position that went into it."""

    at: int
    known: int
    state: bytes
    # Messages folded since the last snapshot that was stored.
    unstored: int = 0
    rules_version: int = RULES_VERSION
    # Raised and not yet taken, when one process hands a section to another.
    untaken: tuple[Finding, ...] = ()


def rules_version_of(plans: list[tuple[int, Plan]]) -> int:
    """What a section's snapshots are filed under, so that those of other rules are set aside.

    Under an added rulebook it is a negative number, made from that rulebook's version too.
    """
    named = {name for _, plan in plans for name in plan.rulebooks}
    added = [f"{name} {package.version}" for name, package in sorted(shelf().added.items()) if name in named]
    return (
        -int.from_bytes(sha256(f"{RULES_VERSION} {' '.join(added)}".encode()).digest()[:7]) if added else RULES_VERSION
    )


class Folding:
    def __init__(self, plans: list[tuple[int, Plan]], start: Snapshot | None = None, *, keep: bool = False) -> None:
        """With `keep`, new snapshots gather in `snapshots`."""
        self.section = Section(plans, State.from_bytes(start.state) if start else None)
        self.section.unsettled = [*start.untaken] if start else []
        self.start = self.section.state.clock
        self.known = start.known if start else 0
        self.keep = keep
        self.rules_version = rules_version_of(plans)
        self.snapshots: list[Snapshot] = []
        self._since_snapshot = start.unstored if start else 0
        # Set `mark_at`, and a replay leaves in `marked` the section as it was just before that moment.
        self.mark_at = NEVER
        self.marked: Snapshot | None = None
        # For a writer that folds again: what was unsettled at `start`.
        self.inherited = Unsettled(NEVER, frozenset(), [])

    def fold(self, message: Message, at: int, position: int, received: int | None) -> None:
        """For a writer. A new message has no position until it has been judged, so the writer sets `known` then."""
        self._step(at, position)
        self.section.fold(message, at, received)

    def replay(self, history: Iterable[Recorded]) -> Iterator[Finding]:
        """Folds history, which is in order of time, and yields the findings as they are settled."""
        hearing = (section := self.section,)
        for at, position, message, recorded, refused, live, struck_by, _, _ in history:
            if refused or type(message) is Correction:  # a correction acts through `struck_by`
                continue
            if at >= self.mark_at and at > section.state.clock:
                self.marked, self.mark_at = self.paused(), NEVER
            self._step(at, struck_by or position)
            if struck_by is None:
                judge(hearing, message, at, recorded if live else None, already_accepted)
                if section.found:
                    yield from section.take_settled()

    def run(self, history: Iterable[Recorded], until: int) -> list[Finding]:
        """Folds history, lets time pass to `until`, and gives the findings that then stand, settled or not."""
        found = list(self.replay(history))
        self.section.advance(until)
        self.section.withdrawn.clear()
        return found + self.section.take_findings()

    def snapshot(self) -> Snapshot:
        return Snapshot(self.section.state.clock, self.known, self.section.saved(), rules_version=self.rules_version)

    def paused(self) -> Snapshot:
        """A snapshot to go on from, as if there had been no stop."""
        return self.snapshot()._replace(unstored=self._since_snapshot)

    def _step(self, at: int, position: int) -> None:
        # Only between two moments, so that a snapshot never parts messages that tie in time.
        if self._since_snapshot >= SNAPSHOT_EVERY - 4 and self.keep:
            if self._since_snapshot < SNAPSHOT_EVERY:
                self.section.expect_saving()
            elif at > self.section.state.clock:
                self.snapshots.append(self.snapshot())
                self._since_snapshot = 0
        self._since_snapshot += 1
        if position > self.known:
            self.known = position
