"""Finds a file's encoding. Text that could be read two ways is refused, not guessed."""

import codecs
import re
from collections.abc import Callable, Iterator

from domain.errors import BadInput, Problem, quoted

Blocks = Callable[[], Iterator[bytes]]

WINDOWS = "cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
# Western text has a few accents among plain letters. Runs of them are another script's code page.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
_REMEDY = "Save it as UTF-8 or, if it is a file of records, name its encoding with --encoding."


def encoding_of(head: bytes, blocks: Blocks, stated: str | None = None) -> str:
    """An encoding in which the whole file decodes. A byte-order mark outranks `stated`."""
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    encoding = marked or (stated and _known(stated)) or _unmarked_utf16(head) or "utf-8"
    line = _first_undecodable(blocks, encoding)
    if line is None:
        return encoding
    if marked or encoding != "utf-8" or stated:
        said = encoding.upper().removesuffix("-SIG")
        raise BadInput(
            Problem(f"a character is cut off, or is not in the file's encoding, {said}. {_REMEDY}", line=line)
        )
    for block in blocks():
        if _NOT_WESTERN.search(block):
            raise BadInput(Problem(f"the encoding is not UTF-8, UTF-16 or Windows-1252. {_REMEDY}", line=line))
        if _UTF8_LETTER.search(block):
            raise BadInput(Problem(f"the file seems to mix UTF-8 with another encoding. {_REMEDY}", line=line))
    return WINDOWS


def _known(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise BadInput(f"there is no encoding {quoted(encoding)}. Use a name such as utf-8 or cp1251.") from None
    return codecs.lookup(encoding).name


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[:400:2], head[1:400:2]
    if odd.count(0) > len(odd) * 0.7 and 0 not in even:
        return "utf-16-le"
    if even.count(0) > len(even) * 0.7 and 0 not in odd:
        return "utf-16-be"
    return None


def _first_undecodable(blocks: Blocks, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        for block in blocks():
            line += decoder.decode(block).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object.count(b"\n", 0, error.start)
    except UnicodeError:
        return line
    return None
