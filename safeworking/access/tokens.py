"""Grants, revokes and lists tokens, and opens and closes the console's sessions. Each change is a ledger entry."""

import secrets
from collections.abc import Iterator, Sequence
from datetime import tzinfo
from typing import Any

from pydantic import ValidationError

from domain.errors import BadInput, Problem, quoted, unknown_name
from domain.events.access import SessionClosed, SessionOpened, TokenGranted, TokenRevoked
from domain.times import DAY, moment
from domain.validation import complaint
from safeworking.access.keyring import Keyring, digest
from safeworking.access.principal import Principal
from safeworking.access.roles import EXTRAS, ROLES
from safeworking.ports import LedgerPort
from safeworking.recording.identity import OWN_SOURCE

DEFAULT_LIFETIME = 90 * DAY


def grant(
    ledger: LedgerPort,
    name: str,
    role: str,
    by: str,
    *,
    lifetime: int = DEFAULT_LIFETIME,
    allowed: Sequence[str] = (),
    sections: Sequence[str] = (),
    sources: Sequence[str] = (),
    silence_s: float | None = None,
) -> str:
    """Gives the new token, which cannot be had again. A name may hold several, as when one is being replaced."""
    token, known = f"sw_{secrets.token_urlsafe(32)}", ledger.railways.sections
    for kind, given, names in (("role", [role], ROLES), ("right", allowed, EXTRAS), ("section", sections, known)):
        if unknown := [each for each in given if each not in names]:
            raise BadInput(unknown_name(kind, unknown[0], names))
    if "send-equipment" not in ROLES[role] and (sources or silence_s or "record-for-others" in allowed):
        raise BadInput(f"the role {role} sends nothing, so it has no source, silence limit or records to make.")
    try:
        event = TokenGranted(
            name=name,
            role=role,
            sha256=digest(token),
            expires=moment(ledger.clock() + lifetime),
            by=by,
            allowed=_once(allowed),
            sections=_once(sections),
            sources=_once(sources),
            silence_s=silence_s,
        )
    except ValidationError as error:
        raise _worded(error) from None
    keyring = Keyring(ledger)
    with ledger.writing(judging=False) as writer:
        _require_free(keyring.refresh(), event)
        writer.appender.note(event)
    return token


def revoke(ledger: LedgerPort, name: str, by: str, *, token: int | None = None, reason: str | None = None) -> list[int]:
    """Revokes every token of a name, or the one with this number, and gives their numbers."""
    keyring = Keyring(ledger)
    with ledger.writing(judging=False) as writer:
        grants = keyring.refresh().grants
        held = {number: grant for number, grant in grants.items() if grant.principal.name == name}
        if not held:
            raise BadInput(f"nobody called {quoted(name)} has a token. `safeworking token list` shows who has.")
        if token is not None and token not in held:
            raise BadInput(f"{name} has no token numbered {token}. `safeworking token list` shows the numbers.")
        numbers = [number for number, grant in held.items() if token in (None, number) and not grant.revoked]
        try:
            for number in numbers:
                writer.appender.note(TokenRevoked(token=number, name=name, by=by, reason=reason))
        except ValidationError as error:
            raise _worded(error) from None
    return numbers


def token_rows(keyring: Keyring[LedgerPort], zone: tzinfo) -> Iterator[dict[str, Any]]:
    now = keyring.ledger.clock()
    for grant in list(keyring.grants.values()):
        yield {
            **described(grant.principal, zone),
            "status": grant.status(now),
            "granted": _written(grant.granted, zone),
            "granted_by": grant.by,
            "revoked": grant.revoked and _written(grant.revoked, zone),
        }


def described(principal: Principal, zone: tzinfo) -> dict[str, Any]:
    return {
        "token": principal.token,
        "name": principal.name,
        "role": principal.role,
        "rights": sorted(principal.rights),
        "sections": principal.sections and sorted(principal.sections),
        "sources": list(principal.sources),
        "silence_s": principal.silence_s,
        "expires": _written(principal.expires, zone),
    }


def open_session(ledger: LedgerPort, principal: Principal, lifetime: int) -> str:
    """Gives the cookie's value. It is no bearer token, and it ends no later than its token does."""
    cookie, expires = secrets.token_urlsafe(32), moment(min(principal.expires, ledger.clock() + lifetime))
    ledger.note(SessionOpened(token=principal.token, name=principal.name, sha256=digest(cookie), expires=expires))
    return cookie


def close_session(ledger: LedgerPort, principal: Principal) -> None:
    if principal.session:
        ledger.note(SessionClosed(name=principal.name, sha256=principal.session))


def _require_free(keyring: Keyring[LedgerPort], event: TokenGranted) -> None:
    holders = {principal.name for principal in keyring.live()} - {event.name}
    for source in (event.name, *event.sources):
        if source.casefold() == OWN_SOURCE:
            raise BadInput(f"{quoted(source)} is the ledger's own source. Choose another name.")
        if (owner := keyring.owner(source)) in holders:
            raise BadInput(f"the source {quoted(source)} is {owner}'s. Choose another, or revoke that token first.")


def _once(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))


def _worded(error: ValidationError) -> BadInput:
    return BadInput(*(Problem(complaint(each, ()), str(each["loc"][0])) for each in error.errors()))


def _written(at: int, zone: tzinfo) -> str:
    return moment(at, zone).isoformat(timespec="seconds")
