"""Holds each bundle's statement to the whole ledger, which shows what a bundle alone cannot."""

from collections.abc import Iterator

from adapters.evidence.bundle.archive import ENTRIES, OPENING, digest_of
from adapters.evidence.bundle.selection import Selection
from adapters.ledger.reader import Reader
from domain.events.evidence import BundleContents, ExportMade, SectionSealed
from domain.findings import RULES_VERSION
from safeworking.entries import decode
from safeworking.recording.adoption import latest_of, other_versions


def false_statements(reader: Reader) -> Iterator[tuple[int, str]]:
    for position, _, state in reader.stream_entries(ExportMade.stream):
        event = decode(state, position).event
        if isinstance(event, ExportMade) and event.bundle and (fault := _fault(reader, event.bundle, position)):
            yield position, f"it vouches for a bundle {fault}."


def _fault(reader: Reader, stated: BundleContents, position: int) -> str | None:
    seal = reader.entry(stated.seal).event if 0 < stated.seal < position else None
    if not isinstance(seal, SectionSealed):
        return "that has no seal"
    right = Selection(reader, seal, stated.seal)
    if stated.files.get(ENTRIES) != digest_of(state + b"\n" for _, state in right.entries()):
        return "whose entries are not the section's record for its period"
    if (stated.until, stated.reached, stated.shared) != (right.until, right.reached, right.shared):
        return "that misstates how far it judges, or how much it withholds"
    if stated.rulebooks != right.rulebooks:
        return "that misstates which rulebooks judged it"
    same_rules = stated.rules_version == RULES_VERSION and not other_versions(latest_of(stated.rulebooks))
    if same_rules and stated.files.get(OPENING) != digest_of(iter([right.opening()])):
        return "whose opening state is not what the section's history gives"
    return None
