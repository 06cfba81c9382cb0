"""The recorded messages that answer a question."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from heapq import merge
from itertools import groupby
from typing import Any

from domain.events.imports import FileImported
from domain.messages.codec import as_data
from domain.recorded import Recorded
from projections.narrative import exactness
from safeworking.entries import envelope
from safeworking.queries.findings import standing
from safeworking.queries.question import Question

COLUMNS = ("position", "time", "id", "type", "status", "said")
_OWN_COLUMNS = ("id", "source", "type", "time", "request", "by", "section", "location", "train")


def history(question: Question, types: Sequence[str] = (), start: int | None = None) -> Iterator[Recorded]:
    """Every message of the period that the question's sections heard, once each, in order."""
    read, period = question.ledger.read, (question.start if start is None else start, question.end)
    if question.sections is None:
        return read.timeline(*period, question.known, types)
    heard = (read.history(section, *period, question.known, types) for section in question.sections)
    merged = merge(*heard, key=lambda recorded: recorded[:2])
    return (next(same) for _, same in groupby(merged, key=lambda recorded: recorded.position))


def matching(question: Question, after: tuple[int, int] | None = None) -> Iterator[Recorded]:
    """`after` is the time and position of the last message of the page before."""
    found = history(question, question.types, max(question.start, after[0]) if after else None)
    if after:
        found = (recorded for recorded in found if recorded[:2] > after)
    if question.about_names:
        found = (recorded for recorded in found if question.named_by([recorded.message]))
    if question.rules or question.verdict:
        drew = {finding.message[1:] for finding in standing(question)}
        found = (recorded for recorded in found if (recorded.message.id, recorded.message.source) in drew)
    return found if after else question.checked(found)


def status(recorded: Recorded) -> str:
    if recorded.struck_by:
        return "struck through"
    return "refused" if recorded.refused else "accepted" if recorded.message.request else "reported"


class MessageRows:
    """Puts messages in their public form."""

    def __init__(self, question: Question, *, flat: bool = False) -> None:
        """`flat` gives every row the same columns, with the fields of its own type together under `details`."""
        self.question = question
        self.flat = flat
        self._file = lru_cache(maxsize=256)(self._file_name)

    def __call__(self, recorded: Recorded) -> dict[str, Any]:
        local, event = self.question.local, envelope(recorded.state)["event"]
        fields = as_data(recorded.message) | {"time": local(recorded.at)}
        last = {}  # a column is added at the end, where it moves no other
        if self.flat:
            own = {name: fields.pop(name, None) for name in _OWN_COLUMNS}
            last = {"precision": fields.pop("precision", "second")}
            fields = own | {"details": fields or None}
        origin = event.get("origin")
        return fields | {
            "said": f"{recorded.message.told().rstrip('.')}{exactness(recorded.message)}.",
            "status": status(recorded),
            "position": recorded.position,
            "recorded": local(recorded.recorded),
            "recorder": event.get("recorder"),
            "struck_by": recorded.struck_by,
            "origin": origin and f"{self._file(origin['file'])}, line {origin['line']}",
            **last,
        }

    def _file_name(self, position: int) -> str:
        note = self.question.ledger.read.entry(position).event
        return note.name if isinstance(note, FileImported) else f"entry {position}"


def message_rows(question: Question, *, flat: bool = False) -> Iterator[dict[str, Any]]:
    return map(MessageRows(question, flat=flat), matching(question))
