from contextlib import ExitStack

import pytest

from adapters.evidence.keys import create_ledger
from tests.support.investigations import ledger_of


@pytest.fixture
def recorded(sqlite_db):
    """Records a script in a ledger that has a key."""
    with ExitStack() as stack:
        yield lambda script, railway="pilot-working", db=sqlite_db: stack.enter_context(
            ledger_of(db, script, railway, create_ledger)
        )
