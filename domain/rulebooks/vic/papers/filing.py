"""Follows each VIC form through the rules' own state, so that it says what the rules take it to say."""

from domain.findings import Stamp
from domain.messages.operations import post
from domain.messages.working import SlwInstituted
from domain.recorded import Recorded
from domain.rulebooks.vic.duties import withdrawn_copy
from domain.rulebooks.vic.forms import roles_of
from domain.rulebooks.vic.messages import relief as rel
from domain.rulebooks.vic.messages.duties import FormsForwarded, PilotSigned
from domain.rulebooks.vic.messages.pilot import FormIssued, FormSigned, FormWithdrawn
from domain.rulebooks.vic.papers import content
from domain.rulebooks.vic.relief import instructed
from domain.rulebooks.vic.state import Working
from domain.rulebooks.vic.working import latest, outstanding, relieved_by
from domain.rules.content import Content
from domain.rules.papers import Cabinet, Document, Face, Signature
from domain.scene import Scene

AS_PILOT = "Signed as pilot"


def before(cabinet: Cabinet, scene: Scene, recorded: Recorded) -> None:
    message, working = recorded.message, latest(scene)
    match message:
        case FormWithdrawn() if working and (copy := withdrawn_copy(working, message)):
            cabinet.close(copy.given, Face("Cancelled" if message.marked else "Withdrawn, unmarked", recorded))
        case rel.DisablementCancelled() | rel.ReliefCancelled():
            for kind in ("TA", "WI") if isinstance(message, rel.ReliefCancelled) else ("DRA",):
                for document in [each for each in cabinet.unmarked(kind) if each.content["train"] == message.train][:1]:
                    document.face = Face("Cancelled", recorded)
        case FormsForwarded():
            # They may go after the next working has begun, while the rules still await them.
            awaited = [each.on.at for each in scene.state.pending.values() if each.rule == "VIC-20"][:1]
            sent = [each for each in cabinet.workings if each.ended and each.ended.at in awaited]
            for file in filter(None, (*sent, cabinet.latest("VIC") if working and working.cancelled else None)):
                file.forwarded = file.forwarded or recorded


def after(cabinet: Cabinet, scene: Scene, recorded: Recorded) -> None:
    if working := latest(scene):
        _forms(cabinet, scene, recorded, working)
        _relief(cabinet, scene, recorded, working)


def _make(cabinet: Cabinet, scene: Scene, recorded: Recorded, kind: str, says: Content) -> Document:
    return cabinet.put(Document(kind, recorded, says, scene.plan, cabinet.latest("VIC")))


def _forms(cabinet: Cabinet, scene: Scene, recorded: Recorded, working: Working) -> None:
    message, now = recorded.message, scene.now
    first = working.pilot.since if working.pilot else working.instituted.since
    if first == now:
        cabinet.lapse(
            recorded,
            cabinet.unmarked("2414", "2415") if isinstance(message, SlwInstituted) else cabinet.unmarked("2414"),
        )
        made = _make(cabinet, scene, recorded, "2414", content.form_2414(scene, working))
        made.makers.append(Signature("Signed", recorded))
    if isinstance(message, PilotSigned) and (original := cabinet.documents.get(first)):
        counts = working.pilot and working.pilot.name == message.by
        void = None if counts else "It counts for nothing: the signer is not the pilot that the form names."
        original.makers.append(Signature(AS_PILOT, recorded, void))
    for copy in (copy for copy in working.copies if copy.given == now and copy.post):
        cabinet.lapse(recorded, [each for each in cabinet.unmarked("2414") if each.post == copy.post])
        _copy(cabinet, scene, recorded, first, copy.person, copy.post)
    if isinstance(message, FormSigned) and message.form == "2414":
        cabinet.sign(first, Signature("Noted", recorded))
    if cancelled := working.cancelled:
        if cancelled.since == now:
            _make(cabinet, scene, recorded, "2415", content.form_2415(scene, working, cancelled))
            cabinet.sign(now, Signature("Signed", recorded))
        if isinstance(message, FormIssued | FormSigned) and message.form == "2415":
            _cancellation(cabinet, scene, recorded, message, working, cancelled.since)
        awaited = list(outstanding(working))
        if order := cabinet.documents.get(cancelled.since):
            order.awaited = awaited
        # Each holder is bound until acknowledging the cancellation, and the pilot until all have.
        forms_2414 = cabinet.unmarked("2414")
        cabinet.lapse(recorded, [each for each in forms_2414 if not awaited or each.post not in (None, *awaited)])


def _copy(cabinet: Cabinet, scene: Scene, recorded: Recorded, of: Stamp, holder: str, held_as: str | None) -> None:
    if original := cabinet.documents.get(of):
        made = _make(cabinet, scene, recorded, original.kind, original.content)
        made.holder, made.post, made.original, made.lapsed = holder, held_as, original, original.lapsed
        made.makers = original.makers
        made.location = getattr(recorded.message, "location", None)


def _cancellation(
    cabinet: Cabinet, scene: Scene, recorded: Recorded, message: FormIssued | FormSigned, working: Working, order: Stamp
) -> None:
    def copies(posts: list[str]) -> list[Document]:
        original = cabinet.documents.get(order)
        return [each for each in cabinet.unmarked("2415") if each.original is original and each.post in posts]

    if isinstance(message, FormIssued):
        roles = roles_of(scene, working, message.location, message.to) or ["signaller"]
        posts = [post(role, message.location) for role in roles]
        cabinet.lapse(recorded, [each for each in copies(posts) if not each.signatures])
        _copy(cabinet, scene, recorded, order, message.to, posts[0])
        return
    posts = [
        name
        for name, held in working.holders.items()
        if held.location == message.location and held.acknowledged and held.acknowledged.name == message.by
    ]
    void = None if posts else "It counts for nothing: the signer holds no post there that awaited this form."
    if posts and not copies(posts):
        _copy(cabinet, scene, recorded, order, message.by, posts[0])
    for made in (order, *(each.stamp for each in copies(posts)[:1])):
        cabinet.sign(made, Signature("Acknowledged", recorded, void))


def _relief(cabinet: Cabinet, scene: Scene, recorded: Recorded, working: Working) -> None:
    message, now = recorded.message, scene.now
    for case in working.disabled.values():
        declared = content.relief_authority(scene, case.train, case.declared, case.place, case.length_metres)
        papers: tuple[tuple[str, Stamp | None, Content | None], ...] = (
            ("DRA", case.declared.since, declared),
            ("TA", case.authority.issued.since if case.authority else None, content.train_authority(scene, case)),
            (
                "WI",
                case.instruction.issued.since if case.instruction else None,
                content.written_instruction(scene, case),
            ),
        )
        for kind, made, says in papers:
            if made != now:
                # A train authority repeats the relief authority, which its driver may give afresh.
                if made and says and made in cabinet.documents:
                    cabinet.documents[made].content = says
            elif says:
                earlier = cabinet.unmarked("DRA", "WI") if kind == "DRA" else cabinet.unmarked(kind)
                cabinet.lapse(recorded, [each for each in earlier if _disabled(each) == case.train])
                _make(cabinet, scene, recorded, kind, says)
    if isinstance(message, rel.TrainDisabled):
        cabinet.sign(now, Signature("Declared", recorded))
    elif isinstance(message, rel.ReliefSigned) and message.document == "written_instruction":
        if (found := instructed(scene, message.train)) and found.instruction:
            cabinet.sign(found.instruction.issued.since, Signature("Signed for", recorded))
    elif isinstance(message, rel.ReliefSigned | rel.ReliefRepeated):
        _sign_train_authority(cabinet, recorded, message, working, now)


def _sign_train_authority(
    cabinet: Cabinet, recorded: Recorded, message: rel.ReliefSigned | rel.ReliefRepeated, working: Working, now: Stamp
) -> None:
    if not (case := relieved_by(working, message.train)) or not (given := case.authority):
        return
    if isinstance(message, rel.ReliefSigned):
        cabinet.sign(given.issued.since, Signature("Signed for", recorded))
    else:
        counts = given.repeated and given.repeated.since == now
        void = None if counts else f"It counts for nothing: only the signaller at {given.location} repeats it back."
        cabinet.sign(given.issued.since, Signature("Repeated back", recorded, void))


def _disabled(document: Document) -> str:
    return str(document.content.get("disabled", document.content)["train"])
