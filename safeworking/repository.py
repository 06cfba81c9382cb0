"""The eventsourcing library's repository, for sections."""

from collections.abc import Callable
from typing import Any

from eventsourcing.application import AggregateNotFoundError, Repository
from eventsourcing.persistence import EventStore

from domain.errors import BadInput, SafeworkingError, unknown_name
from domain.section import Section
from safeworking.ports import ReaderPort

NO_SAVING = (
    "save() is not supported: a section changes only through messages, which are judged under the lock that records "
    "them. Use submit() or ingest()."
)
NO_SNAPSHOTS = (
    "take_snapshot() is not supported: the ledger takes its own, by time, since a late report must start from one "
    "before it. `safeworking rebuild` makes them again."
)
NO_PROJECTOR = (
    "projector_func is not supported: a section is replayed in order of time, with the messages that it shares with "
    "others, and not in the order of its own stream. Read the ledger's events, and fold those."
)


class Unsupported(SafeworkingError, NotImplementedError):
    """The eventsourcing library offers it, and a ledger does not. The second base is what the library raises then."""


class NoSuchSection(BadInput, AggregateNotFoundError):
    pass


class SectionRepository(Repository[str]):
    def __init__(self, events: EventStore[str], read: ReaderPort, clock: Callable[[], int]) -> None:
        super().__init__(events)
        self._read, self._clock = read, clock

    def get(  # type: ignore[override]
        self,
        aggregate_id: str,
        *,
        version: int | None = None,
        at: int | None = None,
        known: int | None = None,
        projector_func: Any = None,
        fastforward_skipping: bool = False,
        deepcopy_from_cache: bool = True,
    ) -> Section:
        """A section, replayed from its last snapshot and the messages since. It is the caller's own copy.

        `at` is a moment, in microseconds since 1970, after which nothing is taken. The record is as it stood at the
        position `known`, or at entry number `version` of the section's own stream. Nothing is cached, so the last two
        options change nothing.
        """
        if projector_func is not None:
            raise Unsupported(NO_PROJECTOR)
        read, then = self._read, version is not None or known is not None
        if version is not None:
            if known is not None:
                raise BadInput("give a version or a position for how the record stood, and not both.")
            known = self._position_of(aggregate_id, version)
        head = read.head(known)
        if aggregate_id not in (sections := read.railways(head.size).sections):
            raise NoSuchSection(unknown_name("section", str(aggregate_id), sections))
        if at is None:
            now = head.horizon if then else max(self._clock(), head.horizon)
            section = read.section_so_far(aggregate_id, now, head.size)
        else:
            section = read.section_at(aggregate_id, at, head.size)
        section.version = read.version_at(aggregate_id, head.size)
        return section

    def _position_of(self, section: str, version: int) -> int | None:
        """As in the library, a version that the section has not reached gives the latest."""
        if version < 1:
            raise NoSuchSection(f"a section's versions count from 1, so there is no version {version}.")
        return self._read.position_of(section, min(version, 2**62))

    def __contains__(self, item: object) -> bool:
        return item in self._read.railways().sections
