"""Judges an intake's messages, and keeps nothing."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from adapters.importers.pipeline.audit_in_halves import audit_in_halves
from adapters.importers.pipeline.intake import JSON, Intake
from adapters.importers.pipeline.origins import Origins
from adapters.ledger.incoming import Incoming
from domain.railway import Railways
from safeworking.auditing import Audit, Findings, HasCorrections, Judging

JUDGED_TOGETHER = 10_000

Watch = Callable[[Iterator[Incoming]], Iterator[Incoming]]


def audit(intake: Intake) -> Audit:
    if all(part.format == JSON for part in intake.parts):
        return _judged(intake, iter)
    with closing(Origins()) as origins:
        done = _judged(intake, origins.noting)
        found = origins.of(finding.message[1:] for finding in done.findings)
    names = [Path(part.name).name for part in intake.parts]
    names = names if len(set(names)) == len(names) else [part.name for part in intake.parts]
    return done._replace(origins={identity: f"{names[file]}:{line}" for identity, (file, line) in found.items()})


def _judged(intake: Intake, watch: Watch) -> Audit:
    try:
        return audit_in_halves(intake) or intake.run(lambda incoming: _in_memory(intake.railways, watch(incoming)))
    except HasCorrections:
        return _through_a_ledger(intake, watch)


def _in_memory(railways: Railways, incoming: Iterator[Incoming]) -> Audit:
    judging, judged = Judging(railways), 0
    while block := [item.placed for item in islice(incoming, JUDGED_TOGETHER)]:
        judging.judge(block)
        judged += len(block)
    judging.finish()
    return Audit.of(judging.findings, judging.network.sections.values(), judged, judging.span)


def _through_a_ledger(intake: Intake, watch: Watch) -> Audit:
    """A correction reaches back in time, and leaves the answers to requests alone. Only the ledger does both."""
    from adapters.ledger.ledger import Ledger

    layout = intake.railways.latest.layout
    with (
        tempfile.TemporaryDirectory(prefix="safeworking-") as folder,
        Ledger.create(str(Path(folder, "audit.db")), layout) as ledger,
    ):
        done = intake.run(lambda incoming: ledger.ingest(intake.files(), watch(incoming), on_bad=intake.reject))
        findings = Findings()
        findings.add(raised.finding for raised in ledger.read.findings())
        sections = [ledger.read.section_at(name, ledger.read.head().horizon) for name in intake.railways.sections]
        return Audit.of(findings, sections, done.recorded, ledger.read.span())
