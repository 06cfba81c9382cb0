"""Which forms VIC has, how each stands, and who signs it next."""

from collections.abc import Iterator
from typing import Any

from domain.findings import Stamp
from domain.messages.base import Message
from domain.messages.working import SlwInstituted
from domain.recorded import Recorded
from domain.rulebooks.vic.messages import relief as rel
from domain.rulebooks.vic.messages.duties import FormsForwarded, PilotSigned
from domain.rulebooks.vic.messages.pilot import FormIssued, FormSigned, FormWithdrawn, PilotRelieved, SlwCancelled
from domain.rulebooks.vic.papers import content, filing, wording
from domain.rulebooks.vic.state import PILOT
from domain.rules.content import Content
from domain.rules.papers import Cabinet, Document, FormKind, Papers, Wording, WorkingFile
from domain.scene import Scene


class PilotPapers(Papers):
    kinds = {
        "2414": FormKind(
            4, "The holder of this copy signs for it on the pilot's copy, No. {}.", "Signed by its maker and the pilot"
        ),
        "2415": FormKind(stamped_when_lapsed=False),
        "DRA": FormKind(),
        "TA": FormKind(2),
        "WI": FormKind(),
    }
    signing = (
        SlwInstituted,
        PilotRelieved,
        PilotSigned,
        FormSigned,
        SlwCancelled,
        rel.TrainDisabled,
        rel.ReliefRepeated,
        rel.ReliefSigned,
    )
    followed = (
        *signing,
        FormsForwarded,
        FormIssued,
        FormWithdrawn,
        rel.DisablementCancelled,
        rel.ReliefAuthorised,
        rel.ReliefInstructed,
        rel.ReliefCancelled,
    )

    def signed_by(self, scene: Scene, message: Message) -> Content | None:
        return content.signed_by(scene, message)

    def before(self, cabinet: Cabinet, scene: Scene, recorded: Recorded) -> None:
        filing.before(cabinet, scene, recorded)

    def after(self, cabinet: Cabinet, scene: Scene, recorded: Recorded) -> None:
        filing.after(cabinet, scene, recorded)

    def wording(self, document: Document) -> Wording:
        return wording.wording(document)

    def still_out(self, scene: Scene) -> Iterator[Stamp]:
        if working := PILOT.of(scene).working:
            yield from (copy.given for copy in working.copies)
            yield from (case.declared.since for case in working.disabled.values())

    def whose(self, document: Document) -> str:
        if document.holder:
            return f"Copy for the {document.post}"
        return {"2414": "Pilot's copy", "2415": "Original order"}.get(document.kind) or super().whose(document)

    def delivered_by(self, document: Document) -> str | None:
        return document.made.message.by if isinstance(document.made.message, FormIssued) else None

    def why_lapsed(self, entry: Recorded) -> str:
        match entry.message:
            case SlwCancelled():
                return "working cancelled"
            case FormSigned(form="2415"):
                return "cancellation acknowledged"
            case PilotRelieved():
                return "pilot relieved"
            case SlwInstituted():
                return "later working instituted"
        return super().why_lapsed(entry)

    def status(self, document: Document) -> str:
        if document.kind == "2415" and not document.face:
            if not document.holder:
                return "awaits acknowledgement" if document.awaited else "acknowledged by all"
            if document.signatures or not document.lapsed:
                return "acknowledged" if document.signatures else "not acknowledged"
        if document.kind == "2414" and self.is_open(document):
            return "in force" if not document.holder or _is_signed_for(document) else "in force; not signed for"
        return super().status(document)

    def is_open(self, document: Document) -> bool:
        unacknowledged = not document.signatures if document.holder else bool(document.awaited)
        return super().is_open(document) and (document.kind != "2415" or unacknowledged)

    def next_signature(self, document: Document, done: set[str]) -> dict[str, Any] | None:
        """A form 2414 stays open to a relieving signaller's countersignature."""
        if document.holder:
            return {"type": "form.signed", "form": document.kind, "location": document.location}
        if document.kind == "2414" and filing.AS_PILOT not in done:
            return {"type": "pilot.signed"}
        if document.kind == "TA" and "Repeated back" not in done:
            return {"type": "relief.repeated", "train": document.content["train"]}
        if document.kind in ("TA", "WI") and "Signed for" not in done:
            paper = "train_authority" if document.kind == "TA" else "written_instruction"
            return {"type": "relief.signed", "train": document.content["train"], "document": paper}
        return None

    def particulars(
        self, file: WorkingFile, documents: list[Document]
    ) -> Iterator[tuple[str, Recorded | None, str | None]]:
        originals = [each for each in documents if not each.holder]
        pilots = (each.content["pilot"] for each in originals if each.kind == "2414")
        order = next((each for each in originals if each.kind == "2415"), None)
        yield "Pilots", None, ", then ".join(each["name"] for each in pilots if each) or "None named"
        yield "Cancelled", order.made if order else None, self.status(order) if order else None
        yield "Forms sent to the area manager", file.forwarded, file.forwarded.message.by if file.forwarded else None


def _is_signed_for(document: Document) -> bool:
    """A holder signs for a form 2414 on the pilot's copy."""
    if document.original:
        given = [each.entry.message for each in document.original.signatures]
        return any((each.by, getattr(each, "location", None)) == (document.holder, document.location) for each in given)
    return bool(document.signatures)
