"""The OpenAPI document: what FastAPI sees of the routes, with the messages' schemas, the tokens and the problems."""

import json
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel, Field

from adapters.http import problems
from adapters.http.routes import ROUTERS
from adapters.http.routing import StrictRoute
from adapters.http.settings import MAX_REQUEST_MESSAGES
from adapters.importers.drafts.schemas import schema_text
from domain.messages import TYPES

_SCHEMAS = "#/components/schemas/"
_ABOUT = "Records a railway's safeworking events, and judges them by the rulebooks. It is not an interlocking."


class Answer(BaseModel):
    id: str
    source: str | None
    type: str
    time: str
    position: int | None = Field(description="Its entry in the ledger. Null for a dry run.")
    accepted: bool
    refusals: list[dict[str, Any]] = Field(description="Every rule that stood in a request's way, as findings.")


class MemberAnswer(Answer):
    status: int = Field(description="The status that it would have had alone.")
    repeat: bool


def document(app: FastAPI) -> dict[str, Any]:
    spec = get_openapi(title=app.title, version=app.version, description=_ABOUT, routes=app.routes)
    components = spec["components"]
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    schemas = components["schemas"]
    for name in ("HTTPValidationError", "ValidationError"):
        schemas.pop(name, None)
    for model in (Answer, MemberAnswer, problems.ProblemDetails):
        schemas[model.__name__] = model.model_json_schema(ref_template=f"{_SCHEMAS}{{model}}")
        schemas.update(schemas[model.__name__].pop("$defs", {}))
    schemas.update(_messages())
    for route in (route for router in ROUTERS for route in router.routes):
        if isinstance(route, StrictRoute) and route.include_in_schema:
            for method in route.methods or ():
                _guarded(spec["paths"][route.path_format][method.lower()], route)
    _sending(spec["paths"]["/v1/messages"]["post"])
    return spec


def _messages() -> dict[str, Any]:
    schemas: dict[str, Any] = json.loads(schema_text("message").replace("#/$defs/", _SCHEMAS))["$defs"]
    for model in TYPES.values():
        schema = schemas[model.__name__]
        schema["required"].remove("time")
        schema["properties"]["time"]["description"] = "When it happened. Only a request may leave it out."
    mapping = {tag: f"{_SCHEMAS}{model.__name__}" for tag, model in sorted(TYPES.items())}
    choices = [{"$ref": reference} for reference in mapping.values()]
    return {**schemas, "Message": {"oneOf": choices, "discriminator": {"propertyName": "type", "mapping": mapping}}}


def _guarded(operation: dict[str, Any], route: StrictRoute) -> None:
    statuses = {"default": "A problem."}
    if route.needs:
        operation["security"] = [{"token": []}]
        operation["x-rights"] = [need.right for need in route.needs if need.right]
        kinds = ("unauthenticated", "forbidden", "bad-input", "unavailable")
        statuses |= {str(problems.KINDS[kind][0]): f"{problems.KINDS[kind][1]}." for kind in kinds}
    operation["responses"] |= {status: _problem(said) for status, said in statuses.items()}


def _sending(operation: dict[str, Any]) -> None:
    many = {"type": "array", "items": _named("Message"), "maxItems": MAX_REQUEST_MESSAGES}
    operation["requestBody"] = {"required": True, **_json({"oneOf": [_named("Message"), many]})}
    answers = {"anyOf": [_named("Answer"), {"type": "array", "items": _named("MemberAnswer")}]}
    operation["responses"] |= {
        "201": {"description": "It was recorded, and took effect.", **_json(_named("Answer"))},
        "200": {"description": "An array's answers, in order; or a dry run that would be accepted.", **_json(answers)},
        "409": _problem("A request was refused. The problem also has the members of an Answer."),
        "413": _problem("A message, or the request, is past a limit."),
    }


def _named(name: str) -> dict[str, str]:
    return {"$ref": f"{_SCHEMAS}{name}"}


def _json(schema: dict[str, Any]) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": schema}}}


def _problem(said: str) -> dict[str, Any]:
    return {"description": said, "content": {problems.MEDIA_TYPE: {"schema": _named("ProblemDetails")}}}
