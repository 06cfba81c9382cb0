"""Ledger entries as server-sent events. Each is written out once, however many readers there are."""

from datetime import tzinfo
from typing import Any, NamedTuple

from eventsourcing.persistence import Notification
from pydantic_core import to_json

from adapters.ledger.ledger import Ledger
from domain.events import Event
from domain.events.railway import FindingRaised, FindingWithdrawn, LayoutRecorded, MessageRecorded
from domain.events.reviews import FindingReviewed
from domain.messages.codec import as_data
from domain.railway import Railways
from safeworking.entries import decode
from safeworking.queries import reviews

PAGE = 500
# Entries of any other kind, such as tokens and keys, never reach the feed.
_KINDS = {kind.kind for kind in (MessageRecorded, FindingRaised, FindingWithdrawn, FindingReviewed, LayoutRecorded)}


class Item(NamedTuple):
    position: int
    stream: str
    event: str = ""
    # None for what concerns every section.
    sections: tuple[str, ...] | None = None
    text: bytes = b""


def items_after(ledger: Ledger, position: int) -> list[Item]:
    """The next page of the ledger, with an item for every position."""
    page = ledger.recorder.select_notifications(position + 1, PAGE)
    railways = ledger.railways if page else None  # read after the page, so that it knows every layout in it
    return [_item(ledger, railways, stored) for stored in page if railways]


def _item(ledger: Ledger, railways: Railways, stored: Notification) -> Item:
    if stored.topic not in _KINDS:
        return Item(stored.id, str(stored.originator_id))
    entry = decode(stored.state, stored.id)
    (event, fields), sections = _told(railways.zone, entry.event), audience_of(ledger, railways, entry.event)
    recorded = entry.timestamp.astimezone(railways.zone).isoformat()
    data = to_json({**fields, "position": entry.position, "recorded": recorded, "sections": sections})
    # JSON may hold these as they are, but some readers of lines would break the event at them.
    for mark in ("\x85", "\u2028", "\u2029") if not data.isascii() else ():
        data = data.replace(mark.encode(), b"\\u%04x" % ord(mark))
    text = b"id: %d\nevent: %b\ndata: %b\n\n" % (entry.position, event.encode(), data)
    return Item(entry.position, entry.originator_id, event, sections, text)


def _told(zone: tzinfo, event: Event) -> tuple[str, dict[str, Any]]:
    match event:
        case MessageRecorded(message=message):
            fields = {"id": message.id, "source": message.source, "type": message.type, "message": as_data(message)}
            fields |= {"said": f"{message.told().rstrip('.')}.", "recorder": event.recorder}
            time = message.time.astimezone(zone).isoformat()
            return "message", {**fields, "time": time, "accepted": not event.refused}
        case FindingRaised(finding=finding):
            return "refusal" if finding.verdict == "refused" else "finding", finding.row(zone)
        case FindingWithdrawn(finding=finding):
            return "withdrawal", finding.row(zone)
        case FindingReviewed():
            return "review", event.model_dump(mode="json")
    assert isinstance(event, LayoutRecorded)
    return "layout", {"effective": event.effective}


def audience_of(ledger: Ledger, railways: Railways, event: Event) -> tuple[str, ...] | None:
    """The sections whose readers may see an event. None is all of them."""
    match event:
        case MessageRecorded(strikes=int(position)):
            return audience_of(ledger, railways, ledger.read.entry(position).event)
        case MessageRecorded():
            route = railways.place(event.message).route
            return None if route.everywhere or not route.sections else route.sections
        case FindingRaised() | FindingWithdrawn():
            return (event.finding.section,)
        case FindingReviewed():
            return (reviews.find(ledger, event.finding).finding.section,)
    return None
