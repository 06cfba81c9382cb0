"""Makes the ASGI application."""

from functools import cache, partial
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from adapters.http.guard import Guard
from adapters.http.openapi import document
from adapters.http.problems import response_to
from adapters.http.routes import ROUTERS
from adapters.http.service import Service


def make_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="safeworking",
        version=version("safeworking"),
        # Those pages load their scripts from the internet, which a control centre does not have.
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        lifespan=lambda _: service.running(),
        exception_handlers={HTTPException: _problem, RequestValidationError: _problem},
    )
    app.state.service = service
    app.add_middleware(Guard, service=service)
    for router in ROUTERS:
        app.include_router(router)
    app.openapi = cache(partial(document, app))  # type: ignore[method-assign]
    return app


async def _problem(_: Request, error: Exception) -> Response:
    return response_to(error)
