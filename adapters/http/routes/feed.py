"""The live feed, as server-sent events."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import aclosing
from typing import Annotated, Literal

from fastapi import Header, Query
from fastapi.responses import StreamingResponse
from pydantic_core import to_json
from starlette.types import Send

from adapters.http.dependencies import Reader, TheService
from adapters.http.feed_items import Item
from adapters.http.problems import Refusal
from adapters.http.routing import new_router
from adapters.http.service import Service
from adapters.http.settings import MAX_FEED_READERS
from domain.errors import BadInput, Problem
from domain.times import SECOND, moment
from safeworking.access.principal import Principal, Unauthenticated

router = new_router("feed")

EventName = Literal["message", "finding", "refusal", "withdrawal", "review", "layout"]


class EventStream(StreamingResponse):
    media_type = "text/event-stream"

    async def stream_response(self, send: Send) -> None:
        # However the connection ends, the reader is counted out at once.
        async with aclosing(self.body_iterator):  # type: ignore[type-var]
            await super().stream_response(send)


@router.get("/feed", response_class=EventStream, status_code=200)
async def follow_the_feed(
    service: TheService,
    principal: Reader,
    after: Annotated[int | None, Query(ge=0, description="Start after this position. Default: from now.")] = None,
    section: Annotated[list[str] | None, Query(description="Only these sections.")] = None,
    event: Annotated[list[EventName] | None, Query(description="Only these events.")] = None,
    pulse: Annotated[
        float | None, Query(ge=1, le=60, description="Send a `pulse` event this often, in seconds.")
    ] = None,
    last_event_id: Annotated[int | None, Header(ge=0, description="Where to resume. It overrides `after`.")] = None,
) -> EventStream:
    """Messages, findings and refusals as they are recorded. An event's id is its position in the ledger."""
    ledger = service.ledger
    size, railways = await asyncio.to_thread(lambda: (ledger.size(), ledger.railways))
    for name in section or ():
        principal.require_section(name)
        railways.plans_of(name)
    start = after if last_event_id is None else last_event_id
    if start is not None and start > size:
        raise BadInput(Problem(f"the ledger ends at {size}, so that position is from another, or was lost.", "after"))
    if service.follower.readers >= MAX_FEED_READERS or service.stopping.is_set():
        raise Refusal("unavailable", f"this server is stopping, or has {MAX_FEED_READERS:,} open feeds already.")
    sections = frozenset(section) if section else principal.sections

    def wanted(item: Item) -> bool:
        ours = sections is None or item.sections is None or not sections.isdisjoint(item.sections)
        return ours and (not event or item.event in event)

    # A reader that gave no position is told it, or it would miss what comes between two connections.
    opening = b"retry: 1000\nid: %d\n\n" % size if start is None else b"retry: 1000\n\n"
    events = _events(service, principal, opening, size if start is None else start, wanted, pulse)
    return EventStream(events, headers={"X-Accel-Buffering": "no"})


async def _events(
    service: Service,
    principal: Principal,
    opening: bytes,
    position: int,
    wanted: Callable[[Item], bool],
    pulse_s: float | None,
) -> AsyncIterator[bytes]:
    follower, clock, every_s = service.follower, service.ledger.clock, pulse_s or service.settings.keep_alive_s
    breaks, due = follower.breaks, time.monotonic() + every_s
    with follower.reading():
        yield opening
        while follower.breaks == breaks and not service.stopping.is_set():
            items = await follower.after(position, min(due - time.monotonic(), (principal.expires - clock()) / SECOND))
            try:
                service.keyring.check(principal)
            except Unauthenticated as error:
                yield b"event: ended\ndata: %b\n\n" % to_json({"detail": str(error)})
                return
            if items:
                position = items[-1].position
                if text := b"".join([item.text for item in items if wanted(item)]):
                    yield text
                await asyncio.sleep(0)  # a reader that is far behind takes its turn with the rest
            if time.monotonic() >= due:
                due = time.monotonic() + every_s
                pulse = to_json({"position": position, "time": moment(clock())})
                yield b"event: pulse\ndata: %b\n\n" % pulse if pulse_s else b": alive\n\n"
