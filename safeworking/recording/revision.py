"""Records a revised layout, and judges again whatever came after it takes effect."""

from typing import Any

from domain.errors import BadInput, Problem
from domain.events.railway import LayoutRecorded
from domain.folding import Folding
from domain.layout import Layout
from domain.occupancy.revision import cannot_carry
from domain.times import DAWN, moment
from safeworking.recording.adoption import adopt
from safeworking.recording.writer import Writer


def revise(writer: Writer[Any], layout: Layout, effective: int, by: str | None) -> int:
    live = writer.live
    before, after = live.railways, live.railways.revised(effective, layout)
    if layout.timezone != before.latest.layout.timezone:
        text = f"the ledger keeps {before.zone} time, and a revision cannot change that. Start a new ledger."
        raise BadInput(Problem(text, "timezone"))
    for recorded in writer.reader.timeline(effective):
        message = recorded.message
        was = before.place(message).route
        try:
            now = after.place(message).route
            fault = "" if now == was or (now.everywhere and was.everywhere) else "it would belong to other sections."
        except BadInput as error:
            fault = str(error)
        if fault:
            raise BadInput(
                f"message {message.id!r} at {moment(recorded.at, before.zone).isoformat()} is on record, and this "
                f"layout cannot take it: {fault} Make the revision take effect after it."
            )
    for name in before.at(effective - 1).plans:
        section = writer.reader.section_at(name, effective - 1)
        if lost := next(cannot_carry(section, after.at(effective).plans.get(name)), None):
            raise BadInput(
                f"this layout has no place for what holds the line when it takes effect: {lost}. "
                "Keep the section's lines, signals and order of ends, or make it take effect when that has gone."
            )
    adopt(writer.appender, writer.reader, after)
    position: int = writer.appender.note(LayoutRecorded(layout=layout, effective=moment(effective, after.zone), by=by))
    live.railways = after
    for name in after.sections:
        live.foldings.setdefault(name, Folding(after.plans_of(name)))
        # A section's first plan reaches back to the start, so a change to that one does too.
        first_plan_stands = name in before.sections and before.plans_of(name)[0][0] < effective
        writer.reopen(name, effective if first_plan_stands else DAWN + 1)
    return position
