"""Reads a box's train register, or a whole section's record, from the ledger."""

from collections.abc import Iterator, Mapping
from heapq import merge
from itertools import groupby
from typing import Any

from domain.errors import BadInput
from domain.events.railway import MessageRecorded
from domain.findings import Stamp
from domain.judging import replay
from domain.messages.base import Message
from domain.messages.records import Correction
from domain.recorded import Recorded
from domain.times import DAWN, local
from domain.words import listed
from projections.register import Written, brought_forward, concerns, written, written_types
from safeworking.paperwork.skipping_ahead import stepped
from safeworking.queries.question import Question

Row = dict[str, Any]

COLUMNS = ("time", "train", "direction", "departed", "arrived", "pilot", "by", "entry")
_UNWRITTEN = dict.fromkeys(("by", "struck_by", "struck_at", "struck_reason", "id", "source", "position", "recorded"))


def boxes(question: Question) -> dict[str, list[str]]:
    """Each box that has a register, with the sections that it bounds or lies in."""
    found: dict[str, list[str]] = {}
    for name in question.scope:
        plans = [plan for _, plan in question.railways.plans_of(name)]
        for box in dict.fromkeys(place for plan in plans for place in (*plan.places, *plan.approaches)):
            found.setdefault(box, []).append(name)
    return found


def sections_of(question: Question) -> list[str]:
    """The question's `location` is the box. With none, it is of one section."""
    known, box = boxes(question), question.location
    if box is None and len(question.scope) != 1:
        names = ", ".join(list(known)[:8]) + (", ..." if len(known) > 8 else "")
        raise BadInput(f"a register is of one box, or of one section. Name a section, or a box: {names or 'none'}")
    if box is not None and box not in known:
        raise BadInput(f"{box} is not in {listed(question.scope, 'or')}. Check the box, or leave the section out.")
    return question.scope if box is None else known[box]


def register_rows(question: Question, after: tuple[int, int] | None = None) -> Iterator[Row]:
    """`after` is the time and position of the last row of the page before."""
    sections = sections_of(question)
    start = max(question.start, after[0]) if after else question.start
    for number, name in enumerate(sections if question.start != DAWN else ()):
        # These come before every entry, so they count up to position 0.
        place = (question.start, number - len(sections))
        if (not after or place > after) and (row := _opening(question, name)):
            yield row | {"order": place}
    lines = merge(*(_lines(question, name, start) for name in sections), key=lambda each: each[0][:2])
    for _, same in groupby(lines, key=lambda each: each[0].position):  # a box between two sections hears some twice
        recorded, name, line = next(same)
        if not after or recorded[:2] > after:
            row = _row(question, name, line, recorded.at) | _entry(question, sections, recorded)
            yield row | {"to_the_minute": _to_the_minute(line, recorded.message)}


def public(rows: Iterator[Row]) -> Iterator[Row]:
    return ({name: value for name, value in row.items() if name != "order"} for row in rows)


def _lines(question: Question, name: str, start: int) -> Iterator[tuple[Recorded, str, Written]]:
    def entry_of(stamp: Stamp) -> Message | None:
        found = question.ledger.read.message(stamp.id, stamp.source)
        return found.message if found else None

    for recorded, section in stepped(question, name, start, question.end, written_types()):
        if concerns(section, recorded.message, question.location):
            yield recorded, name, written(section, recorded, entry_of)
        replay(section, recorded)


def _opening(question: Question, name: str) -> Row | None:
    found = brought_forward(question.ledger.read.section_at(name, question.start - 1, question.known))
    if found is None:
        return None
    text = f"Instituted on {name} at {local(found[0], question.railways.zone, whole=True)}, with {found[1]} blocked."
    line = Written("heading", text, "Single line working, brought forward")
    return (
        _row(question, name, line, question.start)
        | {"status": "stands", "findings": []}
        | _UNWRITTEN
        | {"to_the_minute": []}
    )


def _to_the_minute(line: Written, message: Message) -> list[str]:
    """Which of a row's times were written to the minute."""
    departure, arrival = line.departed and (line.entered or message), line.arrived and message
    times = {"time": message, "departed": departure, "arrived": arrival}
    return [column for column, its_message in times.items() if its_message and its_message.precision == "minute"]


def _row(question: Question, name: str, line: Written, at: int) -> Row:
    return {
        "time": question.local(at),
        "box": question.location,
        "section": name,
        "kind": line.kind,
        "heading": line.heading,
        "train": line.train,
        "direction": line.direction,
        "line": line.line,
        "departed": question.local(line.departed),
        "arrived": question.local(line.arrived),
        "pilot": line.pilot,
        "entry": line.text,
    }


def _entry(question: Question, sections: list[str], recorded: Recorded) -> Row:
    message, correction = recorded.message, _correction(question, recorded)
    found = question.ledger.read.findings_on(recorded, question.known)
    grave = (f"{each.verdict} {each.rule}" for each in found if each.verdict != "unproven" and each.section in sections)
    return {
        "status": "struck through" if recorded.struck_by else "refused" if recorded.refused else "stands",
        "findings": list(dict.fromkeys(grave)),
        "by": message.by,
        "struck_by": correction and correction.by,
        "struck_at": correction and correction.time.astimezone(question.railways.zone).isoformat(),
        "struck_reason": correction and correction.reason,
        "id": message.id,
        "source": message.source,
        "position": recorded.position,
        "recorded": question.local(recorded.recorded),
        "order": recorded[:2],
    }


def _correction(question: Question, recorded: Recorded) -> Correction | None:
    event = question.ledger.read.entry(recorded.struck_by).event if recorded.struck_by else None
    return event.message if isinstance(event, MessageRecorded) and isinstance(event.message, Correction) else None


def clock(time: str | None, beside: str | None = None) -> str:
    """The time of day, with its date if that is not the date of the time `beside` it."""
    if time is None:
        return ""
    return time[11:19] if beside and beside[:10] == time[:10] else f"{time[:10]} {time[11:19]}"


def written_time(row: Mapping[str, Any], column: str, beside: str | None = None) -> str:
    """As `clock`, but no more exact than it was written: 06:10, or ~06:08:30 once a clock offset has moved it."""
    text = clock(row[column], beside)
    if column not in row.get("to_the_minute", ()):
        return text
    return text[:-3] if text.endswith(":00") else f"{text[:-8]}~{text[-8:]}"


def margin_note(row: Mapping[str, Any]) -> str:
    """Why an entry does not stand, or what was found against it."""
    if row["status"] == "struck through":
        return f"STRUCK THROUGH by {row['struck_by']} at {clock(row['struck_at'], row['time'])}: {row['struck_reason']}"
    return ", ".join(row["findings"]).upper() or ("REFUSED" if row["status"] == "refused" else "")


def as_read(rows: Iterator[Row]) -> Iterator[Row]:
    """The rows as a table shows them: plain times, a ruled line at each heading, and the margin's note in the text."""
    for row in rows:
        if row["heading"]:
            rule = {column: "=" * max(len(column), 8 * (column in ("departed", "arrived"))) for column in COLUMNS}
            yield rule | {"time": "=" * 19, "entry": f"== {row['heading'].upper()} =="}
        note = margin_note(row)
        times = {name: written_time(row, name, row["time"]) for name in ("departed", "arrived")}
        text = row["entry"] if not note else f"{row['entry']} [{note}]"
        if row["status"] != "stands":  # it must never be read, even for a moment, as something that happened
            text, times = f"[{note}] {row['entry']}", {name: time and f"({time})" for name, time in times.items()}
        yield row | times | {"time": written_time(row, "time"), "entry": text}
