"""Takes JSON apart, whether it has one value a line, or arrays and objects spread over many."""

import json
import re
from collections.abc import Iterator
from typing import Any

from pydantic_core import from_json

from adapters.importers.sources.source import MAX_LINE_BYTES, Source
from domain.errors import BadInput, Problem, quoted

COMMENTS = ("#", "//", "```")
MAX_DEPTH = 30

_GAP = re.compile(r"(?:\s++|(?:#|//|```)[^\n]*+)*+")
_TOO_DEEP = "the JSON nests too deeply to be a message. Check that this is the right file."
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    made = dict(pairs)
    if len(made) < len(pairs):
        seen: set[str] = set()
        twice = next(key for key, _ in pairs if key in seen or seen.add(key))  # type: ignore[func-returns-value]
        raise BadInput(Problem("is given twice. Keep one.", quoted(twice).strip("'")))
    return made


_DECODER = json.JSONDecoder(object_pairs_hook=_object)


def after_comments(text: str, start: int = 0) -> int:
    gap = _GAP.match(text, start)
    return gap.end() if gap else start


def is_json(opening: str) -> bool:
    """Also true if only the first line is damaged, as when a log is cut out of a longer one."""
    text = opening[after_comments(opening) :]
    return bool(re.match(r'\{|\[\s*(?:[\[\]{"]|//|$)|[^\n]*\n\s*\[?\{\s*"[^\n]*\}', text))


def has_one_value_a_line(opening: str) -> bool:
    start = after_comments(opening)
    try:
        end = _DECODER.raw_decode(opening, start)[1]
    except (ValueError, RecursionError, BadInput):
        first = opening[start:].partition("\n")[0].strip()
        return first != "{" and not first.startswith("[")
    return "\n" not in opening[start:end] and (opening[start] == "{" or end - start < MAX_LINE_BYTES // 4)


def check_depth(text: str) -> None:
    if text.count("[") + text.count("{") > MAX_DEPTH:
        depth = 0
        for bracket in re.findall(r"[\[\]{}]", _STRING.sub("", text)):
            depth += 1 if bracket in "[{" else -1
            if depth > MAX_DEPTH:
                raise BadInput(_TOO_DEEP)


def loaded(text: str, what: str = "message") -> Any:
    """One JSON value, in which no key is given twice."""
    check_depth(text)
    try:
        from_json(text, allow_inf_nan=False)
        return _DECODER.decode(text)
    except (ValueError, TypeError) as error:
        where = re.search(r" at line (\d+) column \d+", str(error))
        said = str(error).replace(" at line 1 column", " at column")
        line = int(where[1]) if where and "\n" in text else None
    if "\0" in text:
        raise BadInput(Problem(f"the {what} holds a NUL. Remove it.", line=line))
    if re.search(r"[:,\[]\s*-?(NaN|Infinity)\b", _STRING.sub("", text)):
        raise BadInput(Problem("NaN and Infinity are not JSON. Give the number, or leave the field out.", line=line))
    if "EOF" in said:
        raise BadInput(Problem(f"the {what} is cut off ({said}). Mend or remove it.", line=line))
    raise BadInput(Problem(f"this is not valid JSON ({said}). Look for a stray character or a lost quote.", line=line))


def spread_values(source: Source) -> Iterator[tuple[int, str]]:
    """The text of each value, or of each item if it is an array, with the line that it starts on."""
    chunks = source.chunks()
    text, at, line, depth, ended = "", 0, 1, 0, False
    plain = json.JSONDecoder()
    while True:
        if not ended and len(text) - at <= MAX_LINE_BYTES:
            chunk = next(chunks, None)
            text, at, ended = text[at:] + (chunk or ""), 0, chunk is None
            continue
        if (start := after_comments(text, at)) > at:
            line, at = line + text.count("\n", at, start), start
        elif at == len(text):
            if depth:
                raise _broken(source, line, "the file is cut off: its array is not closed. Copy it again, or add ].")
            return
        elif text[at] == "," or (text[at] == "]" and depth) or (text[at] == "[" and depth < 2):
            depth += {"[": 1, "]": -1, ",": 0}[text[at]]
            at += 1
        else:
            try:
                end = plain.raw_decode(text, at)[1]
            except json.JSONDecodeError as error:
                cut = error.pos >= len(text.rstrip()) - 5 or error.msg.startswith("Unterminated")
                if cut and not ended:
                    end = len(text)
                else:
                    said = "the file is cut off" if cut else f"this is not valid JSON ({error.msg})"
                    raise _broken(source, line + text.count("\n", at, error.pos), f"{said}. Mend it.") from None
            except (RecursionError, ValueError):
                raise _broken(source, line, _TOO_DEEP) from None
            if end - at > MAX_LINE_BYTES:
                raise _broken(source, line, "a message is over 64 KiB long. Give one message a line, or one array.")
            yield line, text[at:end].replace("\n", " ")
            line, at = line + text.count("\n", at, end), end


def value_blocks(source: Source) -> Iterator[list[tuple[int, str]]]:
    """Runs of values as text, with their lines. A line that holds an array is one value."""
    if has_one_value_a_line(source.opening()):
        yield from (list(enumerate(lines, first)) for first, lines in source.line_blocks())
        return
    block: list[tuple[int, str]] = []
    for value in spread_values(source):
        block.append(value)
        if len(block) == 1000:
            yield block
            block = []
    yield block


def items_of(text: str) -> list[Any]:
    """What one line holds: nothing, a value, or an array's items."""
    text = text.strip()
    if not text or text.startswith(COMMENTS):
        return []
    value = loaded(text.removesuffix(",") if text.endswith(("},", "],")) else text)
    return value if isinstance(value, list) else [value]


def _broken(source: Source, line: int, text: str) -> BadInput:
    return BadInput(Problem(text, file=source.name, line=line))
