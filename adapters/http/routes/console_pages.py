"""The console's own files. They hold nothing from the ledger, so they need no token."""

from functools import cache
from hashlib import sha256

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from adapters.console import STATIC
from adapters.http.problems import Refusal
from adapters.http.routing import new_router

# Not left to the system's table: some give a script a type under which browsers will not run it.
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

router = new_router("console", prefix="")


@cache
def _files() -> dict[str, tuple[bytes, str, str]]:
    """By name: the content, its media type and its tag. A name is only ever looked up here, never on disk."""
    found = {path: path.read_bytes() for path in STATIC.rglob("*") if path.suffix in MEDIA_TYPES}
    return {
        path.relative_to(STATIC).as_posix(): (content, MEDIA_TYPES[path.suffix], f'"{sha256(content).hexdigest()}"')
        for path, content in found.items()
    }


@router.get("/", include_in_schema=False)
@router.get("/console", include_in_schema=False)
async def to_the_console() -> Response:
    return RedirectResponse("console/")  # relative, for a proxy that serves it under a prefix


@router.get("/console/{name:path}", include_in_schema=False)
async def console_file(request: Request, name: str) -> Response:
    if (found := _files().get(name or "index.html")) is None:
        raise Refusal("not-found", "the console has no such page. Start at /console/.")
    content, media_type, tag = found
    headers = {"ETag": tag, "Cache-Control": "no-cache"}
    if request.headers.get("if-none-match") == tag:
        return Response(status_code=304, headers=headers)
    return Response(content, headers=headers, media_type=media_type)
