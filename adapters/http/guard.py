"""Stands before every route: closed by default, bounded bodies, safe headers, and one log line a request."""

import asyncio
import logging
import time
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect, cookie_parser
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from adapters.http import settings
from adapters.http.problems import Refusal, response_to
from adapters.http.service import Service
from adapters.logs import log
from safeworking.access.principal import Principal, Unauthenticated

# These hold nothing from the ledger. Every other path needs a token, whether or not it exists.
OPEN_PATHS = {"/", "/healthz", "/readyz", "/openapi.json", "/favicon.ico", "/console"}
OPEN_FOLDERS = ("/console/",)
CONSOLE_HEADER = "X-Safeworking-Console"

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
    "connect-src 'self'; manifest-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
# A route's own value for any of these stands.
_HEADERS = {
    b"content-security-policy": CONTENT_SECURITY_POLICY.encode(),
    b"x-content-type-options": b"nosniff",
    b"x-frame-options": b"DENY",
    b"referrer-policy": b"same-origin",
    b"cross-origin-opener-policy": b"same-origin",
    b"cross-origin-resource-policy": b"same-origin",
    b"cache-control": b"no-store",
}
_PROBES = ("/healthz", "/readyz", "/metrics")


def is_open(path: str) -> bool:
    return path in OPEN_PATHS or path.startswith(OPEN_FOLDERS)


class Guard:
    def __init__(self, app: ASGIApp, service: Service) -> None:
        self.app = app
        self.service = service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        began, status = time.perf_counter(), 0

        async def sending(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, own = message["status"], message.get("headers", [])
                message["headers"] = [*own, *(_HEADERS.items() - {(name, _HEADERS.get(name)) for name, _ in own})]
            if not message.get("more_body"):
                await send(message)
                return
            try:
                async with asyncio.timeout(self.service.settings.slow_reader_s):
                    await send(message)
            except TimeoutError:
                log("reader.stalled", logging.WARNING, path=scope["path"][:200])
                raise ClientDisconnect from None

        try:
            headers = Headers(scope=scope)
            if not is_open(scope["path"]):
                scope["principal"] = await self._principal(scope, headers)
            await self.app(scope, _bounded(scope, headers, receive), sending)
        except ClientDisconnect:
            status = status or 499
        except Exception as error:
            if status:
                # Too late for a problem. Left unfinished, the response is cut, and cannot pass for a whole one.
                log("response.cut", logging.ERROR, traceback=True)
            else:
                await response_to(error)(scope, receive, sending)
        finally:
            self._account(scope, status, time.perf_counter() - began)

    async def _principal(self, scope: Scope, headers: Headers) -> Principal:
        if authorization := headers.get("authorization"):
            scheme, _, token = authorization.partition(" ")
            if scheme.lower() != "bearer":
                raise Unauthenticated("send the token as `Authorization: Bearer TOKEN`.")
            return (await self.service.fresh_keyring()).bearer(token.strip())
        if cookie := cookie_parser(headers.get("cookie", "")).get(self.service.cookie_name):
            principal = (await self.service.fresh_keyring()).signed_in(cookie)
            _require_same_origin(scope["method"], headers)
            return principal
        raise Unauthenticated("send a token, as `Authorization: Bearer TOKEN`. `safeworking token add` makes one.")

    def _account(self, scope: Scope, status: int, seconds: float) -> None:
        route = getattr(scope.get("route"), "path", "other")
        self.service.metrics.answered(route, status, seconds)
        principal, client = scope.get("principal"), scope.get("client")
        # Neither the query nor any header is logged: people put secrets in them.
        log(
            "request",
            logging.DEBUG if route in _PROBES and status == 200 else logging.INFO,
            method=scope["method"],
            path=scope["path"][:200],
            status=status,
            ms=round(seconds * 1000, 1),
            name=principal and principal.name,
            token=principal and principal.token,
            client=client and client[0],
        )


def _require_same_origin(method: str, headers: Headers) -> None:
    """A browser sends a cookie unasked. SameSite is not enough: another port of this host is the same site."""
    site, origin = headers.get("sec-fetch-site"), headers.get("origin")
    try:
        ours = site in ("same-origin", "none") if site else not origin or urlsplit(origin).netloc == headers.get("host")
    except ValueError:
        ours = False
    if not ours:
        raise Refusal("cross-site", "a session serves only the console's own pages. Use a bearer token.")
    # No other site can add a header without asking first, and this service never says yes.
    if method not in ("GET", "HEAD") and CONSOLE_HEADER not in headers:
        raise Refusal("cross-site", f"a change that is made with a session must have the header {CONSOLE_HEADER}.")


def _bounded(scope: Scope, headers: Headers, receive: Receive) -> Receive:
    """Counts the body as it comes, since a chunked one does not say its length."""
    limit = settings.MAX_REQUEST_BYTES if scope["path"] == "/v1/messages" else settings.MAX_OTHER_BODY_BYTES
    if len(scope["path"]) + len(scope["query_string"]) > settings.MAX_ADDRESS_BYTES:
        raise Refusal("too-long", f"an address may be {settings.MAX_ADDRESS_BYTES // 1024} KiB at most.")
    if headers.get("content-encoding", "identity").lower() != "identity":
        raise Refusal("encoded", "send the body as it is, with no Content-Encoding.")
    if int(headers.get("content-length", 0)) > limit:
        raise _too_large(limit)
    deadline, size, more = asyncio.get_running_loop().time() + settings.BODY_WAIT_S, 0, True

    async def receiving() -> Message:
        nonlocal size, more
        try:
            async with asyncio.timeout_at(deadline if more else None):
                message = await receive()
        except TimeoutError:
            raise Refusal("too-slow", f"the whole body must come within {settings.BODY_WAIT_S} s.") from None
        size, more = size + len(message.get("body", b"")), message.get("more_body", False)
        if size > limit:
            raise _too_large(limit)
        return message

    return receiving


def _too_large(limit: int) -> Refusal:
    size = f"{limit >> 20} MiB" if limit >> 20 else f"{limit >> 10} KiB"
    return Refusal("too-large", f"this request's body may be {size} at most. Send less at a time.")
