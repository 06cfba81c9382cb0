"""What may be typed in each field of each type of message."""

from collections.abc import Iterator
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from domain.messages import TYPES
from domain.messages.codec import naming_fields
from safeworking.typed.cells import folded


class Shape(NamedTuple):
    base: type
    many: bool
    words: dict[str, str]  # the allowed values, by their folded form
    names: str | None  # the kind of thing that it names
    # Left out, it is not stated; that differs from saying "none".
    detail: bool
    nullable: bool
    prose: bool


def _hints(hint: Any) -> Iterator[Any]:
    yield hint
    if get_origin(hint) in (Annotated, Union, UnionType, tuple):
        for inner in get_args(hint):
            yield from _hints(inner)


@cache
def shapes(tag: str) -> dict[str, Shape]:
    model, found = TYPES[tag], {}
    for name, field in model.model_fields.items():
        hints = [*_hints(field.annotation), *field.metadata]
        values = [value for hint in hints if get_origin(hint) is Literal for value in get_args(hint)]
        kinds = [*hints, *map(type, values)]
        found[name] = Shape(
            base=next((kind for kind in (bool, float, int) if kind in kinds), str),
            many=any(get_origin(hint) is tuple for hint in hints),
            words={folded(value): value for value in values if isinstance(value, str)},
            names=dict(naming_fields(model)).get(name),
            detail=field.default_factory is not None,
            nullable=NoneType in hints,
            prose=any((getattr(hint, "max_length", 0) or 0) > 1000 for hint in hints),
        )
    return found
