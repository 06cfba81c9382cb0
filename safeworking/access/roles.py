"""The roles, and the rights that each carries. Nothing heavy is imported here: the command line lists them."""

from typing import Literal

Right = Literal["send-equipment", "send", "record-for-others", "read", "review", "export", "monitor", "administer"]

RIGHTS: dict[Right, str] = {
    "send-equipment": "send what equipment reports",
    "send": "send safeworking messages",
    "record-for-others": "record what someone else did",
    "read": "read the record",
    "review": "review findings",
    "export": "export records",
    "monitor": "read the service's metrics",
    "administer": "see who has access, or clear old holds",
}

ROLES: dict[str, frozenset[Right]] = {
    "feed": frozenset({"send-equipment"}),
    "staff": frozenset({"send-equipment", "send", "read", "review"}),
    "auditor": frozenset({"read", "export"}),
    "monitor": frozenset({"monitor"}),
    "admin": frozenset(RIGHTS),
}

# What can be added to a role, one token at a time.
EXTRAS: tuple[Right, ...] = ("record-for-others", "read", "review", "export", "monitor")
