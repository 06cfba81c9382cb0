"""The tokens and sessions, folded from the ledger, so that every process knows the same ones."""

import threading
from dataclasses import replace
from hashlib import sha256
from typing import Final, Generic, NamedTuple, Self, TypeVar

from domain.events import Entry
from domain.events.access import AccessNote, SessionClosed, SessionOpened, TokenGranted, TokenRevoked
from domain.times import micros, moment
from safeworking.access.principal import Principal, Unauthenticated
from safeworking.entries import decode
from safeworking.ports import LedgerPort


def digest(secret: str) -> str:
    # The secrets are 256 random bits, so there is nothing for a salt or a slow hash to protect.
    return sha256(secret.encode(errors="replace")).hexdigest()


class Grant(NamedTuple):
    principal: Principal
    granted: int
    by: str
    revoked: int | None = None

    def status(self, now: int) -> str:
        return "revoked" if self.revoked else "expired" if self.principal.expires <= now else "live"


class _Folded:
    def __init__(self) -> None:
        self.grants: dict[int, Grant] = {}
        self.tokens: dict[str, Principal] = {}
        self.sessions: dict[str, Principal] = {}
        self.owners: dict[str, str] = {}
        self.version, self.last = 0, b""

    def take(self, entry: Entry, now: int) -> None:
        match event := entry.event:
            case TokenGranted():
                principal = Principal.of(entry.position, event)
                self.grants[entry.position] = Grant(principal, micros(entry.timestamp), event.by)
                self.owners.update(dict.fromkeys([event.name, *event.sources], event.name))
                self.tokens[event.sha256] = principal
            case TokenRevoked():
                self.grants[event.token] = self.grants[event.token]._replace(revoked=micros(entry.timestamp))
            case SessionOpened() if micros(event.expires) > now:
                principal = self.grants[event.token].principal
                self.sessions[event.sha256] = replace(principal, session=event.sha256, expires=micros(event.expires))
            case SessionClosed():
                self.sessions.pop(event.sha256, None)


L_co = TypeVar("L_co", bound=LedgerPort, covariant=True)


class Keyring(Generic[L_co]):
    """Safe to share between threads. It knows what the ledger held at the last `refresh`."""

    def __init__(self, ledger: L_co) -> None:
        self.ledger: Final = ledger
        self._folded = _Folded()
        self._folding = threading.Lock()

    @property
    def grants(self) -> dict[int, Grant]:
        return self._folded.grants

    def refresh(self) -> Self:
        with self._folding:
            folded, read = self._folded, self.ledger.read
            # The last entry is read again: a store that was put back from a backup may no longer have it.
            page = [state for _, _, state in read.stream_page(AccessNote.stream, folded.version - 1, limit=2)]
            if folded.version and not (page and page[0] == folded.last):
                folded = _Folded()
            elif len(page) == bool(folded.version):
                return self
            for _, version, state in read.stream_entries(AccessNote.stream, folded.version):
                folded.take(decode(state), self.ledger.clock())
                folded.version, folded.last = version, state
            self._folded = folded
        return self

    def bearer(self, token: str) -> Principal:
        if (principal := self._folded.tokens.get(digest(token))) is None:
            raise Unauthenticated("this token is not known. Check that it was copied whole, and is for this ledger.")
        return self.check(principal)

    def signed_in(self, cookie: str) -> Principal:
        if (principal := self._folded.sessions.get(digest(cookie))) is None:
            raise Unauthenticated("your sign-in has ended. Sign in again.")
        return self.check(principal)

    def check(self, principal: Principal) -> Principal:
        """Raises if someone who was let in would not be now."""
        if (grant := self.grants.get(principal.token)) is None or grant.revoked:
            raise Unauthenticated("this token was revoked. Ask an administrator for another.")
        if principal.session and (
            principal.session not in self._folded.sessions or principal.expires <= self.ledger.clock()
        ):
            raise Unauthenticated("your sign-in has ended. Sign in again.")
        if principal.expires <= self.ledger.clock():
            when = f"{moment(principal.expires):%Y-%m-%d %H:%M} UTC"
            raise Unauthenticated(f"this token expired at {when}. Ask an administrator for another.")
        return principal

    def owner(self, source: str) -> str | None:
        """The name that a source was last given to. It stays theirs after their token has gone."""
        return self._folded.owners.get(source)

    def live(self) -> list[Principal]:
        now = self.ledger.clock()
        return [grant.principal for grant in list(self.grants.values()) if grant.status(now) == "live"]
