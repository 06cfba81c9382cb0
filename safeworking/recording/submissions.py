"""Messages that come one or a few at a time, and are each owed an answer."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from pydantic_core import to_json

from domain.errors import BadInput, Problem
from domain.messages.base import Message
from domain.messages.codec import MAX_MESSAGE_BYTES, canonical, parse
from domain.messages.records import Correction
from domain.railway import Placed, Railways
from domain.recorded import Recorded
from domain.times import localised, moment
from safeworking.answers import Answer, Submission
from safeworking.recording.corrections import drawn_by_correction
from safeworking.recording.identity import Identity, require_same, require_strikable
from safeworking.recording.writer import Writer


class Prepared(NamedTuple):
    placed: Placed
    submission: Submission
    claimed: datetime | None

    @property
    def identity(self) -> Identity:
        return self.placed.message.id, self.placed.message.source

    @property
    def timed_here(self) -> bool:
        return self.submission.live and self.placed.message.request


def prepare(submission: Submission, railways: Railways, now: int) -> Prepared:
    given, claimed = submission.message, None
    if isinstance(given, Message):
        message = given
    elif submission.live and isinstance(given, Mapping) and given.get("request") and given.get("time") is None:
        message = parse({**given, **_by_the_clock(now, railways)})
        if not message.request:
            raise BadInput(Problem("is missing. A report must say when it happened.", "time"))
        return Prepared(_admitted(message, railways, live=True), submission, None)
    else:
        message = parse(given)
    if submission.live and message.request:
        claimed = localised(message.time, railways.zone)
        message = message.model_copy(update=_by_the_clock(now, railways))
    return Prepared(_admitted(message, railways, live=submission.live), submission, claimed)


def _by_the_clock(now: int, railways: Railways) -> dict[str, Any]:
    """The service's own time is exact, however the sender wrote theirs."""
    return {"time": moment(now, railways.zone), "precision": "second"}


def _admitted(message: Message, railways: Railways, *, live: bool) -> Placed:
    placed = railways.place(message)
    # With no gate to fail it would be accepted, and someone is waiting to act on the answer.
    if live and message.request and (why := railways.unread(placed)):
        raise BadInput(Problem(f"{why}, and it cannot be allowed. Check the section.", "section"))
    if len(canonical(placed.message)) > MAX_MESSAGE_BYTES:
        raise BadInput(f"a message may be {MAX_MESSAGE_BYTES // 1024} KiB at most. Shorten it.")
    return placed


def provenance(recorder: str | None) -> bytes:
    return b',"recorder":%b' % to_json(recorder) if recorder else b""


def record_correction(
    writer: Writer[Any], placed: Placed, more: bytes, live: bool, *, wait: bool = False
) -> int | None:
    """Records a correction. With `wait`, one whose entry has not come yet is left for later."""
    correction = placed.message
    assert isinstance(correction, Correction)
    writer.flush()
    target = writer.reader.message(correction.strikes, correction.strikes_source)
    if target is None and wait:
        return None
    require_strikable(correction, target.message if target else None, bool(target and target.struck_by))
    assert target
    route = writer.live.railways.place(target.message).route
    # Kept in its entry's own stream, so that a section's extract has its corrections and nobody else's.
    beside = placed._replace(route=placed.route._replace(stream=route.stream))
    position, _ = writer.record(beside, b'%b,"strikes":%d' % (more, target.position), live)
    writer.strike(target, route, position)
    for name in route.sections if live else ():
        writer.raise_all(drawn_by_correction(writer.live.railways, name, correction, writer.appender.now, target.stamp))
    return position


class Batch:
    """Checks every submission before it records any, so that a bad one leaves nothing to undo."""

    def __init__(self, writer: Writer[Any], submissions: Sequence[Submission]) -> None:
        self.writer = writer
        self.items: list[Prepared | BadInput] = []
        for submission in submissions:
            try:
                self.items.append(prepare(submission, writer.live.railways, writer.appender.now))
            except BadInput as error:
                self.items.append(error)
        messages = [item.placed.message for item in self.items if isinstance(item, Prepared)]
        ids = {m.id for m in messages} | {m.strikes for m in messages if isinstance(m, Correction)}
        self.known = writer.reader.already_recorded(ids) if ids else {}
        self._check_identities()

    def _check_identities(self) -> None:
        fresh: dict[Identity, Message] = {}
        struck = {identity for identity, recorded in self.known.items() if recorded.struck_by}
        for number, item in enumerate(self.items):
            if isinstance(item, BadInput):
                continue
            message = item.placed.message
            try:
                if earlier := self.known.get(item.identity):
                    require_same(earlier.message, message, f"in entry {earlier.position}", any_time=item.timed_here)
                elif item.identity in fresh:
                    require_same(fresh[item.identity], message, "earlier in this batch", any_time=item.timed_here)
                else:
                    if isinstance(message, Correction):
                        target = (message.strikes, message.strikes_source)
                        found = self.known[target].message if target in self.known else fresh.get(target)
                        require_strikable(message, found, target in struck)
                        struck.add(target)
                    fresh[item.identity] = message
            except BadInput as error:
                self.items[number] = error

    def record(self) -> list[Answer | BadInput]:
        answers: dict[Identity, Answer] = {}
        results: list[Answer | BadInput] = []
        for item in self.items:
            if isinstance(item, BadInput):
                results.append(item)
            elif item.identity in answers:
                results.append(answers[item.identity]._replace(repeat=True))
            elif item.identity in self.known:
                results.append(self._first_answer(self.known[item.identity]))
            else:
                results.append(answers.setdefault(item.identity, self._record(item)))
        return results

    def _record(self, item: Prepared) -> Answer:
        placed, (_, recorder, live), claimed = item
        more = b',"live":true' if live else b""
        more += b',"claimed":%b' % to_json(claimed) if claimed else b""
        more += provenance(recorder)
        if isinstance(placed.message, Correction):
            return Answer(placed.message, record_correction(self.writer, placed, more, live), accepted=True)
        position, refusals = self.writer.record(placed, more, live)
        return Answer(placed.message, position, not refusals, refusals=refusals)

    def _first_answer(self, first: Recorded) -> Answer:
        found = self.writer.reader.findings_on(first) if first.refused else []
        refusals = [finding for finding in found if finding.verdict == "refused"]
        return Answer(first.message, first.position, not first.refused, repeat=True, refusals=refusals)
