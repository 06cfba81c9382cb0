"""What the stream of layouts says: the railway through time, and which version of the rules judged which part."""

from collections.abc import Iterable
from typing import NamedTuple

from domain.events import Event
from domain.events.railway import HistoryRejudged, LayoutRecorded, RulesAdopted
from domain.findings import RULES_VERSION, Stamp
from domain.railway import Railways
from domain.times import DAWN, DAY, MINUTE, NEVER, micros


class Upgrade(NamedTuple):
    """Where the history ends that earlier rules judged."""

    # The entry that adopted today's rules. NEVER while it is yet to be written.
    position: int
    horizon: int
    # The times of that history's messages that were dated past the horizon.
    ahead: frozenset[int] = frozenset()
    rejudged: bool = False

    @property
    def is_recorded(self) -> bool:
        return self.position != NEVER

    @property
    def latest(self) -> int:
        return max([self.horizon, *self.ahead])

    def covers(self, message: Stamp) -> bool:
        """Whether a message is dated within old history. One that was reported late may be."""
        return message.at <= self.horizon or message.at in self.ahead


def old_history(upgrade: Upgrade | None) -> Upgrade | None:
    """The upgrade, for as long as the findings from before it stay as earlier rules recorded them."""
    return None if upgrade is None or upgrade.rejudged else upgrade


class LayoutStream:
    def __init__(self, entries: Iterable[tuple[int, Event]]) -> None:
        """Takes the stream's events in order, with their positions."""
        self.layouts: list[tuple[int, LayoutRecorded]] = []
        self.upgrade: Upgrade | None = None
        # The version that judges what is recorded next.
        self.rules_version = RULES_VERSION
        self._let_go_until: int | None = None
        for position, event in entries:
            if isinstance(event, LayoutRecorded):
                if not self.layouts:
                    self.rules_version = event.rules_version
                    self._let_go_until = None if event.rules_version == 1 else DAWN
                self.layouts.append((position, event))
            elif isinstance(event, RulesAdopted):
                self.rules_version, self._let_go_until = event.rules_version, event.let_go_until
                self.upgrade = Upgrade(position, event.horizon, frozenset(event.ahead))
            elif isinstance(event, HistoryRejudged) and self.upgrade:
                self.upgrade = self.upgrade._replace(rejudged=True)
        self._railways: dict[tuple[int, int], Railways] = {}

    @property
    def upgrade_is_due(self) -> bool:
        return self.rules_version < RULES_VERSION

    def let_go_until(self, horizon: int, now: int) -> int:
        """As recorded or, while the upgrade is due, as it would be if it were made now."""
        if self._let_go_until is not None:
            return self._let_go_until
        # A train let go in the last day may still be there. Whole minutes, so that readers agree from call to call.
        return min(horizon, (now - DAY) // MINUTE * MINUTE)

    def railways(self, known: int = NEVER, horizon: int = DAWN, now: int = DAWN) -> Railways:
        """By the layouts up to a position. The two moments matter only while the upgrade is due."""
        (_, first), *later = self.layouts
        revisions = [each for position, each in later if position <= known]
        key = (len(revisions), let_go_until := self.let_go_until(horizon, now))
        if (railways := self._railways.get(key)) is None:
            timed = [(micros(each.effective), each.layout) for each in revisions if each.effective]
            railways = Railways(first.layout, timed, let_go_until)
            self._railways = {key: railways} | {k: kept for k, kept in self._railways.items() if k[1] == let_go_until}
        return railways
