"""One plain fact about a section: what a thing shows, and the message since which it has."""

from datetime import tzinfo
from typing import Any, NamedTuple

from domain.findings import Stamp
from domain.times import moment

UNKNOWN = "unknown"


class Fact(NamedTuple):
    """`kind` and `name` tell one fact of a section from the rest."""

    kind: str
    name: str
    state: str
    since: Stamp | None = None
    detail: str = ""

    def row(self, section: str, zone: tzinfo) -> dict[str, Any]:
        since = self.since
        return {
            "section": section,
            "kind": self.kind,
            "name": self.name,
            "state": self.state,
            "since": moment(since.at, zone).isoformat() if since else None,
            "message": since.id if since else None,
            "source": since.source if since else None,
            "detail": self.detail,
        }


def joined(*parts: object) -> str:
    return "; ".join(str(part) for part in parts if part)
