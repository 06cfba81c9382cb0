"""Files that the service hands out."""

import re
from collections.abc import Iterator
from typing import IO, Any
from urllib.parse import quote

CHUNK_BYTES = 256 * 1024


def attachment(*words: str | None, ending: str) -> dict[str, str]:
    """The header that names a download. Whatever the words hold, they stay one file's name."""
    stem = re.sub(r"[\W_]+", "-", " ".join(filter(None, words))).strip("-")[:100] or "safeworking"
    plain = re.sub(r"[^A-Za-z0-9-]", "_", stem)
    names = f"filename=\"{plain}.{ending}\"; filename*=UTF-8''{quote(stem)}.{ending}"
    return {"Content-Disposition": f"attachment; {names}"}


def drained(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(lambda: file.read(CHUNK_BYTES), b"")


def files(*media_types: str) -> dict[int | str, dict[str, Any]]:
    """A route's `responses`, for OpenAPI."""
    return {200: {"description": "The file.", "content": {each.partition(";")[0]: {} for each in media_types}}}
