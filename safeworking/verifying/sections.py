"""Folds one section's history again, and holds its snapshots, and if asked its findings, to the result."""

from collections.abc import Iterator
from hashlib import sha256
from itertools import chain
from typing import Any, NamedTuple

from domain.findings import RULES_VERSION, Finding
from domain.folding import Folding
from domain.forms import SIGNING, signed_content
from domain.judging import refusals_ahead
from domain.messages.records import Correction
from domain.occupancy.account import everything
from domain.recorded import Recorded
from domain.state import State
from domain.times import NEVER, moment
from safeworking.entries import envelope
from safeworking.holds import is_old
from safeworking.layout_stream import old_history
from safeworking.ports import Raised, ReaderPort
from safeworking.recording.adoption import latest_of, other_versions
from safeworking.recording.corrections import on_corrections
from safeworking.verifying.damage import Damage
from safeworking.verifying.differences import differences, told
from safeworking.verifying.earlier_rules import EarlierRules

SNAPSHOTS_A_PAGE = 50
SPARE_SNAPSHOTS = 8


class Checked(NamedTuple):
    damage: list[Damage]
    # What differs only since earlier rules judged it: how many findings, and the positions of signatures.
    findings_of_version: int = 0
    signatures_of_version: tuple[int, ...] = ()
    # What still holds a line from before the upgrade.
    old_holds: int = 0


class SectionCheck:
    """Needs only a reader, so that sections can be checked apart."""

    def __init__(self, reader: ReaderPort, name: str, *, rejudge: bool) -> None:
        self.reader, self.name, self.rejudge = reader, name, rejudge
        self.railways, self.head = reader.railways(), reader.head()
        self._upgrade = reader.upgrade()
        # An old ledger may have no snapshots of today's rules, and each signature would fold from the dawn.
        self.folding = Folding(self.railways.plans_of(name), keep=rejudge and bool(self._upgrade))
        self.damage: list[Damage] = []
        self.snapshots_sound = True
        self._findings_of_version = 0
        self._signatures_of_version: list[int] = []

    def checked(self) -> Checked:
        damage, upgrade = self.run(), self._upgrade
        in_use = upgrade and self.name in self.railways.at(max(self.head.horizon, self.head.recorded)).plans
        old_holds = sum(is_old(hold, upgrade) for hold in everything(self.folding.section)) if in_use else 0
        return Checked(damage, self._findings_of_version, (*self._signatures_of_version,), old_holds)

    def run(self) -> list[Damage]:
        if not self.rejudge:
            for _ in self._fold():
                pass
            return self.damage
        for each in self._differences():
            subject = each.finding.message
            position = each.position or getattr(self.reader.message(subject.id, subject.source), "position", 0)
            self.damage.append(Damage(told(each), position, position, derived=True))
        return self.damage

    def _differences(self) -> list[Raised]:
        reader, name, upgrade = self.reader, self.name, old_history(self._upgrade)
        earlier = EarlierRules(reader, upgrade, name) if upgrade else None
        derived = chain(earlier.noting(self._fold()) if earlier else self._fold(), on_corrections(reader, name))
        found = list(differences(derived, reader.folded_findings(name)))
        if not earlier:
            return found
        # Telling the two apart folds from the snapshots, and a bad one has been reported already.
        unexplained = earlier.unexplained(found) if self.snapshots_sound else []
        self._findings_of_version = len(found) - len(unexplained)
        return unexplained

    def _fold(self) -> Iterator[Finding]:
        folding, history = self.folding, self.reader.history(self.name)
        following = next(history, None)

        def upto(end: int) -> Iterator[Recorded]:
            nonlocal following
            while following and following.at <= end:
                if self.rejudge:
                    del folding.snapshots[:-SPARE_SNAPSHOTS]
                    self._as_answered(following)
                yield following
                following = next(history, None)

        for at, known, state in self._snapshots():
            yield from folding.replay(upto(at))
            if not (following or at <= max(self.head.horizon, folding.section.state.clock)):
                self._bad_snapshot(at)
                break
            folding.section.advance(at)
            if not self._agrees(at, known, state):
                self._bad_snapshot(at)
                break
        yield from folding.replay(upto(NEVER))
        yield from folding.run((), self.head.horizon)

    def _snapshots(self) -> Iterator[Any]:
        for row in self.reader.stored_snapshots(self.name, SNAPSHOTS_A_PAGE, self.folding.rules_version):
            if not isinstance(row[0], int):
                self._bad_snapshot(NEVER)
                return
            yield row

    def _agrees(self, at: int, known: object, stored: bytes) -> bool:
        state = self.folding.section.state
        if state.clock != at or not isinstance(known, int) or not self.folding.known <= known <= self.head.size:
            return False
        try:
            # Written again, since the order of a mapping can matter, and equality would pass over it.
            return (ours := self.folding.section.saved()) == stored or ours == State.from_bytes(stored).to_bytes()
        except (ValueError, TypeError):
            return False

    def _bad_snapshot(self, at: int) -> None:
        self.snapshots_sound = False
        when = f" at {moment(at, self.railways.zone).isoformat()}" if abs(at) < 2**55 else ""
        self.damage.append(Damage(f"the snapshot of {self.name}{when} is not what its history gives.", derived=True))

    def _as_answered(self, recorded: Recorded) -> None:
        """A refusal and a signature never change, so they are judged on what was known when they were recorded."""
        message, at, position = recorded.message, recorded.at, recorded.position
        sections = self.railways.place(message).route.sections
        fault = ""
        if self.name not in sections and not isinstance(message, Correction):
            fault = f"it is kept with {self.name}, which it does not concern."
        elif not self.snapshots_sound:
            return
        elif recorded.refused:
            found = [f for f in self.reader.findings_on(recorded) if f.verdict == "refused"]
            earlier = bool(found and self._upgrade and position < self._upgrade.position)
            if not earlier and self._added_alike(position):
                ours = {finding.rule for finding in found if finding.section == self.name}
                if not found or self._refusals(recorded) != ours:
                    fault = f"the rules do not refuse this request in {self.name} for the reasons on record."
        elif type(message) in SIGNING and sections[0] == self.name:
            content = signed_content(
                self.reader.section_at(self.name, at, position - 1, spare=self.folding.snapshots), message
            )
            if envelope(recorded.state)["event"].get("signed") != (sha256(content).hexdigest() if content else None):
                if self._upgrade and position < self._upgrade.position:
                    self._signatures_of_version.append(position)
                else:
                    fault = "the hash that it signs is not that of the form as the record then stood."
        if fault:
            self.damage.append(Damage(fault, position, position))

    def _added_alike(self, position: int) -> bool:
        """Whether the added rulebooks that are installed are those that judged an entry."""
        if self.folding.rules_version == RULES_VERSION:
            return True
        return not other_versions(latest_of(each for _, each in self.reader.rulebooks_adopted(position)))

    def _refusals(self, request: Recorded) -> set[str]:
        message, at, known = request.message, request.at, request.position - 1
        found = self.reader.section_at(self.name, at, known).refusals(message, at)
        if request.live and not found:
            found = refusals_ahead(self.reader.section_so_far(self.name, at, known), message, at)
        return {finding.rule for finding in found}
