"""What every ledger entry has."""

from typing import Any, ClassVar, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict

# The version that every kind of event began in.
EVENT_VERSION = 1


class Fact(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Event(Fact):
    """What an entry says. `kind` is its pinned name in the store, so that a class can move or be renamed."""

    kind: ClassVar[str]
    newest_version: ClassVar[int] = EVENT_VERSION

    @classmethod
    def read(cls, data: Any, version: int) -> Self:
        return cls.model_validate(data)

    def implied(self) -> set[str] | None:
        """The fields that its version says, and that are therefore not written."""
        return None

    @property
    def written_in(self) -> int:
        """The lowest version that can say it, so that an older program refuses only what it would misread."""
        return EVENT_VERSION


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
