"""Messages: reports of what happened, and requests to do it. A rulebook's own types are in its folder."""

from domain.messages.base import TYPES, Message

__all__ = ["TYPES", "Message"]
