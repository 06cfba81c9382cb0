"""The ledger's events."""

from domain.events import access, evidence, imports, railway, reviews
from domain.events.base import EVENT_VERSION, Entry, Event, Note

__all__ = ["EVENT_VERSION", "KINDS", "Entry", "Event", "Note", "access", "evidence", "imports", "railway", "reviews"]

_EVENTS: tuple[type[Event], ...] = (
    access.TokenGranted,
    access.TokenRevoked,
    access.SessionOpened,
    access.SessionClosed,
    evidence.KeyAdopted,
    evidence.SectionSealed,
    evidence.ExportMade,
    imports.FileImported,
    railway.LayoutRecorded,
    railway.RulesAdopted,
    railway.HistoryRejudged,
    railway.RulebookAdopted,
    railway.MessageRecorded,
    railway.FindingRaised,
    railway.FindingWithdrawn,
    reviews.FindingReviewed,
    reviews.PseudonymsKeyed,
)
KINDS = {event.kind: event for event in _EVENTS}
