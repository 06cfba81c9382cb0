"""Finds forms and authorities in the ledger as they stood at a time, and gives each as plain data."""

import re
from collections.abc import Iterator
from dataclasses import replace
from hashlib import sha256
from typing import Any

from domain.errors import BadInput, quoted
from domain.events.railway import MessageRecorded
from domain.messages.working import SlwInstituted
from domain.recorded import Recorded
from domain.rules.content import as_bytes
from domain.rules.papers import Document, Signature, WorkingFile
from domain.rules.shelf import shelf, under
from domain.section import Section
from domain.times import DAWN, local
from projections.paperwork import Paperwork, paper_types, papers_by_kind, wording
from safeworking.entries import envelope, leaf_hash
from safeworking.investigating.lookup import identity_of, message_called, sections_hearing
from safeworking.paperwork.skipping_ahead import stepped
from safeworking.queries.question import Question

Data = dict[str, Any]

COLUMNS = ("serial", "made", "section", "title", "copy", "status")
_LISTED = "`safeworking document list` lists them."


class NoSuchDocument(BadInput):
    pass


def paperwork(question: Question, name: str, start: int, end: int, at: int) -> Paperwork:
    """Takes in all that was made from `start` to `end`, and follows it to `at`, or until it can change no more."""
    read, book = question.ledger.read, Paperwork()
    earlier = [each.at for each in read.history(name, DAWN, start, question.known, ("slw.instituted",)) if each.stands]
    for recorded, section in stepped(question, name, min([start, *earlier[-1:]]), at, paper_types()):
        if recorded.stands:
            book.take(section, recorded)
            if len(book.workings) > 1 and book.workings[-2].instituted.at > end and not _holds(section, end):
                break
    return book


def _holds(section: Section, end: int) -> bool:
    """Whether anything made by then is still out."""
    return any(stamp.at <= end for papers in under(section).papers for stamp in papers.still_out(section))


def documents(question: Question, at: int, working: str | None = None) -> Iterator[Document]:
    """Those made in the question's period, section by section, or those of one working."""
    if working is not None:
        found = working_called(question, at, working)[1]
        yield from (each for each in found if question.start <= each.made.at <= question.end)
        return
    for name in question.scope:
        if any(
            book.papers for _, plan in question.railways.plans_of(name) for book in shelf().under(plan.rulebooks).books
        ):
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
    pattern = rf"({'|'.join(map(re.escape, papers_by_kind()))})-(\d{{1,15}})"
    if not (match := re.fullmatch(pattern, serial.strip(), re.ASCII | re.IGNORECASE)):
        raise NoSuchDocument(f"{quoted(serial)} is not a serial number, such as 2414-000023. {_LISTED}")
    kind, position = match[1].upper(), int(match[2])
    event = read.entry(position).event if 0 < position <= question.known else None
    if not isinstance(event, MessageRecorded) or event.message.type not in paper_types():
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
    papers, face = papers_by_kind()[document.kind], document.face
    words, content_hash = wording(document), sha256(as_bytes(document.content)).hexdigest()
    first = document.working.instituted.message if document.working else None
    return {
        "serial": document.serial,
        "kind": document.kind,
        "title": words.title,
        "under": words.under,
        "copy": papers.whose(document),
        "copy_of": document.original and document.original.serial,
        "section": document.plan.id,
        "working": first and first.id,
        "working_source": first and first.source,
        "location": document.location,
        "holder": document.holder,
        "made": question.local(document.made.at),
        "delivered_by": papers.delivered_by(document),
        "status": papers.status(document),
        "open": papers.is_open(document),
        "wording": words.paragraphs,
        "fields": [{"label": label, "value": value} for label, value in words.fields.items()],
        "makers": [_signature(question, each, content_hash) for each in document.makers],
        "signed_by": words.signed_by,
        "signatures": [_signature(question, each, content_hash) for each in document.signatures],
        "face": face and {"word": face.word, **_act(question, face.entry)},
        "lapsed": document.lapsed and {"why": papers.why_lapsed(document.lapsed), **_act(question, document.lapsed)},
        "sign": papers.to_sign(document),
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


def flat(data: Data) -> Data:
    """For a table or a spreadsheet."""
    kept = {name: value for name, value in data.items() if isinstance(value, str | int | None)}
    for name in ("face", "lapsed", "sign", "signed_by"):
        kept.pop(name, None)
    signatures = (*data["makers"], *data["signatures"])
    return kept | {"signatures": [f"{each['name'] or 'unnamed'} {each['time']}" for each in signatures]}
