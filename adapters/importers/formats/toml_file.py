"""Reads a TOML file into a model. Each problem names its line and its path, such as `sections[0].lines[1].tracks`."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from adapters.importers.sources.source import Source
from domain.errors import BadInput, Problem
from domain.layout import RulebookName
from domain.rules.shelf import shelf
from domain.validation import complaint
from safeworking.file_account import MAX_PROBLEMS
from safeworking.typed.cells import folded

MAX_DEPTH = 20
Model = TypeVar("Model", bound=BaseModel)

_LONG_KEY = re.compile(r"""(\. *+([\w-]++|"[^"\n]{0,200}+"|'[^'\n]{0,200}+') *+){100}""")
_TOKEN = re.compile(
    r'''#[^\n]*|"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|[\[\]{},=.\n]|[^\s\[\]{},=.#"']+''',
    re.DOTALL,
)


class Settings:
    """A TOML file that can say where each of its values was written."""

    def __init__(self, path: str | Path, what: str) -> None:
        with Source(path) as source:
            self.name, self.text, self.sha256 = source.name, source.document(), source.sha256()
        if deep := _LONG_KEY.search(self.text):  # tomllib takes quadratic time over these
            line = self.text.count("\n", 0, deep.start()) + 1
            raise BadInput(Problem(f"this nests too deeply to be a {what}.", None, self.name, line))
        try:
            self.data = tomllib.loads(self.text)
        except tomllib.TOMLDecodeError as error:
            raise BadInput(self._not_toml(str(error), what)) from None
        except (RecursionError, ValueError):
            text = (
                f"this nests too deeply, or holds a number too long, to be a {what}. Check that it is the right file."
            )
            raise BadInput(Problem(text, file=self.name)) from None

    def read_as(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(_respelt(self.data, model))
        except ValidationError as error:
            details = error.errors(include_url=False)
        # A list whose only item is faulty is also reported as too short, which would mislead.
        parents = {detail["loc"][:length] for detail in details for length in range(len(detail["loc"]))}
        raise self.refusal(
            Problem(complaint(detail, _fields_at(model, detail["loc"][:-1])), _path(detail["loc"]))
            for detail in details
            if detail["type"] != "too_short" or detail["loc"] not in parents
        )

    def refusal(self, problems: Iterable[Problem]) -> BadInput:
        lines = {path.casefold(): line for path, line in reversed(list(_lines_of_paths(self.text)))}
        placed = [Problem(p.text, p.field and p.field[:200], self.name, _line(lines, p.field or "")) for p in problems]
        placed.sort(key=lambda problem: problem.line or 0)
        if len(placed) > MAX_PROBLEMS:
            placed[MAX_PROBLEMS:] = [Problem(f"and {len(placed) - MAX_PROBLEMS:,} more.", file=self.name)]
        return BadInput(*placed)

    def _not_toml(self, error: str, what: str) -> Problem:
        lines = self.text.split("\n")
        where = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", error)
        line = int(where[1]) if where and where[1] else len(self.text.rstrip("\n").split("\n"))
        written = lines[min(line, len(lines)) - 1]
        said = error[: where.start() if where else None][:120]
        if "\0" in written:
            remedy = "Remove the NUL."
        elif re.search("[\u2018\u2019\u201c\u201d]", written):
            remedy = 'Change the curly quotes to straight ones (").'
        elif written.startswith("```"):
            remedy = "Remove the code fence (```)."
        elif re.search(r"= *(yes|no|True|False|TRUE|FALSE|Yes|No|YES|NO)\b", written):
            remedy = "Write true or false, in small letters."
        else:
            remedy = "Put text in quotes, close each bracket, and give each key once."
        return Problem(f"a {what} is a TOML file, and this is not valid TOML ({said}). {remedy}", None, self.name, line)


def _path(steps: Iterable[int | str]) -> str:
    steps = (step for step in steps if not str(step).startswith("constrained-"))  # pydantic's name for a branch
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).removeprefix(".")


def _line(lines: dict[str, int], path: str) -> int:
    """The line of the path, or of its nearest parent that was written."""
    path = path.casefold()
    while path and path not in lines:
        path = path[: max(path.rfind("."), path.rfind("["), 0)]
    return lines.get(path, 1)


def _hints(hint: Any) -> Iterator[Any]:
    yield hint
    for inner in get_args(hint):
        yield from _hints(inner)


def _models_in(hint: Any) -> Iterator[type[BaseModel]]:
    return (h for h in _hints(hint) if isinstance(h, type) and not get_args(h) and issubclass(h, BaseModel))


def _respelt(value: Any, hint: Any, depth: int = 0) -> Any:
    """Keys and keywords in the model's own spelling, whatever their letter case."""
    if depth > MAX_DEPTH:
        return "..."
    if isinstance(value, str):
        words = [word for inner in _hints(hint) if get_origin(inner) is Literal for word in get_args(inner)]
        words += shelf().nameable if RulebookName in _hints(hint) else []
        return next((word for word in words if isinstance(word, str) and folded(word) == folded(value)), value)
    if isinstance(value, list):
        return [_respelt(item, hint, depth + 1) for item in value]
    if not isinstance(value, dict):
        return value
    if get_origin(hint) is dict:
        return {key: _respelt(item, get_args(hint)[1], depth + 1) for key, item in value.items()}
    fields = next(_models_in(hint), BaseModel).__dict__.get("__pydantic_fields__", {})
    respelt: dict[str, Any] = {}
    for key, item in value.items():
        # A key given in two spellings keeps the odd one, which is then refused.
        name = folded(key) if folded(key) in fields and folded(key) not in (*value, *respelt) else key
        respelt[name] = _respelt(item, fields[name].annotation if name in fields else None, depth + 1)
    return respelt


def _fields_at(model: type[BaseModel], steps: Iterable[int | str]) -> list[str]:
    for step in steps:
        if isinstance(step, str) and step in model.model_fields:
            model = next(_models_in(model.model_fields[step].annotation), model)
    return list(model.model_fields)


def _lines_of_paths(text: str) -> Iterator[tuple[str, int]]:
    """Walks valid TOML, since tomllib keeps no positions."""
    line, table = 1, ""
    counts: dict[str, int] = {}  # the items so far in each array
    opened: list[tuple[str, str]] = []  # the inline arrays and tables that we are inside
    key: list[str] = []
    value: str | None = None  # the path whose value comes next
    header, skipping = 0, False
    for token in _TOKEN.findall(text):
        here, line = line, line + token.count("\n")
        if token[0] == "#" or token == "." or (token == "\n" and opened):
            continue
        if token == "\n":
            key, value, header, skipping = [], None, 0, False
        elif header and token == "]":
            if key:
                table = ""
                for number, part in enumerate(key, 1):
                    table = f"{table}.{part}".removeprefix(".")
                    yield table, here
                    if header == 2 and number == len(key):
                        counts[table] = counts.get(table, 0) + 1
                    if table in counts:
                        table += f"[{counts[table] - 1}]"
                yield table, here
            key = []
        elif token in ("]", "}"):
            opened, value, skipping = opened[:-1], None, True
        elif token == ",":
            skipping = False
        elif token == "=":
            value = ".".join([opened[-1][1] if opened else table, *key]).removeprefix(".")
            key = []
            yield value, here
        elif not skipping:
            if value is None and opened and opened[-1][0] == "[":
                array = opened[-1][1]
                counts[array] = counts.get(array, 0) + 1
                value = f"{array}[{counts[array] - 1}]"
                yield value, here
            if value is not None:
                if not (skipping := token not in ("[", "{")):
                    opened.append((token, value))
                value = None
            elif token == "[":
                header += 1
            else:
                key.append(token.strip("\"'"))
