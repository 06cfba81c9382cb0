"""Changes to who may do what. A secret is never kept: only its SHA-256, in hex."""

from pydantic import AwareDatetime, Field

from domain.events.base import Note
from domain.words import Name, Text


class AccessNote(Note):
    stream = "@access"


class TokenGranted(AccessNote):
    """A token is known by the position of this entry."""

    kind = "token.granted"
    name: Name
    role: Name
    sha256: str
    expires: AwareDatetime
    by: str
    # Rights beyond those of the role.
    allowed: tuple[Name, ...] = ()
    # With none, every section.
    sections: tuple[Name, ...] = ()
    # Sources that are this name's own, besides the name itself.
    sources: tuple[Name, ...] = ()
    # How long each of its sources may be silent before its feed is recorded as lost.
    silence_s: float | None = Field(None, gt=0, allow_inf_nan=False)


class TokenRevoked(AccessNote):
    kind = "token.revoked"
    token: int
    name: Name
    by: str
    reason: Text | None = None


class SessionOpened(AccessNote):
    """Someone signed in to the console with a token."""

    kind = "session.opened"
    token: int
    name: Name
    sha256: str
    expires: AwareDatetime


class SessionClosed(AccessNote):
    kind = "session.closed"
    name: Name
    sha256: str
