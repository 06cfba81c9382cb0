"""Who is asking, and the limits on what they may do."""

from collections.abc import Iterable
from dataclasses import dataclass

from domain.errors import BadInput, Problem, SafeworkingError, quoted
from domain.events.access import TokenGranted
from domain.times import micros
from domain.words import listed
from safeworking.access.roles import RIGHTS, ROLES, Right


class Unauthenticated(SafeworkingError):
    """No token, or one that is unknown, expired or revoked."""


class Forbidden(BadInput):
    """A good token, without the right."""


@dataclass(frozen=True)
class Principal:
    # The position of the entry that granted its token.
    token: int
    name: str
    role: str
    rights: frozenset[Right]
    # None for every section.
    sections: frozenset[str] | None
    sources: tuple[str, ...]
    expires: int
    silence_s: float | None = None
    # The hash of the cookie, for someone signed in to the console.
    session: str | None = None

    @classmethod
    def of(cls, position: int, grant: TokenGranted) -> "Principal":
        # A role or right from a newer version gives nothing here.
        rights = ROLES.get(grant.role, frozenset()) | {right for right in RIGHTS if right in grant.allowed}
        sections, sources = frozenset(grant.sections) or None, grant.sources or (grant.name,)
        return cls(position, grant.name, grant.role, rights, sections, sources, micros(grant.expires), grant.silence_s)

    @property
    def recorder(self) -> str:
        return f"token:{self.name}"

    def require(self, right: Right) -> None:
        if right not in self.rights:
            raise Forbidden(f"{self.name}, in the role {self.role}, may not {RIGHTS[right]}. Ask an administrator.")

    def sees(self, sections: Iterable[str] | None) -> bool:
        """Whether something that these sections heard is within the limits. None is for what concerns them all."""
        return self.sections is None or sections is None or not self.sections.isdisjoint(sections)

    def require_section(self, section: str, field: str = "section") -> None:
        if not self.sees([section]):
            raise self.outside(quoted(section), field)

    def require_every_section(self, what: str) -> None:
        if self.sections is not None:
            raise self.outside(f"{what}, which covers the whole railway,")

    def outside(self, what: str, field: str | None = None) -> Forbidden:
        limits = listed(sorted(self.sections or ()))
        return Forbidden(Problem(f"{what} is outside the limits of {self.name}'s token, which is for {limits}.", field))
