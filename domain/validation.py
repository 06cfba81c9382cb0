"""Puts pydantic's complaints into words that name the field and the remedy."""

from collections.abc import Iterable

from pydantic_core import ErrorDetails

from domain.errors import quoted, unknown_name

_SHAPES = {
    "string_type": 'should be text. Put it in quotes, as in "0466"',
    "bool_type": "should be true or false",
    "bool_parsing": "should be true or false",
    "float_type": "should be a number, with no quotes or unit",
    "float_parsing": "should be a number, with no quotes or unit",
    "int_type": "should be a whole number, with no quotes or unit",
    "tuple_type": 'should be a list, as in ["A5", "C2"]',
    "string_pattern_mismatch": "holds a NUL or another control character. Remove it",
    "string_unicode": "holds a broken character. Remove it",
    "string_too_short": "is empty. Fill it in, or leave the field out",
}


def complaint(error: ErrorDetails, fields: Iterable[str]) -> str:
    """`fields` are those that could have stood where this one does."""
    kind, given = error["type"], "null" if error["input"] is None else quoted(error["input"])
    if kind == "missing":
        return "is missing. Add it."
    if kind == "extra_forbidden":
        return unknown_name("field", str(error["loc"][-1]), fields)
    if kind in _SHAPES:
        return f"{given} {_SHAPES[kind]}."
    if kind == "literal_error" and isinstance(error["input"], int) and f"'{given}'" in error["ctx"]["expected"]:
        return f'{given} should be text. Put it in quotes, as in "{given}".'
    if kind == "literal_error":
        return f"{given} is not allowed here. Use {error['ctx']['expected']}."
    if kind.startswith("datetime"):
        return f"{given} is not a real date and time. Write it as 2026-03-02T06:15:20+11:00."
    said = error["msg"].removeprefix("Value error, ")
    return f"{given} will not do: {said[0].lower()}{said[1:]}."
