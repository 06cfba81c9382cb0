"""Reports on the record itself: what came late or was corrected, who signed what, and where telemetry is missing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from domain.errors import BadInput
from domain.forms import SIGNING
from domain.messages import TYPES
from domain.messages.codec import names_in
from domain.messages.equipment import FeedLost
from domain.plan import Plan
from domain.recorded import Recorded
from domain.times import DAWN, MINUTE, NEVER, SECOND, span
from safeworking.entries import envelope
from safeworking.queries.messages import history, status
from safeworking.queries.question import Question

LATE = 5 * MINUTE
_SIGNED = ("slw.ended", "duty.started", "duty.ended", "entry.struck")
_TELEMETRY = ("track.", "signal.cleared", "signal.replaced", "points.detected", "control.detected")


def late_rows(question: Question) -> Iterator[dict[str, Any]]:
    """A live entry is late by the clock. One from a file is late if the record had already gone past it."""
    read = question.ledger.read
    for recorded in history(question):
        delay = (recorded.recorded if recorded.live else recorded.horizon) - recorded.at
        if (delay > LATE or recorded.struck_by) and question.named_by([recorded.message]):
            stored = read.stored(recorded.struck_by) if recorded.struck_by else None
            correction = envelope(stored)["event"]["message"] if stored else {}
            how = f"entered {span(delay)} {'late' if recorded.live else 'behind the rest of the record'}"
            struck = f"struck through by {correction.get('by')}: {correction.get('reason')}"
            yield {
                "time": question.local(recorded.at),
                "recorded": question.local(recorded.recorded),
                "position": recorded.position,
                "message": recorded.message.id,
                "said": recorded.message.told(),
                "late_s": delay / SECOND if delay > LATE else None,
                "struck_by": recorded.struck_by,
                "remark": "; ".join([how] * (delay > LATE) + [struck] * bool(correction)),
            }


def signed_rows(question: Question) -> Iterator[dict[str, Any]]:
    if not question.person:
        raise BadInput("this report is about one person. Name them with the person filter.")
    types = [name for name, model in TYPES.items() if model in SIGNING or name in _SIGNED or name.startswith("form.")]
    for recorded in history(question, types):
        if recorded.message.by == question.person:
            event = envelope(recorded.state)["event"]
            yield {
                "time": question.local(recorded.at),
                "position": recorded.position,
                "message": recorded.message.id,
                "type": recorded.message.type,
                "status": status(recorded),
                "recorder": event.get("recorder"),
                "content_sha256": event.get("signed"),
                "said": recorded.message.told(),
            }


@dataclass
class Gap:
    section: str
    lost: Recorded | None  # None: from the start of the record
    silent: set[str]
    resumed: int | None = None
    whole: int | None = None
    # How far it was followed: to the next loss or the end of the period. None: to the end of the record.
    until: int | None = None


def gaps(question: Question) -> Iterator[Gap]:
    """Each loss of a feed that touches the period, and equipment that has never reported."""
    read = question.ledger.read
    for name in question.scope:
        plan = question.railways.plans_of(name)[-1][1]
        losses = [
            recorded
            for recorded in read.history(name, DAWN, question.end, question.known, ["feed.lost"])
            if recorded.stands and isinstance(recorded.message, FeedLost) and recorded.message.section == name
        ]
        for lost, following in zip([None, *losses], [*losses, None], strict=True):
            if following is None or following.at >= question.start:
                gap = _followed(question, plan, lost, following)
                if (gap.whole or NEVER) >= question.start and (lost or gap.silent):
                    yield gap


def _followed(question: Question, plan: Plan, lost: Recorded | None, following: Recorded | None) -> Gap:
    reporting = {name for name, kind in plan.equipment.items() if kind in ("track", "signal", "points", "control")}
    gap, types = Gap(plan.id, lost, reporting), [name for name in TYPES if name.startswith(_TELEMETRY)]
    until = replace(question, sections=(plan.id,), end=following.at if following else question.end)
    gap.until = None if until.end == NEVER else until.end
    for recorded in history(until, types, lost.at if lost else DAWN) if reporting else ():
        if (
            recorded.stands
            and (lost is None or recorded[:2] > lost[:2])
            and (not following or recorded[:2] < following[:2])
        ):
            gap.resumed = gap.resumed or recorded.at
            gap.silent.difference_update(name for _, _, name in names_in(recorded.message))
            if not gap.silent:
                gap.whole = recorded.at
                break
    return gap


def gap_rows(question: Question) -> Iterator[dict[str, Any]]:
    for gap in gaps(question):
        lost, names = gap.lost, sorted(gap.silent)
        silent = ", ".join(names[:12]) + (f" and {len(names) - 12} more" if len(names) > 12 else "")
        if lost is None:
            until = question.local(gap.until)
            said = f"No report from {silent}" if gap.resumed else "No telemetry"
            said += f" from the start of the record to {until}" if until else " anywhere on record"
        else:
            said = f"Feed lost for {span(gap.resumed - lost.at)}" if gap.resumed else "Feed lost, and not resumed"
            said += f" ({reason})" if (reason := getattr(lost.message, "reason", None)) else ""
            said += f"; no report after it from {silent}" if names and gap.resumed else ""
        yield {
            "section": gap.section,
            "lost": question.local(lost.at) if lost else None,
            "message": lost.message.id if lost else None,
            "resumed": question.local(gap.resumed) if lost else None,
            "all_reported": question.local(gap.whole),
            "length_s": (gap.resumed - lost.at) / SECOND if lost and gap.resumed else None,
            "silent": names,
            "gap": said,
        }
