"""Ties a clock offset, and a source, to the tables and registers that the user has stated them for."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from adapters.importers.formats.recognising import LOGGER, REGISTER, TABLE
from adapters.importers.sources.job import LONGEST_OFFSET_S, Part, Stated
from domain.errors import BadInput, Problem, quoted, unknown_name
from domain.validation import complaint
from domain.words import Name
from safeworking.reading import Reading

Value = TypeVar("Value")


def with_stated(parts: Sequence[Part], reading: Reading) -> list[Part]:
    _check(reading)
    offsets = _by_part(parts, reading.clock_offsets_s, "--clock-offset", "clock_offset_s")
    sources = _by_part(parts, reading.sources, "--source", "source")
    return [part._replace(stated=Stated(offsets.get(n, 0), sources.get(n))) for n, part in enumerate(parts)]


def _check(reading: Reading) -> None:
    for name, seconds in reading.clock_offsets_s.items():
        if type(seconds) not in (int, float) or not abs(seconds) <= LONGEST_OFFSET_S:
            text = f"{quoted(seconds)} will not do. Give the seconds to add to each time, such as -90."
            raise BadInput(f"--clock-offset for {quoted(name)}: {text}")
    for name, source in reading.sources.items():
        try:
            TypeAdapter(Name).validate_python(source)
        except ValidationError as error:
            raise BadInput(f"--source for {quoted(name)}: {complaint(error.errors()[0], ())}") from None


def _by_part(parts: Sequence[Part], given: Mapping[str, Value], option: str, key: str) -> dict[int, Value]:
    """`key` is what says the same in a logger's mapping."""
    found: dict[int, Value] = {}
    for name, value in given.items():
        if not (named := {number: part for number, part in enumerate(parts) if part.source.is_called(name)}):
            files = [part.source.name for part in parts]
            raise BadInput(f"{option}: among the files to be read, {unknown_name('file', name, files)}")
        if not (fitting := [number for number, part in named.items() if part.format in (TABLE, REGISTER)]):
            part = named[min(named)]
            remedy = f"Put `{key}` in its mapping." if part.format == LOGGER else "Leave it out."
            text = f"{option} is for a table or a train register, and this was read as {part.format}. {remedy}"
            raise BadInput(Problem(text, file=part.source.name))
        for number in fitting:
            if found.setdefault(number, value) != value:
                raise BadInput(Problem(f"{option} names this file twice. Keep one.", file=parts[number].source.name))
    return found
