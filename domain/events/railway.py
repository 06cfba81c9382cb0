"""The events of the railway itself."""

from typing import Annotated, Any, Self

from pydantic import AwareDatetime, PlainSerializer, PlainValidator

from domain.events.base import EVENT_VERSION, Event, Fact, Note
from domain.findings import RULES_VERSION, Finding
from domain.layout import Layout
from domain.messages.base import Message
from domain.messages.codec import as_data, parse
from domain.words import Name, Text


def _message(value: Any) -> Message:
    return value if isinstance(value, Message) else parse(value)


class LayoutRecorded(Note):
    """The first layout, which has always applied, or a revision from `effective` on."""

    kind = "layout"
    stream = "@layout"
    newest_version = 2
    layout: Layout
    effective: AwareDatetime | None = None
    by: str | None = None
    # On the first: the version of the rules that the ledger was made under. Written in version 1, it is 1.
    rules_version: int = 2

    @classmethod
    def first(cls, layout: Layout) -> "LayoutRecorded":
        return cls(layout=layout, rules_version=RULES_VERSION)

    @classmethod
    def read(cls, data: Any, version: int) -> Self:
        event = cls.model_validate(data)
        return event if event.effective or version > EVENT_VERSION else event.model_copy(update={"rules_version": 1})

    def implied(self) -> set[str] | None:
        return {"rules_version"} if self.rules_version == 1 else None

    @property
    def written_in(self) -> int:
        return EVENT_VERSION if self.effective or self.rules_version == 1 else self.newest_version


class RulesAdopted(Note):
    """From this entry on, a newer version of the rules judges a ledger that an earlier one began.

    It is kept with the layouts, which every bundle carries, and which an older program must read before it judges.
    """

    kind = "rules"
    stream = LayoutRecorded.stream
    rules_version: int
    # How far the record had reached, and the times of any messages that were dated past that.
    horizon: int
    ahead: tuple[int, ...] = ()
    # Up to this moment, a train that version 1 let go is still taken to have gone.
    let_go_until: int


class HistoryRejudged(Note):
    """All history was judged by this version of the rules. The entries just before this one are what changed."""

    kind = "rejudged"
    stream = LayoutRecorded.stream
    rules_version: int
    by: Name
    reason: Text
    raised: int
    withdrawn: int
    recorder: str | None = None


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
