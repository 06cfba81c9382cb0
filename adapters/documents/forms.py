"""Finds forms and authorities in the ledger as they stood at a time, and gives each as plain data."""

import re
from collections.abc import Iterator
from dataclasses import replace
from hashlib import sha256
from typing import Any

from adapters.documents.stepping import stepped
from adapters.ledger.mapper import envelope, leaf_hash
from adapters.queries.question import Question
from adapters.replay.record import identity_of, message_called, sections_hearing
from domain.errors import BadInput, quoted
from domain.events.railway import MessageRecorded
from domain.folding import Recorded
from domain.forms import as_bytes
from domain.messages.pilot import FormIssued, FormSigned, PilotRelieved
from domain.messages.working import SlwCancelled, SlwInstituted
from domain.section import Section
from domain.times import DAWN
from projections.form_wording import wording
from projections.narrative import local
from projections.paperwork import AS_PILOT, PAPER, Document, Paperwork, Signature, WorkingFile

Data = dict[str, Any]

COLUMNS = ("serial", "made", "section", "title", "copy", "status")
_SERIAL = re.compile(r"(2414|2415|AMA|DRA|TA|WI)-(\d{1,15})", re.ASCII | re.IGNORECASE)
_LISTED = "`safeworking document list` lists them."


class NoSuchDocument(BadInput):
    pass


def paperwork(question: Question, name: str, start: int, end: int, at: int) -> Paperwork:
    """Takes in all that was made from `start` to `end`, and follows it to `at`, or until it can change no more."""
    read, book = question.ledger.read, Paperwork()
    earlier = [each.at for each in read.history(name, DAWN, start, question.known, ("slw.instituted",)) if each.stands]
    for recorded, section in stepped(question, name, min([start, *earlier[-1:]]), at, PAPER):
        if recorded.stands:
            book.take(section, recorded)
            if len(book.workings) > 1 and book.workings[-2].instituted.at > end and not _holds(section, end):
                break
    return book


def _holds(section: Section, end: int) -> bool:
    """Whether anything made by then is still out."""
    working, made = section.state.pilot.working, [each.issued for each in section.state.controller.authorities]
    if working:
        made += [*(copy.given for copy in working.copies), *(case.declared.since for case in working.disabled.values())]
    return any(stamp.at <= end for stamp in made)


def documents(question: Question, at: int, working: str | None = None) -> Iterator[Document]:
    """Those made in the question's period, section by section, or those of one working."""
    if working is not None:
        found = working_called(question, at, working)[1]
        yield from (each for each in found if question.start <= each.made.at <= question.end)
        return
    for name in question.scope:
        if any(plan.rulebooks & {"VIC", "ARC"} for _, plan in question.railways.plans_of(name)):
            book = paperwork(question, name, question.start, question.end, at)
            yield from (each for each in book.documents.values() if question.start <= each.made.at <= question.end)


def working_called(question: Question, at: int, name: str | None) -> tuple[WorkingFile, list[Document]]:
    """A working is named by the id of the message that instituted it. With no name, it is one section's latest."""
    first = _latest_working(question, at) if name is None else message_called(question, *identity_of(question, name))
    if not isinstance(first.message, SlwInstituted):
        raise BadInput(f"message {quoted(name)} institutes no working. `safeworking reports workings` lists them.")
    _require_standing(question, first, at, "that working's institution")
    read, section = question.ledger.read, first.message.section
    later = (each for each in read.history(section, first.at, at, question.known, ("slw.instituted",)) if each.stands)
    end = next((each.at for each in later if each[:2] > first[:2]), at)
    book = paperwork(question, section, first.at - 1, end, at)
    file = next(each for each in book.workings if each.instituted.position == first.position)
    return file, [each for each in book.documents.values() if each.working is file]


def _latest_working(question: Question, at: int) -> Recorded:
    read, found = question.ledger.read, dict[str, Recorded]()
    for name in question.scope:
        for each in read.history(name, DAWN, at, question.known, ("slw.instituted",)):
            found |= {name: each} if each.stands else {}
    if not found:
        raise NoSuchDocument(f"no single line working had been instituted by {local(at, question.railways.zone)}.")
    if len(found) > 1:
        raise BadInput(f"{len(found)} sections have had a working. Name the working, or one of: {', '.join(found)}.")
    return next(iter(found.values()))


def document_called(question: Question, at: int, serial: str) -> Document:
    read, missing = question.ledger.read, NoSuchDocument(f"there is no document {quoted(serial)}. {_LISTED}")
    if not (match := _SERIAL.fullmatch(serial.strip())):
        raise NoSuchDocument(f"{quoted(serial)} is not a serial number, such as 2414-000023. {_LISTED}")
    kind, position = match[1].upper(), int(match[2])
    event = read.entry(position).event if 0 < position <= question.known else None
    if not isinstance(event, MessageRecorded) or event.message.type not in PAPER:
        raise missing
    made = message_called(replace(question, sections=None), event.message.id, event.message.source or "")
    name = next(iter(sections_hearing(question, made)))
    if name not in question.scope:
        raise missing
    _require_standing(question, made, at, f"entry {position}")
    for document in paperwork(question, name, made.at - 1, made.at, at).documents.values():
        if (document.kind, document.made.position) == (kind, position):
            return document
    raise missing


def _require_standing(question: Question, made: Recorded, at: int, what: str) -> None:
    if made.refused:
        raise NoSuchDocument(f"{what} was a request, and was refused, so no form came of it.")
    if made.struck_by:
        hint = f"--known-entry {made.struck_by - 1} shows the record as it stood before that."
        raise NoSuchDocument(f"{what} was struck through by entry {made.struck_by}. {hint}")
    if made.at > at:
        raise NoSuchDocument(f"{what} dates from {local(made.at, question.railways.zone)}. Choose a later time.")


def document_data(question: Question, document: Document) -> Data:
    words, face, content_hash = wording(document), document.face, sha256(as_bytes(document.content)).hexdigest()
    first = document.working.instituted.message if document.working else None
    return {
        "serial": document.serial,
        "kind": document.kind,
        "title": words.title,
        "under": words.under,
        "copy": _whose(document),
        "copy_of": document.original and document.original.serial,
        "section": document.plan.id,
        "working": first and first.id,
        "working_source": first and first.source,
        "location": document.location,
        "holder": document.holder,
        "made": question.local(document.made.at),
        "delivered_by": document.made.message.by if isinstance(document.made.message, FormIssued) else None,
        "status": _status(document),
        "open": _is_open(document),
        "wording": words.paragraphs,
        "fields": [{"label": label, "value": value} for label, value in words.fields.items()],
        "makers": [_signature(question, each, content_hash) for each in document.makers],
        "signed_by": words.signed_by,
        "signatures": [_signature(question, each, content_hash) for each in document.signatures],
        "face": face and {"word": face.word, **_act(question, face.entry)},
        "lapsed": document.lapsed and {"why": _why_lapsed(document.lapsed), **_act(question, document.lapsed)},
        "sign": _to_sign(document),
        "content": document.content,
        "content_hash": content_hash,
        "position": document.made.position,
        "entry_hash": leaf_hash(document.made.state).hex(),
    }


def _act(question: Question, entry: Recorded) -> Data:
    return {"by": entry.message.by, "time": question.local(entry.at), "position": entry.position}


def _signature(question: Question, signature: Signature, content_hash: str) -> Data:
    """A late report or a correction can change a form under a signature, which must then not seem to vouch for it."""
    entry = signature.entry
    signed, cautions = envelope(entry.state)["event"].get("signed"), [signature.void]
    if signed is None:
        cautions.append("It is bound to no content: this form was not on record when the signature was.")
    elif signed != content_hash:
        cautions.append(f"It was given to OTHER CONTENT, with the hash {signed}.")
    return {
        "act": signature.act,
        "name": entry.message.by,
        "location": getattr(entry.message, "location", None),
        "time": question.local(entry.at),
        "position": entry.position,
        "signed": signed,
        "caution": " ".join(filter(None, cautions)) or None,
    }


def _whose(document: Document) -> str:
    if document.holder:
        return f"Copy for the {document.post}"
    if document.kind in ("2414", "2415"):
        return "Pilot's copy" if document.kind == "2414" else "Original order"
    return f"Train {document.content['train']}"


def _is_signed_for(document: Document) -> bool:
    """Form 2414 is signed for on the pilot's copy, and form 2415 on itself."""
    if document.kind == "2414" and document.original:
        given = [each.entry.message for each in document.original.signatures]
        return any((each.by, getattr(each, "location", None)) == (document.holder, document.location) for each in given)
    return bool(document.signatures)


def _why_lapsed(entry: Recorded) -> str:
    match entry.message:
        case SlwCancelled():
            return "working cancelled"
        case FormSigned(form="2415"):
            return "cancellation acknowledged"
        case PilotRelieved():
            return "pilot relieved"
        case SlwInstituted():
            return "later working instituted"
    return "written out afresh"


def _status(document: Document) -> str:
    if document.face:
        return document.face.word.lower()
    if document.kind == "2415" and (not document.holder or document.signatures or not document.lapsed):
        if document.holder:
            return "acknowledged" if document.signatures else "not acknowledged"
        return "awaits acknowledgement" if document.awaited else "acknowledged by all"
    if document.lapsed:
        return f"{_why_lapsed(document.lapsed)}; not withdrawn"
    if document.kind == "2414":
        return "in force" if not document.holder or _is_signed_for(document) else "in force; not signed for"
    return "issued" if document.kind == "DRA" or not _to_sign(document) else "issued; awaits signature"


def _is_open(document: Document) -> bool:
    """Whether it is in force, or still wants acknowledging."""
    if document.face or document.lapsed:
        return False
    return document.kind != "2415" or (not document.signatures if document.holder else bool(document.awaited))


def _to_sign(document: Document) -> Data | None:
    """The message that would next sign it. A form 2414 stays open to a relieving signaller's countersignature."""
    content = document.content
    done = {each.act for each in (*document.makers, *document.signatures) if not each.void}
    fields: Data | None = None
    if document.holder:
        fields = {"type": "form.signed", "form": document.kind, "location": document.location}
    elif document.kind == "2414" and AS_PILOT not in done:
        fields = {"type": "pilot.signed"}
    elif document.kind == "AMA" and not done:
        fields = {"type": "authority.read_back", "authority": content["authority"]}
    elif document.kind == "TA" and "Repeated back" not in done:
        fields = {"type": "relief.repeated", "train": content["train"]}
    elif document.kind in ("TA", "WI") and "Signed for" not in done:
        paper = "train_authority" if document.kind == "TA" else "written_instruction"
        fields = {"type": "relief.signed", "train": content["train"], "document": paper}
    return {**fields, "section": document.plan.id} if fields and _is_open(document) else None


def flat(data: Data) -> Data:
    """For a table or a spreadsheet."""
    kept = {name: value for name, value in data.items() if isinstance(value, str | int | None)}
    for name in ("face", "lapsed", "sign", "signed_by"):
        kept.pop(name, None)
    signatures = (*data["makers"], *data["signatures"])
    return kept | {"signatures": [f"{each['name'] or 'unnamed'} {each['time']}" for each in signatures]}
