"""Records the demonstration's morning in a new ledger."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from adapters.evidence.keyfile import SETTING
from adapters.evidence.keys import create_ledger
from adapters.evidence.signing import sign_now
from adapters.importers.formats.layout import read_layout
from adapters.importers.pipeline.intake import Intake
from adapters.ledger.ledger import Ledger
from adapters.resources import examples
from safeworking.reading import Reading


@contextmanager
def own_key() -> Iterator[None]:
    """Keeps the demonstration's key beside its ledger, so that it never takes the place of a real railway's."""
    setting = os.environ.pop(SETTING, None)
    try:
        yield
    finally:
        if setting is not None:
            os.environ[SETTING] = setting


def record_morning(db: str) -> Ledger:
    """The caller closes the ledger."""
    layout, traffic = examples() / "layouts" / "pilot-working.toml", examples() / "demo" / "north-line.jsonl"
    with own_key(), ExitStack() as unless_done:
        ledger = unless_done.enter_context(create_ledger(db, read_layout(str(layout))))
        with Intake([str(traffic)], ledger.railways, Reading()) as intake:
            intake.run(lambda incoming: ledger.ingest(intake.files(), incoming, "demo", intake.reject))
        sign_now(ledger)
        unless_done.pop_all()
    return ledger
