"""A ledger, opened from Python."""

import os
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from datetime import date, datetime
from typing import Any, NoReturn, Self, TypedDict, Unpack

from eventsourcing.application import Application, LocalNotificationLog

from domain.errors import BadInput, unknown_name
from domain.messages.codec import as_data
from domain.recorded import Recorded
from safeworking import bootstrap
from safeworking.answers import Submission
from safeworking.api.files import File, Files, IngestResult, Progress, each_path, ingest
from safeworking.api.results import Answer, Event, Fact, Finding, Verification
from safeworking.investigating.explaining import explain
from safeworking.investigating.lookup import known_of, moment_of
from safeworking.investigating.state import state_rows
from safeworking.queries.findings import finding_rows
from safeworking.queries.messages import MessageRows, matching
from safeworking.queries.question import Question, ask
from safeworking.reading import Reading
from safeworking.recording.drawn import drawn_by
from safeworking.repository import SectionRepository

# A time with no offset is the layout's local time. Text may be in any form that the commands take.
Time = str | datetime | date


class Filters(TypedDict, total=False):
    """As the options of `safeworking findings` and `safeworking events`. `start` and `end` are --from and --to."""

    start: Time | None
    end: Time | None
    section: str | None
    location: str | None
    train: str | None
    person: str | None
    equipment: str | None
    type: str | None
    rule: str | None
    verdict: str | None
    known_at: Time | None


class OpenLedger:
    """Safe to share between threads. Other processes may have the same ledger open."""

    def __init__(self, ledger: "bootstrap.Ledger") -> None:
        self._ledger = ledger

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._ledger.__exit__(kind, error, trace)

    def close(self) -> None:
        self._ledger.close()

    def submit(self, message: Mapping[str, Any], *, dry_run: bool = False, recorder: str | None = None) -> Answer:
        """Records one message as the live service would: a request is judged now, and needs no `time`.

        What is answered is on disk. `recorder` is who sent it, and is otherwise this account. Raises `BadInput`.
        """
        ledger = self._ledger
        answer = ledger.submit(Submission(message, recorder or bootstrap.account()), dry_run=dry_run)
        railways, said = ledger.railways, answer.message
        return Answer(
            id=said.id,
            source=said.source,
            time=said.time.astimezone(railways.zone),
            accepted=answer.accepted,
            refusals=[Finding.of(row) for row in answer.data(railways.zone)["refusals"]],
            findings=[Finding.of(each.row(railways.zone)) for each in drawn_by(ledger, answer)],
            unchecked=railways.unread(railways.place(said)),
            position=answer.position,
            repeat=answer.repeat,
        )

    def ingest(
        self,
        files: Files,
        reading: Reading | None = None,
        *,
        recorder: str | None = None,
        progress: Progress = nullcontext,
    ) -> IngestResult:
        """Records history from files of any format: all of it or, on `BadInput`, none."""
        return ingest(self._ledger, files, reading, recorder or bootstrap.account(), progress)

    def findings(self, **filters: Unpack[Filters]) -> list[Finding]:
        """Those that stand, in order of time."""
        return [Finding.of(row) for row in finding_rows(self._ask(filters))]

    def events(self, **filters: Unpack[Filters]) -> Iterator[Event]:
        """The recorded messages in order of time, refused and struck ones too. Read them before closing the ledger."""
        question = self._ask(filters)
        rows = MessageRows(question)
        return (_event(recorded, rows) for recorded in matching(question))

    def state(self, at: Time | None = None, *, section: str | None = None, known_at: Time | None = None) -> list[Fact]:
        """The railway at a moment, or now. `known_at` leaves out all that was recorded after a time."""
        question = self._ask({"section": section, "known_at": known_at})
        return [Fact.of(row) for row in state_rows(question, moment_of(question, _typed(at)))]

    def explain(self, id: str, *, source: str | None = None) -> dict[str, Any]:
        """Each condition behind a finding or a message, as `GET /v1/explanation` gives it."""
        return explain(self._ask({}), id, source)

    def checkpoint(self) -> str:
        """Signs the whole ledger, and gives the note for someone else to keep."""
        return bootstrap.sign(self._ledger)

    @property
    def application(self) -> Application[str]:
        """The ledger as the eventsourcing library knows it."""
        return self._ledger

    @property
    def repository(self) -> SectionRepository:
        return self._ledger.repository

    @property
    def notification_log(self) -> LocalNotificationLog:
        return self._ledger.notification_log

    def save(self, *objs: Any, **kwargs: Any) -> NoReturn:
        """Raises `Unsupported`, which says what to use."""
        self._ledger.save(*objs, **kwargs)

    def take_snapshot(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Raises `Unsupported`, which says what to use."""
        self._ledger.take_snapshot(*args, **kwargs)

    def _ask(self, filters: Mapping[str, object]) -> Question:
        if unknown := [name for name in filters if name not in Filters.__annotations__]:
            raise BadInput(unknown_name("filter", unknown[0], Filters.__annotations__))
        typed = {name: _typed(value) for name, value in filters.items()}
        known = known_of(self._ledger, typed.pop("known_at", None))
        return ask(self._ledger, known=known, within=None, **typed)


def open_ledger(db: File) -> OpenLedger:
    """`db` is a SQLite file, or a postgresql:// URL. Use it in a `with` block."""
    ledger = bootstrap.open_ledger(os.fspath(db))
    with ledger.closed_on_failure():
        ledger.read.rulebooks_adopted()  # says at once if one is missing
    return OpenLedger(ledger)


def create_ledger(db: File, layout: File) -> OpenLedger:
    """As `safeworking init`: a new ledger, with its layout as the first entry, and its signing key."""
    return OpenLedger(bootstrap.create_ledger(os.fspath(db), bootstrap.read_layout(os.fspath(layout))))


def verify(db: File, *, checkpoints: Files = (), keys: Files = (), rejudge: bool = False) -> Verification:
    """As `safeworking verify`. `checkpoints` are files kept elsewhere. `keys` are public keys, or their files."""
    report = bootstrap.verify(os.fspath(db), each_path(checkpoints), each_path(keys), rejudge=rejudge)
    damage = [*map(str, report.damage), *([f"And {report.unlisted:,} more."] if report.unlisted else [])]
    return Verification(not damage, damage, report.cautions, report.size, report.signed)


def _typed(value: object) -> str | None:
    return None if value is None else value.isoformat() if isinstance(value, date) else str(value)


def _event(recorded: Recorded, rows: MessageRows) -> Event:
    message, row = recorded.message, rows(recorded)
    fields = {name: value for name, value in as_data(message).items() if name not in ("id", "source", "type", "time")}
    same = {name: row[name] for name in ("said", "status", "position", "recorder", "struck_by", "origin")}
    time, when_recorded = (datetime.fromisoformat(row[name]) for name in ("time", "recorded"))
    return Event(message.id, message.source, message.type, time, fields, recorded=when_recorded, **same)
