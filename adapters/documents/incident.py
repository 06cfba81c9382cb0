"""The incident report: one section through one period, pinned to a signed checkpoint."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from hashlib import sha256
from itertools import islice

from adapters.documents import incident_parts as parts
from adapters.documents.export import Export
from adapters.documents.incident_parts import Incident
from adapters.documents.report import Block, Part, Prose, Report, Row, Table
from adapters.evidence.checkpoints import key_for, verifier_keys
from adapters.evidence.signing import record_export
from adapters.ledger.ledger import Ledger
from domain.errors import BadInput, quoted, unknown_name
from domain.events.imports import FileImported
from domain.times import local
from projections.drawing.svg import legible
from safeworking.investigating.lookup import Data, moment_of, one_section, period_of
from safeworking.investigating.narration import replay_rows

MEDIA_TYPES = {"html": "text/html; charset=utf-8", "pdf": "application/pdf"}
MOST_MESSAGES = 3000
MOST_MOMENTS = 20
LONGEST_TITLE = 200


def incident_report(
    ledger: Ledger,
    typed: Mapping[str, str | None],
    by: str,
    form: str,
    *,
    known: int | None = None,
    within: Collection[str] | None = None,
    title: str | None = None,
    moments: Sequence[str] = (),
) -> bytes:
    """`typed` has `section`, `start` and `end`. `moments` are further times to draw. The export is itself recorded."""
    if form not in MEDIA_TYPES:
        raise BadInput(unknown_name("report format", form, MEDIA_TYPES))
    if len(title or "") > LONGEST_TITLE or len(moments) > MOST_MOMENTS:
        raise BadInput(f"a report takes a title of {LONGEST_TITLE} characters and {MOST_MOMENTS} moments, at most.")
    export = Export(ledger, "incident report", typed, by, known=known, within=within)
    report = report_of(export, title, moments)
    if form == "pdf":
        from adapters.documents.report_pdf import report_pdf as render
    else:
        from adapters.documents.report_html import report_html as render
    content = render(report)
    details: Data = {**export.filters, "format": form, "known": export.question.known}
    record_export(ledger, by, export.what, export.checkpoint, details, sha256(content).hexdigest())
    return content


def report_of(export: Export, title: str | None, moments: Sequence[str]) -> Report:
    question, zone = export.question, export.question.railways.zone
    name, (start, end) = one_section(question), period_of(question)
    told = list(islice(replay_rows(question), MOST_MESSAGES + 1))
    if len(told) > MOST_MESSAGES:
        full = local(told[-1]["at"], zone, whole=True)
        raise BadInput(f"a report tells {MOST_MESSAGES:,} messages at most, and is full by {full}. Shorten the period.")
    chosen = {text: moment_of(question, text) for text in moments}
    if outside := [text for text, at in chosen.items() if not question.start <= at <= question.end]:
        raise BadInput(f"the moment {quoted(outside[0])} is outside the period. Widen the period, or leave it out.")
    incident = Incident(question, name, start, end, told)
    return Report(
        legible(title or "").strip() or f"Incident report: {incident.closing.plan.section.name}",
        f"{question.railways.at(end).layout.network}, {local(start, zone)} to {local(end, zone)}",
        [
            Part("Summary", list(parts.summary(incident, export.by))),
            Part("Timeline", list(parts.timeline(incident))),
            Part("The railway at key moments", list(parts.diagrams(incident, chosen.values()))),
            Part("Time and distance", list(parts.time_and_distance(incident))),
            Part("Findings", list(parts.findings(incident))),
            Part("Forms and authorities", list(parts.forms(incident))),
            Part("Gaps in the record", list(parts.gaps(incident))),
            Part("What this report rests on", list(_basis(export, incident))),
        ],
        f"Entries 1 to {question.known}; signed checkpoint {export.mark}",
    )


def _basis(export: Export, incident: Incident) -> Iterator[Block]:
    checkpoint, known = export.checkpoint, export.question.known
    if checkpoint is None:
        yield Prose(f"It reflects entries 1 to {known}. NO SIGNED CHECKPOINT covers them, so nothing vouches for them.")
    else:
        unsigned = f" Entries {checkpoint.size + 1} to {known} are NOT YET SIGNED." * (known > checkpoint.size)
        yield Prose(f"It reflects entries 1 to {known} of the ledger, under this signed checkpoint.{unsigned}")
        yield Prose(checkpoint.note.rstrip(), "verbatim")
        for key in key_for(verifier_keys(export.ledger), checkpoint.size):
            yield Prose("The ledger's public key, which should be checked against a copy obtained in another way:")
            yield Prose(str(key), "verbatim")
        yield Prose(
            "This document is not itself signed. Its SHA-256 is recorded in the ledger. To prove the entries to "
            "someone else, give them an evidence bundle of this section and period."
        )
    origins = {event["origin"]["file"] for event in incident.events.values() if "origin" in event}
    notes = [export.ledger.read.entry(position).event for position in sorted(origins)]
    if files := [Row((note.name, note.sha256)) for note in notes if isinstance(note, FileImported)]:
        yield Table(("File read in", "SHA-256"), (36, 64), files)
    yield Prose(
        "A finding says how the record compares with a rule. It does not say why, or who is to blame. The product is "
        "not an interlocking, is not certified, and is not endorsed by the rulebooks' publishers.",
        "note",
    )
