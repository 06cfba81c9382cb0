"""The members that are for people. The tables are made from the entries alone, so a checker can make them again."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from adapters.evidence.bundle.archive import EVENTS, FINDINGS, LAYOUTS
from adapters.evidence.bundle.extract import Extract
from adapters.evidence.signed_notes import VerifierKey
from adapters.output.text import printable
from domain.times import moment

README = """\
EVIDENCE BUNDLE

Railway:  {network}
Section:  {section}
Period:   {start} to {end}{working}
As known: {sealed}, at entry {seal} of the ledger
Ledger:   {ledger}

To check it, with no database and no network:

    safeworking bundle verify THIS-FILE --key KEY

KEY is the ledger's public key. Use the one that you were given beforehand, and none that came
with this file. The check shows that every entry is in the signed ledger, that the section's
entries run without a gap, and that the rules give these findings from these events. It then
says what still rests on the exporter's signed word.

To read:
    events.csv      what the section heard in the period, in the order that it is judged
    findings.csv    the findings that stand
    layouts.json    the railway's layout, and each revision

The evidence:
    entries.jsonl   the ledger's entries, byte for byte, ending with the seal
    opening.json    the section's state just before the period
    proof.txt       the hashes that join those entries to the checkpoint
    checkpoint.txt  the signed checkpoint: keep it, to hold the ledger to later
    statement.tlog-proof  the ledger's own record of this export, with each file's digest
    bundle.json     the format's version, and each old key's word for the next

What it reveals besides the period:
    - The layout of the whole railway, in every revision.
    - {own}
    - {shared}
    - The size of the ledger, and from the positions, how busy the rest of it was.
"""
OWN = {
    "period": "The section's state at the start, and its entries from the message before the period's\n"
    "      first to the message after its last, with whatever was recorded between them.",
    "since": "The section's state at the start, and all its entries from the message before the\n"
    "      period up to the seal, since a late report or a correction could be any of them.",
    "all": "All the section's entries, from the start of the ledger to the seal.",
}
HEARD = (
    "Of other sections, only the messages that this one hears too: equipment and boxes at its\n"
    "      boundaries, and what concerns the whole railway. Their findings are not here."
)
EVERY_SHARED = "Every message that any two sections share, whether or not this is one of them."


def readme(extract: Extract, key: VerifierKey) -> bytes:
    seal, zone = extract.seal, extract.railways.zone
    return README.format(
        network=printable(extract.railways.latest.layout.network),
        section=seal.section,
        start=moment(seal.start, zone).isoformat(),
        end=moment(seal.end, zone).isoformat(),
        working=f"\nWorking:  instituted by message {printable(seal.working)}" if seal.working else "",
        sealed=extract.sealed.timestamp.astimezone(zone).isoformat(timespec="seconds"),
        seal=extract.sealed.position,
        ledger=key.name,
        own=OWN[seal.disclose],
        shared=EVERY_SHARED if seal.disclose == "all" else HEARD,
    ).encode()


def tables(extract: Extract) -> dict[str, Iterator[bytes]]:
    """Part of the format: nothing here may depend on wording that a later release could change."""
    layouts = [{"position": at, **json.loads(state)["event"]} for at, state in extract.layout_bytes]
    return {
        EVENTS: _csv(_events(extract)),
        FINDINGS: _csv(_findings(extract)),
        LAYOUTS: iter([json.dumps(layouts, indent=1, ensure_ascii=False).encode()]),
    }


def _csv(rows: Iterable[Iterable[Any]]) -> Iterator[bytes]:
    for row in rows:
        # The apostrophe keeps a spreadsheet from running text as a formula.
        texts = (f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text for text in map(str, row))
        yield (",".join('"' + text.replace('"', '""') + '"' for text in texts) + "\n").encode()


def _events(extract: Extract) -> Iterator[Iterable[Any]]:
    zone = extract.railways.zone
    yield "position", "time", "recorded", "id", "source", "type", "by", "status", "details"
    for each in extract.history(extract.seal.start):
        fields = json.loads(each.state)["event"]["message"]
        del fields["time"]
        status = "refused" if each.refused else "accepted" if fields.pop("request", False) else "reported"
        yield (
            each.position,
            moment(each.at, zone).isoformat(),
            moment(each.recorded, zone).isoformat(),
            *(fields.pop(name, "") for name in ("id", "source", "type", "by")),
            f"struck through by entry {each.struck_by}" if each.struck_by else status,
            json.dumps(fields, ensure_ascii=False),
        )


def _findings(extract: Extract) -> Iterator[Iterable[Any]]:
    yield "position", "time", "message", "rule", "verdict", "explanation", "evidence", "rules_version"
    for finding, position, _ in extract.findings():
        time, evidence = moment(finding.message.at, extract.railways.zone), [stamp.id for stamp in finding.evidence]
        said = (finding.rule, finding.verdict, finding.explanation, ", ".join(evidence), finding.rules_version)
        yield position, time.isoformat(), finding.message.id, *said
