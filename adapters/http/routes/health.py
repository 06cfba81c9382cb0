"""Whether the service is alive and ready, and its metrics."""

from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest

from adapters.http.dependencies import Monitor, Reader, TheService
from adapters.http.paging import Page
from adapters.http.problems import Refusal
from adapters.http.routing import new_router

router = new_router("health", prefix="")


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def health() -> dict[str, str]:
    """The process is alive. It says nothing of the store."""
    return {"status": "ok"}


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz")
async def readiness(service: TheService) -> dict[str, str]:
    """200 if the store answers, and otherwise 503."""
    if service.stopping.is_set():
        raise Refusal("unavailable", "this server is stopping.")
    await service.fresh_keyring()
    return {"status": "ready"}


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(service: TheService, principal: Monitor) -> PlainTextResponse:
    """Metrics, in Prometheus's text format."""
    principal.require_every_section("the list of metrics")
    return PlainTextResponse(generate_latest(service.metrics.registry), media_type="text/plain; version=0.0.4")


@router.get("/v1/sources")
def list_sources(service: TheService, principal: Reader) -> Page:
    """The sources that have a silence limit, and when each was last heard."""
    now, zone = service.ledger.clock(), service.ledger.zone
    watched = (each for each in service.silence.expected() if principal.sees(each.holder.sections))
    return Page(items=[each.row(now, zone) for each in watched])
