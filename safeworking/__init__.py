"""Audits and records a railway's safeworking. These names are the public API, which docs/python.md describes.

It is not an interlocking, is not certified, and is not endorsed by the rulebooks' publishers.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from domain.chosen import choose_with
from safeworking.bootstrap import installed_rulebooks

choose_with(installed_rulebooks)

__all__ = [
    "Answer",
    "AuditResult",
    "BadInput",
    "Event",
    "Fact",
    "Filters",
    "Finding",
    "IngestResult",
    "MissingRulebook",
    "NoSuchSection",
    "OpenLedger",
    "Reading",
    "RejectsNotSaved",
    "SafeworkingError",
    "Unsupported",
    "Verification",
    "audit",
    "create_ledger",
    "open_ledger",
    "verify",
]

if TYPE_CHECKING:
    from domain.errors import BadInput, SafeworkingError
    from safeworking.api.files import AuditResult, IngestResult, RejectsNotSaved, audit
    from safeworking.api.ledger import Filters, OpenLedger, create_ledger, open_ledger, verify
    from safeworking.api.results import Answer, Event, Fact, Finding, Verification
    from safeworking.entries import MissingRulebook
    from safeworking.reading import Reading
    from safeworking.repository import NoSuchSection, Unsupported
else:
    # Every command imports this package, so nothing heavy is loaded until it is used.
    _HOMES = (
        "domain.errors",
        "safeworking.reading",
        "safeworking.api.results",
        "safeworking.api.files",
        "safeworking.entries",
        "safeworking.repository",
        "safeworking.api.ledger",
    )

    def __getattr__(name: str) -> object:
        for home in _HOMES if name in __all__ else ():
            if name in vars(module := import_module(home)):
                return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
