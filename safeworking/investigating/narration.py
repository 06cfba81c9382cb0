"""A section's or a train's part of the record, in order, with each finding beside its message."""

from collections.abc import Iterator
from dataclasses import replace
from heapq import merge
from itertools import groupby

from domain.errors import BadInput, quoted
from domain.events.railway import MessageRecorded
from domain.findings import Finding
from domain.judging import replay
from domain.messages.equipment import Heartbeat
from domain.messages.records import Correction
from domain.recorded import Recorded
from domain.times import local, span
from projections.narrative import sentence, trains_in
from safeworking.investigating.lookup import Data
from safeworking.queries.findings import standing
from safeworking.queries.messages import history, status
from safeworking.queries.question import Question
from safeworking.queries.reports.record import LATE

COLUMNS = ("time", "id", "status", "said", "remark", "findings")


def replay_rows(question: Question, after: tuple[int, int] | None = None) -> Iterator[Data]:
    """`after` is the `at` and `position` of the last row of the page before."""
    # A train is followed from the start of the period on every page, since findings bring other messages in.
    resumed = replace(question, start=max(question.start, after[0])) if after and not question.train else question
    told = _of_train(question, question.train) if question.train else _with_findings(resumed, history(resumed))
    for recorded, findings in told:
        if not isinstance(recorded.message, Heartbeat) and (after is None or recorded[:2] > after):
            yield _row(question, recorded, findings)


def _row(question: Question, recorded: Recorded, findings: list[Finding]) -> Data:
    message, zone = recorded.message, question.railways.zone
    return {
        "time": question.local(recorded.at),
        "id": message.id,
        "source": message.source,
        "type": message.type,
        "status": status(recorded),
        "said": sentence(recorded),
        "remark": " ".join(_remarks(question, recorded)) or None,
        "findings": [finding.row(zone) for finding in findings],
        "position": recorded.position,
        "at": recorded.at,
        "recorded": question.local(recorded.recorded),
    }


def _remarks(question: Question, recorded: Recorded) -> Iterator[str]:
    if (delay := (recorded.recorded if recorded.live else recorded.horizon) - recorded.at) > LATE:
        yield f"Entered {span(delay)} {'late' if recorded.live else 'behind the rest of the record'}."
    if recorded.struck_by:
        event = question.ledger.read.entry(recorded.struck_by).event
        if isinstance(event, MessageRecorded) and isinstance(correction := event.message, Correction):
            when = local(question.railways.place(correction).at, question.railways.zone)
            yield f"Struck by {correction.by} at {when}: {correction.reason.rstrip('.')}."


def _with_findings(question: Question, told: Iterator[Recorded]) -> Iterator[tuple[Recorded, list[Finding]]]:
    found = standing(replace(question, train=None))
    waiting = next(found, None)
    for at, tied in groupby(told, key=lambda recorded: recorded.at):
        on: dict[tuple[str, str | None], list[Finding]] = {}
        while waiting and waiting.message.at <= at:
            on.setdefault(waiting.message[1:], []).append(waiting)
            waiting = next(found, None)
        yield from ((recorded, on.get((recorded.message.id, recorded.message.source), [])) for recorded in tied)


def _of_train(question: Question, train: str) -> Iterator[tuple[Recorded, list[Finding]]]:
    """What names the train, the tracks under it, and whatever drew a finding that rests on any of those."""
    own: set[tuple[str, str | None]] = set()
    others: set[str] = set()

    def followed(name: str) -> Iterator[Recorded]:
        read = question.ledger.read
        section = read.section_at(name, question.start - 1, question.known)
        if inside := section.state.trains.get(train):
            own.add(inside.entered[1:])
        for recorded in read.history(name, question.start, question.end, question.known):
            message = recorded.message
            trains = trains_in(section, message)
            if recorded.has_effect:
                replay(section, recorded)
                trains |= trains_in(section, message)
            if train in trains or (
                isinstance(message, Correction) and (message.strikes, message.strikes_source) in own
            ):
                own.add((message.id, message.source))
            elif len(others) < 8:
                others.update(trains)
            yield recorded

    merged = merge(*map(followed, question.scope), key=lambda recorded: recorded[:2])
    once = (next(same) for _, same in groupby(merged, key=lambda recorded: recorded.position))
    silent = True
    for recorded, findings in _with_findings(question, once):
        cited = {stamp[1:] for finding in findings for stamp in finding.evidence}
        if own & cited or (recorded.message.id, recorded.message.source) in own:
            silent = False
            yield recorded, findings
    if silent:
        seen = f"Trains named there include {', '.join(sorted(others))}." if others else "No train is named there."
        raise BadInput(f"the record has nothing about train {quoted(train)} in that place and period. {seen}")
