"""What every ledger entry has."""

from typing import ClassVar

from pydantic import AwareDatetime, BaseModel, ConfigDict

EVENT_VERSION = 1


class Fact(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Event(Fact):
    """What an entry says. `kind` is its pinned name in the store, so that a class can move or be renamed."""

    kind: ClassVar[str]


class Note(Event):
    """An event that belongs to no section. Each kind keeps to a stream of its own."""

    stream: ClassVar[str]


class Entry(Fact):
    """An event in its place. `position` counts the whole ledger from 1; `originator_version` counts its stream."""

    position: int
    originator_id: str
    originator_version: int
    timestamp: AwareDatetime
    event: Event
