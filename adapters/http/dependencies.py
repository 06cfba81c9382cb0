"""What a route asks for: the service, the ledger, and a principal with a right. Every closed route names its right."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from adapters.http.service import Service
from adapters.ledger.ledger import Ledger
from safeworking.access.principal import Principal
from safeworking.access.roles import Right


@dataclass(frozen=True)
class Needs:
    """The guard has found who is asking. With no `right`, any live token will do."""

    right: Right | None

    async def __call__(self, request: Request) -> Principal:
        principal: Principal = request.scope["principal"]
        if self.right:
            principal.require(self.right)
        return principal


async def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _ledger(request: Request) -> Ledger:
    return (await service_of(request)).ledger


async def _turn(request: Request) -> AsyncIterator[None]:
    async with (await service_of(request)).long_work:
        yield


# For a route's `dependencies`: work that can take minutes waits its turn, so that it cannot crowd out the live service.
LONG_WORK = [Depends(_turn)]

TheService = Annotated[Service, Depends(service_of)]
TheLedger = Annotated[Ledger, Depends(_ledger)]

Anyone = Annotated[Principal, Depends(Needs(None))]
Sender = Annotated[Principal, Depends(Needs("send-equipment"))]
Reader = Annotated[Principal, Depends(Needs("read"))]
Reviewer = Annotated[Principal, Depends(Needs("review"))]
Exporter = Annotated[Principal, Depends(Needs("export"))]
Monitor = Annotated[Principal, Depends(Needs("monitor"))]
Administrator = Annotated[Principal, Depends(Needs("administer"))]
