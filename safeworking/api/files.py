"""Judging files, with or without a ledger to keep them in."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any

from domain.coverage import Unchecked
from domain.errors import BadInput, SafeworkingError
from domain.railway import Railways
from domain.words import counted
from safeworking import bootstrap, summary
from safeworking.answers import Ingested
from safeworking.api.results import Finding
from safeworking.auditing import Audit
from safeworking.file_account import Account
from safeworking.reading import Reading

File = str | os.PathLike[str]
Files = File | Iterable[File]
# Stands around the reading, to show how far it has got.
Progress = Callable[[Any], AbstractContextManager[object]]


class AuditResult:
    def __init__(self, audit: Audit, zone: tzinfo, files: list[Account], rejects: list[Path]) -> None:
        self._audit, self._zone = audit, zone
        self.judged: int = audit.judged
        # The rules in force that the record gave no means to check, each with why.
        self.unchecked: list[Unchecked] = audit.unchecked
        # By section, why it could not be told whether trains were kept apart.
        self.blind: dict[str, str] = audit.blind
        # For each file, what was read, skipped and assumed; and where bad rows were set aside.
        self.files, self.rejects = files, rejects

    @cached_property
    def findings(self) -> list[Finding]:
        """In order of time, one for each rule and message."""
        return [Finding.of(row) for row in self.rows()]

    @property
    def verdicts(self) -> Counter[str]:
        return self._audit.findings.counts.verdicts

    def rows(self) -> Iterator[dict[str, Any]]:
        """The findings as `--format jsonl` has them. However many there are, few are in memory."""
        return (finding.row(self._zone) for finding in self._audit.findings)

    @property
    def origins(self) -> dict[tuple[str, str | None], str]:
        """By id and source, the file and row of each finding's message. Empty if all the files are JSON."""
        return self._audit.origins

    def summary(self, *, every_name: bool = False) -> list[str]:
        """What was read, what was not checked and what was found, in sentences."""
        return [*summary.of_files(self.files, self.rejects, every_name), *summary.of_audit(self._audit, self._zone)]


@dataclass(frozen=True)
class IngestResult:
    recorded: int
    # Messages that had been recorded before.
    repeats: int
    # Requests that were refused, findings raised by verdict, and findings withdrawn.
    refused: int
    raised: Counter[str]
    withdrawn: int
    files: list[Account]
    rejects: list[Path]

    def summary(self, *, every_name: bool = False) -> list[str]:
        repeats = f"; {self.repeats:,} had been recorded before" if self.repeats else ""
        return [
            *summary.of_files(self.files, self.rejects, every_name),
            f"Recorded {counted(self.recorded, 'message')}{repeats}.",
            *(summary.of_verdicts(self.raised, "Raised") if self.recorded else ()),
            *([f"Withdrew {counted(self.withdrawn, 'finding')}."] if self.withdrawn else ()),
        ]


class RejectsNotSaved(SafeworkingError):
    """The good rows are on record, as `result` says, but the bad ones could not be written to their file."""

    def __init__(self, why: Exception, result: IngestResult) -> None:
        super().__init__(f"{why.filename}: {why.strerror}." if isinstance(why, OSError) and why.filename else str(why))
        self.result = result


def audit(
    layout: File, files: Files, reading: Reading | None = None, *, progress: Progress = nullcontext
) -> AuditResult:
    """Judges files of any format against a layout, and keeps nothing. Raises `BadInput`."""
    railways = Railways(bootstrap.read_layout(os.fspath(layout)))
    with bootstrap.open_files(_paths(files), railways, reading) as intake:
        with progress(intake):
            done = bootstrap.audit(intake)
        return AuditResult(done, railways.zone, intake.accounts, intake.save_rejects())


def ingest(
    ledger: "bootstrap.Ledger", files: Files, reading: Reading | None, recorder: str, progress: Progress
) -> IngestResult:
    with bootstrap.open_files(_paths(files), ledger.railways, reading) as intake:
        with progress(intake):
            done = bootstrap.ingest(intake, ledger, recorder)
        bootstrap.sign_if_possible(ledger)
        try:
            return _ingested(done, intake.accounts, intake.save_rejects())
        except (OSError, SafeworkingError) as error:
            raise RejectsNotSaved(error, _ingested(done, intake.accounts, [])) from error


def _ingested(done: Ingested, files: list[Account], rejects: list[Path]) -> IngestResult:
    return IngestResult(done.recorded, done.repeats, done.refused, done.raised, done.withdrawn, files, rejects)


def each_path(files: Files) -> list[str]:
    return [os.fspath(each) for each in ([files] if isinstance(files, str | os.PathLike) else files)]


def _paths(files: Files) -> list[str]:
    if not (paths := each_path(files)):  # a pattern that matched nothing must not pass for a clean record
        raise BadInput("no files were given. Name at least one.")
    return paths
