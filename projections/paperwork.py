"""Each form and authority of a section, from the entry that made it to the one that cancelled it."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from domain import forms
from domain.findings import Stamp
from domain.folding import Recorded
from domain.messages import TYPES
from domain.messages import controller as arc
from domain.messages import relief as rel
from domain.messages.operations import post
from domain.messages.pilot import FormIssued, FormSigned, FormWithdrawn, PilotRelieved
from domain.messages.pilot_duties import FormsForwarded, PilotSigned
from domain.messages.working import SlwCancelled, SlwEnded, SlwInstituted
from domain.plan import Plan
from domain.rules.arc.authorities import is_wrong, live
from domain.rules.vic.duties import withdrawn_copy
from domain.rules.vic.forms import roles_of
from domain.rules.vic.relief import instructed
from domain.rules.vic.working import latest, outstanding, relieved_by
from domain.section import Section
from domain.state.pilot import Working

Kind = Literal["2414", "2415", "AMA", "DRA", "TA", "WI"]
AS_PILOT = "Signed as pilot"

_OF_A_WORKING = SlwInstituted | SlwCancelled | SlwEnded | PilotRelieved | FormsForwarded
_OF_A_FORM = FormIssued | FormSigned | PilotSigned | FormWithdrawn | arc.AuthorityAct
_OF_A_RELIEF = rel.TrainDisabled | rel.DisablementCancelled | rel.ReliefAuthorised | rel.ReliefInstructed
_OF_A_RELIEF_TRAIN = rel.ReliefRepeated | rel.ReliefSigned | rel.ReliefCancelled
PAPER = tuple(
    name
    for name, model in TYPES.items()
    if issubclass(model, _OF_A_WORKING | _OF_A_FORM | _OF_A_RELIEF | _OF_A_RELIEF_TRAIN)
)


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
    kind: Kind
    made: Recorded
    content: forms.Content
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


class Paperwork:
    """Follows the rules' own state, so that a form says what the rules take it to say."""

    def __init__(self) -> None:
        self.documents: dict[Stamp, Document] = {}
        self.workings: list[WorkingFile] = []
        self._recent: list[Document] = []

    def take(self, section: Section, recorded: Recorded) -> None:
        """Folds one of the `PAPER` messages that stands. `section.now` is already that message."""
        self._before(section, recorded)
        section.fold(recorded.message, recorded.at)
        section.take_findings()
        self._after(section, recorded)

    def _make(self, section: Section, recorded: Recorded, kind: Kind, content: forms.Content) -> Document:
        working = self._latest("ARC" if kind == "AMA" else "VIC")
        if kind == "AMA" and section.state.controller.working is None:
            working = None
        made = self.documents[section.now] = Document(kind, recorded, content, section.plan, working)
        self._recent.append(made)
        return made

    def _latest(self, rulebook: str) -> WorkingFile | None:
        return next((each for each in reversed(self.workings) if each.rulebook == rulebook), None)

    def _all(self, *kinds: Kind) -> list[Document]:
        """Those that nobody has written across, latest first."""
        self._recent = [each for each in self._recent if not each.face]
        return [each for each in reversed(self._recent) if each.kind in kinds]

    def _sign(self, made: Stamp, signature: Signature) -> None:
        if document := self.documents.get(made):
            document.signatures.append(signature)

    def _close(self, made: Stamp, face: Face) -> None:
        if document := self.documents.get(made):
            document.face = face

    def _before(self, section: Section, recorded: Recorded) -> None:
        message, working = recorded.message, latest(section)
        match message:
            case FormWithdrawn() if working and (copy := withdrawn_copy(working, message)):
                self._close(copy.given, Face("Cancelled" if message.marked else "Withdrawn, unmarked", recorded))
            case arc.AuthorityReadBack() if authority := live(section, message):
                self._sign(authority.issued, Signature("Read back", recorded))
            case arc.AuthorityCancelled() | arc.AuthorityFulfilled() if authority := live(section, message):
                self._close(authority.issued, Face(message.type.partition(".")[2].capitalize(), recorded))
            case rel.DisablementCancelled() | rel.ReliefCancelled():
                kinds: tuple[Kind, ...] = ("TA", "WI") if isinstance(message, rel.ReliefCancelled) else ("DRA",)
                for kind in kinds:
                    for document in [each for each in self._all(kind) if each.content["train"] == message.train][:1]:
                        document.face = Face("Cancelled", recorded)
            case FormsForwarded():
                # They may go after the next working has begun, while the rules still await them.
                awaited = [each.on.at for each in section.state.pending.values() if each.rule == "VIC-20"][:1]
                sent = [each for each in self.workings if each.ended and each.ended.at in awaited]
                for file in filter(None, (*sent, self._latest("VIC") if working and working.cancelled else None)):
                    file.forwarded = file.forwarded or recorded

    def _after(self, section: Section, recorded: Recorded) -> None:
        message = recorded.message
        if isinstance(message, SlwInstituted):
            if self.workings:
                self.workings[-1].followed_by = recorded
            self._recent = [each for each in self._recent if not each.lapsed]
            self.workings.append(WorkingFile(recorded, message.rulebook(section.plan.rulebooks)))
        elif isinstance(message, SlwEnded) and self.workings:
            self.workings[-1].ended = self.workings[-1].ended or recorded
        elif isinstance(message, arc.AuthorityIssued):
            self._authority(section, recorded)
        if working := latest(section):
            self._forms(section, recorded, working)
            self._relief(section, recorded, working)

    def _authority(self, section: Section, recorded: Recorded) -> None:
        standing = {each.issued: each for each in section.state.controller.authorities}
        if authority := standing.get(section.now):
            made = self._make(section, recorded, "AMA", forms.movement_authority(section, authority))
            made.right_direction = not is_wrong(section, authority)
            self._lapse(recorded, [each for each in self._all("AMA") if _stamp(each) not in standing])

    @staticmethod
    def _lapse(recorded: Recorded, documents: list[Document]) -> None:
        for document in documents:
            document.lapsed = document.lapsed or recorded

    def _forms(self, section: Section, recorded: Recorded, working: Working) -> None:
        message, now = recorded.message, section.now
        first = working.pilot.since if working.pilot else working.instituted.since
        if first == now:
            self._lapse(
                recorded, self._all("2414", "2415") if isinstance(message, SlwInstituted) else self._all("2414")
            )
            made = self._make(section, recorded, "2414", forms.form_2414(section, working))
            made.makers.append(Signature("Signed", recorded))
        if isinstance(message, PilotSigned) and (original := self.documents.get(first)):
            counts = working.pilot and working.pilot.name == message.by
            void = None if counts else "It counts for nothing: the signer is not the pilot that the form names."
            original.makers.append(Signature(AS_PILOT, recorded, void))
        for copy in (copy for copy in working.copies if copy.given == now and copy.post):
            self._lapse(recorded, [each for each in self._all("2414") if each.post == copy.post])
            self._copy(section, recorded, first, copy.person, copy.post)
        if isinstance(message, FormSigned) and message.form == "2414":
            self._sign(first, Signature("Noted", recorded))
        if cancelled := working.cancelled:
            if cancelled.since == now:
                self._make(section, recorded, "2415", forms.form_2415(section, working, cancelled))
                self._sign(now, Signature("Signed", recorded))
            if isinstance(message, FormIssued | FormSigned) and message.form == "2415":
                self._cancellation(section, recorded, message, working, cancelled.since)
            awaited = list(outstanding(working))
            if order := self.documents.get(cancelled.since):
                order.awaited = awaited
            # Each holder is bound until acknowledging the cancellation, and the pilot until all have.
            forms_2414 = self._all("2414")
            self._lapse(recorded, [each for each in forms_2414 if not awaited or each.post not in (None, *awaited)])

    def _copy(self, section: Section, recorded: Recorded, of: Stamp, holder: str, held_as: str | None) -> None:
        if original := self.documents.get(of):
            made = self._make(section, recorded, original.kind, original.content)
            made.holder, made.post, made.original, made.lapsed = holder, held_as, original, original.lapsed
            made.makers = original.makers
            made.location = getattr(recorded.message, "location", None)

    def _cancellation(
        self, section: Section, recorded: Recorded, message: FormIssued | FormSigned, working: Working, order: Stamp
    ) -> None:
        def copies(posts: list[str]) -> list[Document]:
            original = self.documents.get(order)
            return [each for each in self._all("2415") if each.original is original and each.post in posts]

        if isinstance(message, FormIssued):
            roles = roles_of(section, working, message.location, message.to) or ["signaller"]
            posts = [post(role, message.location) for role in roles]
            self._lapse(recorded, [each for each in copies(posts) if not each.signatures])
            self._copy(section, recorded, order, message.to, posts[0])
            return
        posts = [
            name
            for name, held in working.holders.items()
            if held.location == message.location and held.acknowledged and held.acknowledged.name == message.by
        ]
        void = None if posts else "It counts for nothing: the signer holds no post there that awaited this form."
        if posts and not copies(posts):
            self._copy(section, recorded, order, message.by, posts[0])
        for made in (order, *map(_stamp, copies(posts)[:1])):
            self._sign(made, Signature("Acknowledged", recorded, void))

    def _relief(self, section: Section, recorded: Recorded, working: Working) -> None:
        message, now = recorded.message, section.now
        for case in working.disabled.values():
            declared = forms.relief_authority(section, case.train, case.declared, case.place, case.length_metres)
            papers: tuple[tuple[Kind, Stamp | None, forms.Content | None], ...] = (
                ("DRA", case.declared.since, declared),
                ("TA", case.authority.issued.since if case.authority else None, forms.train_authority(section, case)),
                (
                    "WI",
                    case.instruction.issued.since if case.instruction else None,
                    forms.written_instruction(section, case),
                ),
            )
            for kind, made, content in papers:
                if made != now:
                    # A train authority repeats the relief authority, which its driver may give afresh.
                    if made and content and made in self.documents:
                        self.documents[made].content = content
                elif content:
                    earlier = self._all("DRA", "WI") if kind == "DRA" else self._all(kind)
                    self._lapse(recorded, [each for each in earlier if _disabled(each) == case.train])
                    self._make(section, recorded, kind, content)
        if isinstance(message, rel.TrainDisabled):
            self._sign(now, Signature("Declared", recorded))
        elif isinstance(message, rel.ReliefSigned) and message.document == "written_instruction":
            if (found := instructed(section, message.train)) and found.instruction:
                self._sign(found.instruction.issued.since, Signature("Signed for", recorded))
        elif isinstance(message, rel.ReliefSigned | rel.ReliefRepeated):
            self._sign_train_authority(recorded, message, working, now)

    def _sign_train_authority(
        self, recorded: Recorded, message: rel.ReliefSigned | rel.ReliefRepeated, working: Working, now: Stamp
    ) -> None:
        if not (case := relieved_by(working, message.train)) or not (given := case.authority):
            return
        if isinstance(message, rel.ReliefSigned):
            self._sign(given.issued.since, Signature("Signed for", recorded))
        else:
            counts = given.repeated and given.repeated.since == now
            void = None if counts else f"It counts for nothing: only the signaller at {given.location} repeats it back."
            self._sign(given.issued.since, Signature("Repeated back", recorded, void))


def _stamp(document: Document) -> Stamp:
    return Stamp(document.made.at, document.made.message.id, document.made.message.source)


def _disabled(document: Document) -> str:
    return str(document.content.get("disabled", document.content)["train"])
