"""What every message has, and how a field says what it names."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field, GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from domain.chosen import View, chosen
from domain.plan import Kind
from domain.words import Name

Named = Kind | Literal["section", "line", "location", "end", "train", "person"]


@dataclass(frozen=True)
class Names:
    """Marks a field as naming something, so that it is checked against the layout, routed and searchable."""

    kind: Named


TrackId = Annotated[Name, Names("track")]
SignalId = Annotated[Name, Names("signal")]
PointsId = Annotated[Name, Names("points")]
ControlId = Annotated[Name, Names("control")]
StaffId = Annotated[Name, Names("staff")]
ReleaseId = Annotated[Name, Names("release")]
CrossingId = Annotated[Name, Names("crossing")]
SectionId = Annotated[Name, Names("section")]
LineId = Annotated[Name, Names("line")]
Location = Annotated[Name, Names("location")]
End = Annotated[Name, Names("end")]
TrainId = Annotated[Name, Names("train")]
Person = Annotated[Name, Names("person")]
Metres = Annotated[float, Field(ge=0, le=10_000_000, strict=True, allow_inf_nan=False)]
Speed = Annotated[float, Field(ge=0, le=1000, strict=True, allow_inf_nan=False)]


class _WrittenOut:
    """Left alone, pydantic would read a bare number as an epoch and a bare date as midnight."""

    def __get_pydantic_core_schema__(self, source: type, handler: GetCoreSchemaHandler) -> CoreSchema:
        text = core_schema.str_schema(pattern=r"^\d{4}-\d\d-\d\d[Tt ]\d", strict=True)
        written_out = core_schema.union_schema(
            [text, core_schema.is_instance_schema(datetime)],
            mode="left_to_right",
            custom_error_type="not_written_out",
            custom_error_message="write a date and a time, such as 2026-03-02T06:15:20+11:00",
        )
        return core_schema.chain_schema([written_out, handler(source)])

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return handler(core_schema.datetime_schema())


Time = Annotated[datetime, _WrittenOut()]


def has_offset(time: datetime) -> datetime:
    if time.tzinfo is None:
        raise ValueError("give its offset too, as in 2026-03-02T06:15:20+11:00")
    return time


TYPES: View[str, type["Message"]] = View(lambda shelf: shelf.types)


class _Readers:
    def __get__(self, message: object, model: type["Message"]) -> tuple[str, ...]:
        readers: tuple[str, ...] = chosen().readers.get(model, ())
        return readers


class Message(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    # The act in words, for findings and replays: a format string over the fields, with no full stop.
    said: ClassVar[str]
    # If it belongs to some rulebooks only: a section must be under one of them for any rule to read it.
    books: ClassVar[_Readers] = _Readers()

    id: Name
    source: Name | None = None
    type: str
    time: Time
    # With "minute", it happened at some moment in the 60 s from `time`.
    precision: Literal["second", "minute"] = "second"
    request: bool = False
    by: Person | None = None

    @classmethod
    def is_read_under(cls, rulebooks: frozenset[str]) -> bool:
        return not cls.books or not rulebooks.isdisjoint(cls.books)

    def told(self) -> str:
        """What happened, as a signaller would say it."""
        return self.said.format_map({name: _spoken(value) for name, value in self.__dict__.items()})


def _spoken(value: object) -> object:
    if isinstance(value, tuple):
        return ", ".join(value) or "none"
    return f"{value:.9g}" if isinstance(value, float) else value


class Observation(Message):
    """Something seen. It can be reported, but not requested."""

    request: Literal[False] = False


class SectionAct(Message):
    section: SectionId


class RulebookAct(SectionAct):
    """An act that only its own rulebook reads."""


class WorkingAct(RulebookAct):
    """An act of single line working."""
