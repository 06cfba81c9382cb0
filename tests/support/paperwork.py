"""Workings with every kind of paper in them, and a reader for the PDFs that they print."""

import io

from pypdf import PdfReader

from safeworking.investigating.lookup import moment_of
from safeworking.paperwork.forms import document_data, documents
from safeworking.queries.question import ask

INSTITUTED = """
    duty.started by=sig-alder role=signaller location=ALDER
    duty.started by=sig-cedar role=signaller location=CEDAR
    duty.started by=tc-1 role=train_controller
    slw.instituted id=working blocked_line=down-main location=CEDAR pilot=pilot-1 signals=[A5,C2] by=sig-cedar
"""
SIGNED = f"""{INSTITUTED}
    form.issued form=2414 location=CEDAR to=sig-cedar by=pilot-1
    form.signed id=cedar-signed form=2414 location=CEDAR by=sig-cedar
    form.issued id=delivered form=2414 location=ALDER to=sig-alder by=pilot-1
    form.signed form=2414 location=ALDER by=sig-alder
"""
RELIEF = f"""{SIGNED}
    train.entered line=up-main location=CEDAR train=8302 pilot=pilot-1
    train.disabled train=8302 place="km 41.2" length_metres=620 by=driver-1
    relief.authorised train=R1 disabled=8302 location=CEDAR destination=ALDER by=tc-1
    relief.instructed train=R1 disabled=8302 by=tc-1
"""
CONTROLLED = """
    duty.started by=nc-1 role=network_controller
    slw.instituted id=working blocked_line=down-main by=nc-1
    authority.issued authority=M1 train=2201 location=DUNE limit=FERN by=nc-1 route=main points=[] signals=[DU4]
"""
AWKWARD = "Tūhoe <b>&amp; Māui</b> <img src='x'/> =1+1"


def papers(ledger, at=None, working=None, **asked):
    question = ask(ledger, **asked)
    return [document_data(question, each) for each in documents(question, moment_of(question, at), working)]


def fields(form):
    return {each["label"]: each["value"] for each in form["fields"]}


def pages(pdf):
    """Each page's text, with its lines run together."""
    content = pdf if isinstance(pdf, bytes) else pdf.read_bytes()
    return [_text(page) for page in PdfReader(io.BytesIO(content)).pages]


def _text(page):
    pieces = []
    page.extract_text(visitor_text=lambda text, *_: pieces.append(text))
    return " ".join(" ".join(pieces).split())
