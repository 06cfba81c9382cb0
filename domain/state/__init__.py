"""All that a section remembers. It is plain data, so that it can be kept as a snapshot, and stays small."""

from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, Generic, Protocol, TypeVar

from pydantic import GetCoreSchemaHandler, TypeAdapter
from pydantic_core import CoreSchema, core_schema
from typing_extensions import TypedDict

from domain.chosen import chosen
from domain.findings import Stamp
from domain.state.common import Mark, Passing, Pending, Reading, Train, Work
from domain.state.doubt import OpenRun, Question
from domain.state.occupancy import Occupancy
from domain.state.signalling import Signalling
from domain.times import DAWN

S = TypeVar("S")


@dataclass(slots=True)
class State:
    # Every message and every pending finding up to this moment has been dealt with.
    clock: int = DAWN
    readings: dict[str, Reading] = field(default_factory=dict)
    feed_lost: Stamp | None = None
    blocked: dict[str, Stamp] = field(default_factory=dict)
    secured: dict[str, Stamp] = field(default_factory=dict)
    crossings: dict[str, Mark] = field(default_factory=dict)  # attended or closed
    on_duty: dict[str, Mark] = field(default_factory=dict)  # by post
    last_on_duty: dict[str, Mark] = field(default_factory=dict)
    switched_out: dict[str, Stamp] = field(default_factory=dict)
    manual_block: Stamp | None = None
    works: dict[str, Work] = field(default_factory=dict)
    trains: dict[str, Train] = field(default_factory=dict)  # in order of entry
    passings: list[Passing] = field(default_factory=list)
    berths: dict[str, Mark] = field(default_factory=dict)
    signalling: Signalling = field(default_factory=Signalling)
    occupancy: Occupancy = field(default_factory=Occupancy, kw_only=True)
    # What each rulebook keeps for itself, by its `Memory.key`.
    books: dict[str, Any] = field(default_factory=lambda: {each.key: each.kind() for each in _memories()})
    pending: dict[str, Pending] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list, kw_only=True)
    # The latest reports written to the minute that were read as later in it, and as when.
    put_off: list[tuple[Stamp, int]] = field(default_factory=list, kw_only=True)
    # Only in what `Section.saved` gives.
    open_run: OpenRun | None = field(default=None, kw_only=True)
    # By rule: how often it was checked, failed, and could not be told from the record.
    checked: dict[str, int] = field(default_factory=dict)
    failed: dict[str, int] = field(default_factory=dict)
    unknown: dict[str, int] = field(default_factory=dict)
    # By type: the messages that belong to a rulebook which the section is not under.
    unread: dict[str, int] = field(default_factory=dict)

    def to_bytes(self) -> bytes:
        return _adapter(_memories()).dump_json(self._as_stored())

    @staticmethod
    def from_bytes(data: bytes) -> "State":
        return State._from_stored(_adapter(_memories()).validate_json(data))

    def _as_stored(self) -> dict[str, Any]:
        """Each rulebook's part stands where `books` does, under its own key."""
        parts: dict[str, Any] = {}
        for name in _FIELDS:
            if name == "books":
                parts |= {each.key: self.books[each.key] for each in _memories() if each.is_stored(self)}
            else:
                parts[name] = getattr(self, name)
        return parts

    @staticmethod
    def _from_stored(parts: dict[str, Any]) -> "State":
        books = {each.key: parts.pop(each.key) if each.key in parts else each.kind() for each in _memories()}
        return State(**parts, books=books)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: type, handler: GetCoreSchemaHandler) -> CoreSchema:
        """Gives pydantic the stored form too. `to_bytes` goes there directly, which is quicker."""
        stored = handler.generate_schema(_stored_type(_memories()))
        writing = core_schema.wrap_serializer_function_ser_schema(
            lambda state, write: write(state._as_stored()), schema=stored
        )
        return core_schema.no_info_after_validator_function(cls._from_stored, stored, serialization=writing)


_FIELDS = {each.name: each.type for each in fields(State)}


class _HasState(Protocol):
    @property
    def state(self) -> State: ...


class Memory(Generic[S]):
    """A rulebook's own part of each section's state. `kind` is a dataclass whose fields all have defaults."""

    def __init__(self, key: str, kind: type[S], *, always_stored: bool = False) -> None:
        """Version 1 snapshots hold the `always_stored` parts even when they are empty. Other parts are then left out,
        so that installing a rulebook changes no byte of a section that is not under it.
        """
        self.key: str = key
        self.kind: type[S] = kind
        self.always_stored = always_stored

    def of(self, scene: _HasState) -> S:
        return scene.state.books[self.key]  # type: ignore[no-any-return]

    def forget(self, scene: _HasState) -> None:
        scene.state.books[self.key] = self.kind()

    def is_stored(self, state: State) -> bool:
        return self.always_stored or state.books[self.key] != self.kind()

    @property
    def clashes(self) -> bool:
        """Whether its key is that of a fact which every rulebook reads."""
        return self.key in _FIELDS


def _memories() -> tuple[Memory[Any], ...]:
    memories: tuple[Memory[Any], ...] = chosen().memories
    return memories


def _stored_type(memories: tuple[Memory[Any], ...]) -> Any:
    parts = {name: kind for name, kind in _FIELDS.items() if name != "books"} | {m.key: m.kind for m in memories}
    return TypedDict("Snapshot", parts, total=False)  # type: ignore[operator]


@cache
def _adapter(memories: tuple[Memory[Any], ...]) -> TypeAdapter[dict[str, Any]]:
    return TypeAdapter(_stored_type(memories))
