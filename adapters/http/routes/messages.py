"""Sending messages."""

import asyncio
from typing import Annotated, Any

from fastapi import Query, Request, Response
from pydantic_core import to_json

from adapters.http import bodies
from adapters.http.dependencies import Sender, service_of
from adapters.http.message_desk import Outcome, Posting
from adapters.http.problems import MAX_ERRORS, field_errors, kind_of, problem
from adapters.http.routing import Handler, StrictRoute, new_router
from domain.errors import BadInput
from domain.words import counted
from safeworking.access.principal import Forbidden
from safeworking.answers import Answer


class _Direct(StrictRoute):
    """With no query there is nothing for the framework to work out, and that would cost more than the judging."""

    def get_route_handler(self) -> Handler:
        strictly, (need,) = super().get_route_handler(), self.needs

        async def directly(request: Request) -> Response:
            if request.scope["query_string"]:
                return await strictly(request)
            return await send_messages(request, await need(request))

        return directly


router = new_router("messages", kind=_Direct)


@router.post("/messages", status_code=201)
async def send_messages(
    request: Request,
    principal: Sender,
    dry_run: Annotated[bool, Query(description="Give the answer, and record nothing.")] = False,
) -> Response:
    """Records one message, or an array of them. What is answered is on disk, and a repeat gets the first answer.

    An array is recorded whole or not at all. A request is judged at the service's clock, and needs no `time`.
    """
    service, body = await service_of(request), await bodies.read(request)
    many = body.startswith(b"[")
    messages = await asyncio.to_thread(bodies.members, body) if many else [bodies.single(body)]
    outcome = await service.post(Posting(principal, messages, dry_run))
    if not dry_run:
        service.follower.nudge()
        service.metrics.posted(outcome.results)
    return await asyncio.to_thread(_for_many, outcome, dry_run) if many else _for_one(outcome, dry_run)


def _for_one(outcome: Outcome, dry_run: bool) -> Response:
    (answer,) = outcome.results
    if isinstance(answer, BadInput):
        raise answer
    data = answer.data(outcome.zone)
    if answer.accepted:
        response = Response(to_json(data), _status(answer, dry_run), media_type="application/json")
    else:
        reasons = " ".join(f"{row['rule']}: {row['explanation']}" for row in data["refusals"])
        response = problem("refused", reasons, message_type=data.pop("type"), **data)
    if answer.repeat:
        response.headers["Safeworking-Repeat"] = "true"
    return response


def _for_many(outcome: Outcome, dry_run: bool) -> Response:
    bad = {n: each for n, each in enumerate(outcome.results) if isinstance(each, BadInput) and each.problems}
    if bad:
        index = next((n for n, each in bad.items() if isinstance(each, Forbidden)), min(bad))
        detail = (
            f"nothing was recorded, as {counted(len(bad), 'message')} of {len(outcome.results):,} cannot be. "
            f"Member {index}, counting from 0: {bad[index].problems[0]}"
        )
        errors = [error for n in list(bad)[:MAX_ERRORS] for error in field_errors(bad[n], index=n)]
        return problem(kind_of(bad[index]), detail, errors=errors[:MAX_ERRORS])
    answers: list[dict[str, Any]] = [
        {**answer.data(outcome.zone), "status": _status(answer, dry_run), "repeat": answer.repeat}
        for answer in outcome.results
        if isinstance(answer, Answer)
    ]
    return Response(to_json(answers), media_type="application/json")


def _status(answer: Answer, dry_run: bool) -> int:
    return 409 if not answer.accepted else 200 if dry_run else 201
