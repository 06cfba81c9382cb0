"""Reads the body of `POST /v1/messages`. Every limit is met before any JSON is parsed."""

import re
from typing import Any

from pydantic_core import from_json
from starlette.requests import Request

from adapters.http.problems import Refusal
from adapters.http.settings import MAX_REQUEST_MESSAGES
from domain.errors import BadInput
from domain.messages.codec import MAX_MESSAGE_BYTES

_BOM = b"\xef\xbb\xbf"
_SPACE = b" \t\r\n"
_STRING = rb'"(?:[^"\\]++|\\.)*+"'
_DEPTH = 8  # no message is nested a quarter as deep


def _member_pattern() -> re.Pattern[bytes]:
    """All up to the next comma or bracket of the outer array. Being possessive, it takes one pass."""
    nested = b""
    for _ in range(_DEPTH):
        nested = rb'|[\[{](?:[^"\[\]{}]++|%b%b)*+[\]}]' % (_STRING, nested)
    return re.compile(rb'(?:[^"\[\]{},]++|%b%b)*+' % (_STRING, nested), re.DOTALL)


_MEMBER = _member_pattern()


async def read(request: Request) -> bytes:
    """The guard bounds the whole. What is not an array is refused as soon as it is too long for one message."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_MESSAGE_BYTES + 1024 and not _trimmed(bytes(body[:1024])).startswith(b"["):
            raise _too_large()
    return _trimmed(bytes(body))


def single(body: bytes) -> Any:
    if len(body) > MAX_MESSAGE_BYTES:
        raise _too_large()
    return _parsed(body)


def members(body: bytes) -> list[Any]:
    """An array's members as plain data, with a `BadInput` for each that is not JSON."""
    if body[1:].strip(_SPACE) == b"]":
        return []
    pieces: list[bytes] = []
    end, mark = 0, b","
    while mark == b",":
        if len(pieces) == MAX_REQUEST_MESSAGES:
            raise Refusal("too-large", f"a request may hold {MAX_REQUEST_MESSAGES:,} messages at most. Send fewer.")
        found = _MEMBER.match(body, end + 1)
        assert found  # it matches nothing, too
        end, piece = found.end(), found[0].strip(_SPACE)
        if len(piece) > MAX_MESSAGE_BYTES:
            raise _too_large(len(pieces))
        pieces.append(piece)
        mark = body[end : end + 1]
    if mark != b"]" or end != len(body) - 1:
        raise BadInput(f"the array is cut off or is not valid JSON, at member {len(pieces) - 1}. Nothing was recorded.")
    return [_parsed(piece) for piece in pieces]


def _trimmed(body: bytes) -> bytes:
    return body.removeprefix(_BOM).strip(_SPACE)


def _parsed(text: bytes) -> Any:
    try:
        return from_json(text, allow_inf_nan=False)
    except ValueError as error:
        return BadInput(f"this is not valid JSON ({error}). Send one message, or an array of them, in UTF-8.")


def _too_large(index: int | None = None) -> Refusal:
    detail = f"a message may be {MAX_MESSAGE_BYTES // 1024} KiB at most. Shorten it."
    return Refusal("too-large", detail, errors=[{"index": index, "detail": detail}])
