"""Forms and authorities: what they have in common, and what a rulebook must say of its own."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from domain.findings import Stamp
from domain.messages.base import Message
from domain.plan import Plan
from domain.recorded import Recorded
from domain.rules.content import Content
from domain.scene import Scene


class Signature(NamedTuple):
    act: str
    entry: Recorded
    # Why the rules give it no weight, if they give it none.
    void: str | None = None


class Face(NamedTuple):
    """What is written across a document when it is done with."""

    word: str
    entry: Recorded


@dataclass
class WorkingFile:
    instituted: Recorded
    rulebook: str
    ended: Recorded | None = None
    forwarded: Recorded | None = None
    followed_by: Recorded | None = None


@dataclass
class Document:
    kind: str
    made: Recorded
    content: Content
    plan: Plan
    working: WorkingFile | None
    # For a delivered copy of a form: whose it is, and the pilot's copy or the order that it is a copy of.
    holder: str | None = None
    post: str | None = None
    location: str | None = None
    original: "Document | None" = None
    signatures: list[Signature] = field(default_factory=list)
    # On form 2414: those who made it out, and whose signatures are on every copy.
    makers: list[Signature] = field(default_factory=list)
    face: Face | None = None
    # The entry that took its force away, if nobody has yet written across it.
    lapsed: Recorded | None = None
    # On a cancellation order: the posts that have not acknowledged it.
    awaited: list[str] = field(default_factory=list)
    right_direction: bool = False

    @property
    def serial(self) -> str:
        """From its entry's position, so that no late report or correction can renumber a form."""
        return f"{self.kind}-{self.made.position:06}"

    @property
    def stamp(self) -> Stamp:
        return self.made.stamp


class Wording(NamedTuple):
    title: str
    # The clause that calls for it.
    under: str
    paragraphs: list[str]
    fields: dict[str, str]
    # Whose signatures it takes.
    signed_by: str | None


class FormKind(NamedTuple):
    """How one kind of form is printed."""

    signature_lines: int = 1
    # On a delivered copy. It is given the serial number of the original.
    copy_note: str = "This is a copy of order No. {}."
    # Over the signatures of those who made it out.
    makers: str = "Signed by its makers"
    stamped_when_lapsed: bool = True


class Cabinet:
    """A section's documents, each under the message that made it, and the file of each working."""

    def __init__(self) -> None:
        self.documents: dict[Stamp, Document] = {}
        self.workings: list[WorkingFile] = []
        self._recent: list[Document] = []

    def open_file(self, file: WorkingFile) -> None:
        if self.workings:
            self.workings[-1].followed_by = file.instituted
        self._recent = [each for each in self._recent if not each.lapsed]
        self.workings.append(file)

    def latest(self, rulebook: str) -> WorkingFile | None:
        return next((each for each in reversed(self.workings) if each.rulebook == rulebook), None)

    def put(self, document: Document) -> Document:
        self.documents[document.stamp] = document
        self._recent.append(document)
        return document

    def unmarked(self, *kinds: str) -> list[Document]:
        """Those that nobody has written across, latest first."""
        self._recent = [each for each in self._recent if not each.face]
        return [each for each in reversed(self._recent) if each.kind in kinds]

    def sign(self, made: Stamp, signature: Signature) -> None:
        if document := self.documents.get(made):
            document.signatures.append(signature)

    def close(self, made: Stamp, face: Face) -> None:
        if document := self.documents.get(made):
            document.face = face

    @staticmethod
    def lapse(recorded: Recorded, documents: list[Document]) -> None:
        for document in documents:
            document.lapsed = document.lapsed or recorded


class Papers(ABC):
    """A rulebook's forms and authorities."""

    # By how their serial numbers start.
    kinds: Mapping[str, FormKind]
    # The messages that sign one, and all those that make, sign or close one.
    signing: tuple[type[Message], ...]
    followed: tuple[type[Message], ...]

    @abstractmethod
    def signed_by(self, scene: Scene, message: Message) -> Content | None:
        """What a `signing` message signs, from the state before it. None if there was nothing to sign."""

    @abstractmethod
    def before(self, cabinet: Cabinet, scene: Scene, recorded: Recorded) -> None:
        """Files what a message signs or closes, before it takes effect."""

    @abstractmethod
    def after(self, cabinet: Cabinet, scene: Scene, recorded: Recorded) -> None:
        """Files what it has made."""

    @abstractmethod
    def wording(self, document: Document) -> Wording: ...

    @abstractmethod
    def still_out(self, scene: Scene) -> Iterable[Stamp]:
        """The messages that made the documents which can still change."""

    @abstractmethod
    def next_signature(self, document: Document, done: set[str]) -> dict[str, Any] | None:
        """The type and fields of the message that would sign it, given the acts of signing that are `done`."""

    def to_sign(self, document: Document) -> dict[str, Any] | None:
        done = {each.act for each in (*document.makers, *document.signatures) if not each.void}
        fields = self.next_signature(document, done) if self.is_open(document) else None
        return {**fields, "section": document.plan.id} if fields else None

    def whose(self, document: Document) -> str:
        return f"Train {document.content['train']}"

    def delivered_by(self, document: Document) -> str | None:
        return None

    def why_lapsed(self, entry: Recorded) -> str:
        return "written out afresh"

    def is_open(self, document: Document) -> bool:
        """Whether it is in force, or still wants acknowledging."""
        return not (document.face or document.lapsed)

    def status(self, document: Document) -> str:
        if document.face:
            return document.face.word.lower()
        if document.lapsed:
            return f"{self.why_lapsed(document.lapsed)}; not withdrawn"
        return "issued; awaits signature" if self.to_sign(document) else "issued"

    def particulars(
        self, file: WorkingFile, documents: list[Document]
    ) -> Iterable[tuple[str, Recorded | None, str | None]]:
        """Further boxes for the cover of a working's file: each a label, the entry whose time it shows, and words."""
        return ()
