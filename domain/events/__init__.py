"""The ledger's events. Importing a module here registers its kinds."""

from domain.events import access, evidence, imports, railway, reviews
from domain.events.base import EVENT_VERSION, KINDS, Entry, Event, Note

__all__ = ["EVENT_VERSION", "KINDS", "Entry", "Event", "Note", "access", "evidence", "imports", "railway", "reviews"]
