"""Judges all of a ledger's history by today's rules, to see what would change or to record it."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from pydantic import ValidationError

from domain.errors import BadInput, Problem
from domain.events.railway import HistoryRejudged
from domain.findings import RULES_VERSION, Finding
from domain.folding import Folding
from domain.validation import complaint
from safeworking.ports import ReaderPort
from safeworking.recording.adoption import adopt
from safeworking.recording.changes import Changes, changes
from safeworking.recording.corrections import on_corrections
from safeworking.recording.writer import Writer


def preview(reader: ReaderPort) -> Iterator[Changes]:
    """Section by section. The record must keep still for `reader` meanwhile."""
    for name in reader.railways().sections:
        derived = chain(_folded(reader, name), on_corrections(reader, name))
        yield changes(derived, reader.folded_findings(name))


def _folded(reader: ReaderPort, name: str) -> Iterator[Finding]:
    folding = Folding(reader.railways().plans_of(name))
    yield from folding.replay(reader.history(name))
    yield from folding.run((), reader.head().horizon)


def act_of(by: str, reason: str, recorder: str | None = None) -> HistoryRejudged:
    """Checks what was typed before the long work starts. `apply` fills the counts in."""
    try:
        return HistoryRejudged(
            rules_version=RULES_VERSION, by=by, reason=reason, recorder=recorder, raised=0, withdrawn=0
        )
    except ValidationError as error:
        raise BadInput(*(Problem(complaint(each, ()), str(each["loc"][0])) for each in error.errors())) from None


def apply(writer: Writer[Any], act: HistoryRejudged, each: Callable[[Changes], None]) -> None:
    """`each` is told of every section in turn. With nothing to change and no old history, nothing is recorded."""
    adopt(writer.appender, writer.reader, writer.live.railways)
    writer.flush()
    for due in preview(writer.reader):
        writer.make(due)
        writer.flush()
        each(due)
    raised, withdrawn = writer.raised.total(), writer.withdrawn
    if raised or withdrawn or writer.live.old_history:
        writer.appender.note(act.model_copy(update={"raised": raised, "withdrawn": withdrawn}))
        writer.live.old_history = None
