"""Every error is an RFC 9457 problem. A route raises the project's own errors, or `Refusal`, and they end up here."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.responses import Response

from adapters.evidence.checkpoints import NoCheckpoint
from adapters.evidence.keyfile import CannotSign
from adapters.ledger.store import StoreError
from adapters.logs import log
from domain.errors import BadInput, Problem, SafeworkingError
from domain.validation import complaint
from safeworking.access.principal import Forbidden, Unauthenticated
from safeworking.recording.identity import IdentityReused

MEDIA_TYPE = "application/problem+json"
MAX_ERRORS = 100

KINDS = {
    "unauthenticated": (401, "A live token is needed"),
    "forbidden": (403, "The token does not have the right"),
    "cross-site": (403, "The request may have come from another site"),
    "not-found": (404, "There is no such thing"),
    "too-slow": (408, "The body did not come in time"),
    "refused": (409, "The request was refused"),
    "cannot-sign": (409, "No checkpoint can be signed"),
    "too-large": (413, "The request is past a limit"),
    "too-long": (414, "The address is too long"),
    "encoded": (415, "The body must not be compressed"),
    "bad-input": (422, "The input is wrong"),
    "identity-reused": (422, "The id was used for another message"),
    "fault": (500, "The service failed"),
    "unavailable": (503, "The service cannot answer now"),
}


class FieldError(BaseModel):
    detail: str
    field: str | None = None
    index: int | None = None


class ProblemDetails(BaseModel):
    """RFC 9457. In `errors`, `index` counts the members of an array from 0."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[FieldError] = []


class Refusal(HTTPException):
    """One of `KINDS`, with further members for its body."""

    def __init__(self, kind: str, detail: str, /, **more: Any) -> None:
        super().__init__(KINDS[kind][0], detail)
        self.kind, self.more = kind, more


def problem(kind: str, detail: str, /, **more: Any) -> Response:
    status, title = KINDS[kind]
    headers = {401: {"WWW-Authenticate": 'Bearer realm="safeworking"'}, 503: {"Retry-After": "1"}}.get(status)
    body = {**more, "type": f"urn:safeworking:problem:{kind}", "title": title, "status": status, "detail": detail}
    return _response(body, headers)


def kind_of(error: BadInput) -> str:
    if isinstance(error, Forbidden):
        return "forbidden"
    return "identity-reused" if isinstance(error, IdentityReused) else "bad-input"


def field_errors(error: BadInput, **more: Any) -> list[dict[str, Any]]:
    return [{**more, "field": each.field, "detail": each.text} for each in error.problems[:MAX_ERRORS]]


def response_to(error: Exception) -> Response:
    match error:
        case Refusal():
            return problem(error.kind, error.detail, **error.more)
        case Unauthenticated():
            return problem("unauthenticated", str(error))
        case BadInput():
            return problem(kind_of(error), " ".join(map(str, error.problems[:5])), errors=field_errors(error))
        case RequestValidationError():
            return response_to(BadInput(*map(_worded, error.errors())))
        case HTTPException():
            title = HTTPStatus(error.status_code).phrase
            body = {"type": "about:blank", "title": title, "status": error.status_code, "detail": error.detail}
            return _response(body, error.headers)
        case StoreError():
            # Its text names the database's host, which is for the operator alone.
            log("store.failed", logging.WARNING, error=str(error))
            detail = "the store is busy or cannot be reached. Send the same request again: nothing is recorded twice."
            return problem("unavailable", detail)
        case NoCheckpoint():
            return problem("not-found", str(error))
        case CannotSign():
            log("signing.failed", logging.WARNING, error=str(error))
            return problem("cannot-sign", "this needs a new checkpoint, and the service cannot sign. Its log says why.")
    log("request.failed", logging.ERROR, traceback=True)
    return problem("fault", str(error) if isinstance(error, SafeworkingError) else "the service's log has the cause.")


def _worded(error: Any) -> Problem:
    if error["type"] == "json_invalid":
        return Problem("the body is not valid JSON.")
    field = str(error["loc"][min(1, len(error["loc"]) - 1)])[:60]
    if error["type"] == "extra_forbidden":
        return Problem("there is no such field. Leave it out.", field)
    return Problem(complaint({"input": None, **error}, ()), field)  # type: ignore[typeddict-item]


def _response(body: dict[str, Any], headers: Mapping[str, str] | None) -> Response:
    return Response(json.dumps(body, separators=(",", ":")), body["status"], headers, MEDIA_TYPE)
