"""Messages: reports of what happened, and requests to do it. Importing a module here registers its types."""

from domain.messages import controller, equipment, operations, pilot, pilot_duties, records, relief, working
from domain.messages.base import TYPES, Message

__all__ = [
    "TYPES",
    "Message",
    "controller",
    "equipment",
    "operations",
    "pilot",
    "pilot_duties",
    "records",
    "relief",
    "working",
]
