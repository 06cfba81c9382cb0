"""Record the messages of files in the ledger."""

from typing import Any

import click

from adapters.cli.options import account, db_option
from adapters.importers.options import FILE, progress, reading_from, reading_options, say


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@db_option
@reading_options
def command(files: tuple[str, ...], db: str, list_skipped: bool, **options: Any) -> None:
    """Records the files' messages: all of them or, on bad input, none. What is recorded already changes nothing.

    It reads the same formats as `audit`. Exits 0 once all is recorded, whatever it found, and 2 on bad input.

    \b
    Example:
      safeworking ingest monday.jsonl register.xlsx
      safeworking ingest capture.jsonl.gz --td-bits DY=derby.sop
    """
    from adapters.evidence.signing import checkpoint_after_ingest
    from adapters.importers import summary
    from adapters.importers.ingest_in_halves import ingest_in_halves
    from adapters.importers.intake import Intake
    from adapters.ledger.ledger import Ledger
    from domain.events.imports import FileImported
    from domain.words import counted

    with Ledger.open(db) as ledger, Intake(files, ledger.railways, reading_from(options)) as intake:
        if intake.has_captures:
            intake.earlier = [heard for _, note in ledger.notes(FileImported) for heard in note.heard]
        with progress(intake):
            done = ingest_in_halves(intake, ledger, account()) or intake.run(
                lambda incoming: ledger.ingest(intake.files(), incoming, account(), intake.reject)
            )
        checkpoint_after_ingest(ledger)
        repeats = f"; {done.repeats:,} had been recorded before" if done.repeats else ""
        try:
            say(summary.of_files(intake.accounts, intake.save_rejects(), list_skipped))
        finally:  # even if the rejects cannot be saved, the user must know that the rest went in
            say([f"Recorded {counted(done.recorded, 'message')}{repeats}."])
        if done.recorded:
            say(summary.of_verdicts(done.raised, "Raised"))
        if done.withdrawn:
            say([f"Withdrew {counted(done.withdrawn, 'finding')}."])
