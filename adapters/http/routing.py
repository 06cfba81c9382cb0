"""The kind of route that the API is made of."""

from collections.abc import Callable, Coroutine, Iterator
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute

from adapters.http.dependencies import Needs
from adapters.http.guard import is_open
from domain.errors import BadInput, Problem, unknown_name

Handler = Callable[[Request], Coroutine[Any, Any, Response]]


class StrictRoute(APIRoute):
    """Cannot be made without naming a right, and refuses a parameter that it does not know.

    A mistyped filter would otherwise answer another question, and a mistyped `dry_run` would record.
    """

    def get_route_handler(self) -> Handler:
        handler, dependants = super().get_route_handler(), list(_dependants(self.dependant))
        if is_open(self.path):
            return handler
        if not (needs := self.needs):
            raise TypeError(f"{self.path} must take a principal from adapters.http.asking, such as Reader")
        fields = [field for each in dependants for field in each.query_params]
        known = {field.alias for field in fields}
        lists = {field.alias for field in fields if "list[" in str(field.field_info.annotation)}

        async def strictly(request: Request) -> Response:
            for need in needs:  # before the body is read
                await need(request)
            for name in request.query_params:
                if name not in known:
                    said = unknown_name("parameter", name, known) if known else "this route takes no parameters."
                    raise BadInput(Problem(said, name[:60]))
                if name not in lists and len(request.query_params.getlist(name)) > 1:
                    raise BadInput(Problem("is given more than once. Give it once.", name))
            return await handler(request)

        return strictly

    @property
    def needs(self) -> list[Needs]:
        return [each.call for each in _dependants(self.dependant) if isinstance(each.call, Needs)]


def new_router(tag: str, prefix: str = "/v1", kind: type[StrictRoute] = StrictRoute) -> APIRouter:
    return APIRouter(prefix=prefix, tags=[tag], route_class=kind, generate_unique_id_function=lambda route: route.name)


def _dependants(dependant: Dependant) -> Iterator[Dependant]:
    yield dependant
    for each in dependant.dependencies:
        yield from _dependants(each)
