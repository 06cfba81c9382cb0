"""Reads a message from JSON or from plain data, and writes its canonical bytes."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails, SchemaValidator, from_json

from domain.errors import BadInput, Problem, unknown_name
from domain.messages import TYPES
from domain.messages.base import Message, Named, Names
from domain.validation import complaint

MAX_MESSAGE_BYTES = 64 * 1024
_AFTER_MINUTES = slice(16, 17)  # in 2026-03-02T06:15:20


@cache
def _validator(tag: str) -> SchemaValidator:
    # Built on first use: a command meets few of the types, and building them all would slow its start.
    model = TYPES[tag]
    model.model_rebuild()
    validator: Any = model.__pydantic_validator__
    return validator  # type: ignore[no-any-return]


def parse_json(text: bytes | str) -> Message:
    if len(text) > MAX_MESSAGE_BYTES:
        raise BadInput(f"a message may be {MAX_MESSAGE_BYTES // 1024} KiB at most. Put one message on each line.")
    try:
        data = from_json(text, allow_inf_nan=False)
    except (ValueError, TypeError) as error:
        cut = "EOF" in str(error)
        raise BadInput(
            f"the message is cut off ({error}). Mend or remove it."
            if cut
            else f"this is not valid JSON ({error}). Look for a NUL, a stray character or a missing quote."
        ) from None
    return parse(data)


def parse(data: Any) -> Message:
    """Checks a message's shape. `Railway.place` checks it against the layout."""
    try:
        message: Message = _validator(data["type"]).validate_python(data)
    except ValidationError as error:
        raise BadInput(*(_problem(data["type"], detail) for detail in error.errors(include_url=False))) from None
    except (KeyError, TypeError):
        if not isinstance(data, Mapping):
            raise BadInput('a message is a JSON object, as in {"id": "1", "type": "heartbeat", ...}.') from None
        text = unknown_name("message type", str(data["type"]), TYPES) if "type" in data else "is missing. Add it."
        raise BadInput(Problem(text, "type")) from None
    if not message.time.second and _is_to_the_minute(data):
        return message.model_copy(update={"precision": "minute"})
    return message


def _is_to_the_minute(data: Mapping[str, Any]) -> bool:
    """Canonical bytes always have seconds, so what is on record is read as it was recorded."""
    time = data["time"]
    return isinstance(time, str) and time[_AFTER_MINUTES] != ":" and "precision" not in data


def _problem(tag: str, error: ErrorDetails) -> Problem:
    if not error["loc"]:  # a rule between fields, which words itself as "field: text"
        field, _, text = error["msg"].removeprefix("Value error, ").partition(": ")
        return Problem(f"{text}.", field) if text else Problem(f"{field}.")
    if error["loc"] == ("request",) and error["type"] == "literal_error":
        return Problem(f"{tag} can only be reported. Leave `request` out.", "request")
    return Problem(complaint(error, TYPES[tag].model_fields), str(error["loc"][0])[:60])


def canonical(message: Message) -> bytes:
    """Compact UTF-8 JSON, with the fields in their declared order and defaults left out."""
    return message.__pydantic_serializer__.to_json(message, exclude_defaults=True)


def as_data(message: Message) -> dict[str, Any]:
    return message.model_dump(mode="json", exclude_defaults=True)


@cache
def naming_fields(model: type[Message]) -> tuple[tuple[str, Named], ...]:
    """The fields of a message type that name something, and what each names."""
    return tuple(
        (name, marks[0].kind)
        for name, field in model.model_fields.items()
        if (marks := list(_marks([*field.metadata, field.annotation])))
    )


def _marks(hints: Any) -> Iterator[Names]:
    for hint in hints:
        if isinstance(hint, Names):
            yield hint
        else:
            yield from _marks(get_args(hint))


def names_in(message: Message) -> Iterator[tuple[str, Named, str]]:
    """Each thing that a message names: the field, its kind and the name."""
    for field, kind in naming_fields(type(message)):
        value = getattr(message, field)
        if type(value) is str:
            yield field, kind, value
        elif type(value) is tuple:
            yield from ((field, kind, name) for name in value)
