import pytest

from adapters.evidence.keys import create_ledger
from adapters.ledger.ledger import wall_clock
from domain.times import SECOND
from tests.support.server import ThreadServer
from tests.support.two_sections import LAYOUT


class Clock:
    """The wall clock, which a test can put forward."""

    ahead = 0

    def __call__(self):
        return wall_clock() + self.ahead

    def skip(self, seconds):
        self.ahead += seconds * SECOND


@pytest.fixture
def ledger(sqlite_db):
    with create_ledger(sqlite_db, LAYOUT, clock=Clock()) as made:
        yield made


@pytest.fixture
def served(ledger):
    with ThreadServer(ledger) as server:
        yield server


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """One server for a module's tests that do not mind each other's entries."""
    db = str(tmp_path_factory.mktemp("shared") / "ledger.db")
    with create_ledger(db, LAYOUT) as made, ThreadServer(made) as server:
        server.admin = server.client_as()
        yield server
