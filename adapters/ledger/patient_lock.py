"""Lets a long job wait its turn behind another. A live message cannot wait so long, and is told to try again."""

import logging
from typing import Any

from adapters.ledger.store import JUST_LOCK, Session, StoreError

_LOCK_NOT_AVAILABLE = "55P03"


def lock_in_turn(session: Session, then: str = JUST_LOCK) -> list[Any]:
    """As `Session.lock`, however long another writer takes."""
    while True:
        try:
            return session.lock(then)
        except StoreError as error:
            cause = error.__cause__
            busy = getattr(cause, "sqlite_errorname", "").startswith("SQLITE_BUSY")
            if not busy and getattr(cause, "sqlstate", "") != _LOCK_NOT_AVAILABLE:
                raise
        session.rollback()
        logging.getLogger(__name__).warning("Still waiting for another writer, such as a long ingest, to finish.")
