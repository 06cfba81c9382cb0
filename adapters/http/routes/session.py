"""Who I am, signing in and out of the console, and who has access."""

from typing import Any

from fastapi import Request, Response

from adapters.http.dependencies import Administrator, Anyone, TheService
from adapters.http.paging import Page
from adapters.http.routing import new_router
from adapters.http.service import Service
from domain.times import HOUR, SECOND, moment
from safeworking.access import tokens
from safeworking.access.principal import Forbidden, Principal

router = new_router("access")


@router.get("/session")
def who_am_i(service: TheService, principal: Anyone) -> dict[str, Any]:
    """Who is asking and what they may do, with the service's clock and the ledger's last position."""
    return _described(service, principal)


@router.post("/session", status_code=201)
def sign_in(request: Request, response: Response, service: TheService, principal: Anyone) -> dict[str, Any]:
    """Takes a bearer token, and sets a session cookie with the same rights."""
    if principal.session:
        raise Forbidden("a session cannot open another. Sign in with the token.")
    cookie = tokens.open_session(service.ledger, principal, round(service.settings.session_hours * HOUR))
    principal = service.keyring.refresh().signed_in(cookie)
    seconds, secure = (principal.expires - service.ledger.clock()) // SECOND, request.scope["scheme"] == "https"
    response.set_cookie(service.cookie_name, cookie, seconds, secure=secure, httponly=True, samesite="strict")
    return _described(service, principal)


@router.delete("/session", status_code=204)
def sign_out(response: Response, service: TheService, principal: Anyone) -> None:
    """Ends the session, for every server process. The token itself is left as it is."""
    tokens.close_session(service.ledger, principal)
    response.delete_cookie(service.cookie_name, httponly=True, samesite="strict")


@router.get("/tokens")
def list_tokens(service: TheService, principal: Administrator) -> Page:
    """Every token that was ever granted. No secret or hash is shown."""
    principal.require_every_section("the list of tokens")
    return Page(items=list(tokens.token_rows(service.keyring, service.ledger.zone)))


def _described(service: Service, principal: Principal) -> dict[str, Any]:
    ledger = service.ledger
    zone = ledger.zone
    return {
        **tokens.described(principal, zone),
        "signed_in": principal.session is not None,
        "time": moment(ledger.clock(), zone).isoformat(),
        "position": ledger.size(),
    }
