"""The events of the railway itself."""

from typing import Annotated, Any

from pydantic import AwareDatetime, PlainSerializer, PlainValidator

from domain.events.base import Event, Fact, Note
from domain.findings import Finding
from domain.layout import Layout
from domain.messages.base import Message
from domain.messages.codec import as_data, parse


def _message(value: Any) -> Message:
    return value if isinstance(value, Message) else parse(value)


class LayoutRecorded(Note):
    """The first layout, which has always applied, or a revision from `effective` on."""

    kind = "layout"
    stream = "@layout"
    layout: Layout
    effective: AwareDatetime | None = None
    by: str | None = None


class RulebookAdopted(Note):
    """From this entry on, an added rulebook judges in this version."""

    kind = "rulebook"
    stream = "@rulebooks"

    name: str
    version: str
    package: str

    def __str__(self) -> str:
        return f"{self.name} {self.version} (package {self.package})"


class Origin(Fact):
    """Where a message was read from: the position of its file's `import` entry, and the line."""

    file: int
    line: int


class MessageRecorded(Event):
    kind = "message"
    message: Annotated[Message, PlainValidator(_message), PlainSerializer(as_data)]
    refused: bool = False
    # Taken in by the live service, so the time of recording can be held against the time claimed.
    live: bool = False
    # The time that a live request came with. It is judged at the service's clock all the same.
    claimed: AwareDatetime | None = None
    # The token or account that sent it, which may not be the person who acted.
    recorder: str | None = None
    origin: Origin | None = None
    # On a correction: the position of the entry that it strikes through.
    strikes: int | None = None
    # On a signature: the SHA-256, in hex, of the exact content signed.
    signed: str | None = None


class FindingRaised(Event):
    kind = "finding.raised"
    finding: Finding


class FindingWithdrawn(Event):
    """A late report or a correction has cleared, or changed, the finding raised at `position`."""

    kind = "finding.withdrawn"
    position: int
    finding: Finding
