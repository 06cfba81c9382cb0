"""Records an intake's messages in a ledger."""

from adapters.importers.pipeline.ingest_in_halves import ingest_in_halves
from adapters.importers.pipeline.intake import Intake
from adapters.ledger.ledger import Ledger
from domain.events.imports import FileImported
from safeworking.answers import Ingested


def ingest(intake: Intake, ledger: Ledger, recorder: str) -> Ingested:
    """All of them or, on bad input, none."""
    if intake.has_captures:
        intake.earlier = [heard for _, note in ledger.notes(FileImported) for heard in note.heard]
    return ingest_in_halves(intake, ledger, recorder) or intake.run(
        lambda incoming: ledger.ingest(intake.files(), incoming, recorder, intake.reject)
    )
