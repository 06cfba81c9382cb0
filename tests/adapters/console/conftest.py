import pytest

from adapters.evidence.keys import create_ledger
from tests.support import needs
from tests.support.browser import MISSING, chromium, find_chromium
from tests.support.console import LAYOUT, Visitors
from tests.support.server import ThreadServer


@pytest.fixture(scope="module")
def browser():
    """For a module only: while Playwright runs, this thread's event loop is taken."""
    if not find_chromium():
        needs.missing(MISSING)
    with chromium() as launched:
        yield launched


@pytest.fixture
def visitors(browser, served):
    """They leave before the server stops, which would otherwise wait for their feeds."""
    with Visitors(browser) as opened:
        yield opened


@pytest.fixture
def ledger(sqlite_db):
    with create_ledger(sqlite_db, LAYOUT) as made:
        yield made


@pytest.fixture
def served(ledger):
    with ThreadServer(ledger) as server:
        yield server
