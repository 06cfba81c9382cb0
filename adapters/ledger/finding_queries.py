"""A reader's queries of findings. The table `findings` leads to each, and the entry that raised it says what it is."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from adapters.ledger.querying import PAGE, Querying
from domain.events.railway import FindingRaised
from domain.findings import Finding
from domain.recorded import Recorded
from domain.times import DAWN, NEVER
from safeworking.entries import Damaged, decode
from safeworking.ports import Raised

# What folding the section again should give. A refusal is an answer that was given, and is never judged again.
_FOLDED = "f.withdrawn IS NULL AND f.verdict <> 'refused'"


class FindingQueries(Querying):
    def findings(
        self,
        section: str | None = None,
        start: int = DAWN,
        end: int = NEVER,
        known: int = NEVER,
        *,
        withdrawn: bool = False,
    ) -> Iterator[Raised]:
        """The findings that stand on messages from `start` to `end`, in order. With `withdrawn`, those too."""
        where = "(f.at_us, f.position) > (?, ?) AND f.at_us <= ? AND f.position <= ?"
        params: list[Any] = [end, known]
        if section is not None:
            where, params = f"{where} AND f.section = ?", [*params, section]
        if not withdrawn:
            where, params = f"{where} AND (f.withdrawn IS NULL OR f.withdrawn > ?)", [*params, known]

        def pages() -> Iterator[Raised]:
            after = [start, 0]
            while page := self.raised(f"{where} ORDER BY f.at_us, f.position LIMIT {PAGE}", [*after, *params], known):
                yield from page
                after = [page[-1].finding.message.at, page[-1].position]
                if len(page) < PAGE:
                    return

        for _, tied in groupby(pages(), key=lambda raised: raised.finding.message.at):
            yield from sorted(tied, key=lambda raised: raised.finding.order)

    def raised(self, where: str, params: Sequence[Any], known: int = NEVER) -> list[Raised]:
        """The findings that match a condition on the `findings` table, which is called `f`."""
        rows = self.query(
            "SELECT e.state, f.position, f.withdrawn, f.at_us FROM findings f "
            f"JOIN stored_events e ON e.notification_id = f.position WHERE {where}",
            params,
        )
        found = []
        for state, position, withdrawn, at in rows:
            event = decode(state, position).event
            if not isinstance(event, FindingRaised) or event.finding.message.at != at:
                raise Damaged(f"the list of findings is wrong about entry {position}")
            found.append(Raised(event.finding, position, withdrawn if withdrawn and withdrawn <= known else None))
        return found

    def findings_on(self, recorded: Recorded, known: int = NEVER) -> list[Finding]:
        """The findings that stand on one message."""
        identity = (recorded.message.id, recorded.message.source)
        found = self.findings(start=recorded.at, end=recorded.at, known=known)
        return [raised.finding for raised in found if raised.finding.message[1:] == identity]

    def findings_called(self, id: str, known: int = NEVER) -> list[Raised]:
        """Each raising of the finding with this id, oldest first. `known` hides later withdrawals, not raisings."""
        return self.raised("f.finding_id = ? ORDER BY f.position", [id], known)

    def findings_raised_by(self, positions: Sequence[int]) -> list[Raised]:
        """Those that these few entries raised, newest first."""
        where = f"f.position IN ({','.join('?' * len(positions))}) ORDER BY f.position DESC"
        return self.raised(where, positions) if positions else []

    def findings_changed(self, at: int, was: int, now: int) -> list[Raised]:
        """Those on messages up to a moment that stood at one of two positions and not at the other."""
        where = (
            "f.at_us <= ? AND ((f.position > ? AND f.position <= ? AND (f.withdrawn IS NULL OR f.withdrawn > ?)) "
            "OR (f.position <= ? AND f.withdrawn > ? AND f.withdrawn <= ?)) ORDER BY f.at_us, f.position"
        )
        return self.raised(where, [at, was, now, now, was, was, now], now)

    def folded_findings(self, section: str) -> Iterator[Raised]:
        """All that stand in a section, bar refusals, in the order of the moments when they were raised."""
        where = (
            f"f.section = ? AND (f.raised_us, f.position) > (?, ?) AND {_FOLDED} "
            f"ORDER BY f.raised_us, f.position LIMIT {PAGE}"
        )
        after = [DAWN, 0]
        while page := self.raised(where, [section, *after]):
            yield from page
            after = [page[-1].finding.raised, page[-1].position]

    def folded_findings_after(self, section: str, moment: int) -> list[Raised]:
        """As `folded_findings`, for those raised after a moment: unsorted and in one trip, since a writer waits."""
        return self.raised(f"f.section = ? AND f.raised_us > ? AND {_FOLDED}", [section, moment])

    def finding_positions(self, section: str, start: int, end: int, before: int) -> tuple[int | None, int | None]:
        """The first and last positions below `before` that raise or withdraw one raised from `start` to `end`."""
        ((first, last),) = self.query(
            "SELECT min(position), max(CASE WHEN withdrawn < ? THEN withdrawn ELSE position END) FROM findings "
            "WHERE section = ? AND raised_us BETWEEN ? AND ? AND position < ?",
            [before, section, start, end, before],
        )
        return first, last

    def breaches_and_refusals(self, upto: int) -> list[tuple[str, str, str, int]]:
        """The id, section, verdict and position of each that was raised by a position and stands now, newest first."""
        sql = (
            "SELECT finding_id, section, verdict, position FROM findings "
            "WHERE withdrawn IS NULL AND verdict IN ('breach', 'refused') AND position <= ? ORDER BY position DESC"
        )
        return self.query(sql, [upto])

    def standing_by_verdict(self) -> dict[str, int]:
        """How many findings stand."""
        return dict(self.query("SELECT verdict, count(*) FROM findings WHERE withdrawn IS NULL GROUP BY verdict", []))

    def lists_any_finding(self) -> bool:
        return bool(self.query("SELECT 1 FROM findings LIMIT 1", []))

    def ever_raised_in(self, section: str, known: int) -> bool:
        """Whether an entry raised a finding there, whatever the list of findings says."""
        # Only messages have a time, so the index leads straight to the rest of a section's entries.
        sql = (
            "SELECT 1 FROM stored_events WHERE originator_id = ? AND at_us IS NULL AND topic = ? "
            "AND notification_id + 0 <= ? ORDER BY at_us LIMIT 1"
        )
        return bool(self.query(sql, [section, FindingRaised.kind, known]))
