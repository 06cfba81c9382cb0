import os

import pytest
from hypothesis import HealthCheck, settings

from domain.rules.shelf import shelf

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--switch-off", action="append", default=[], metavar="RULE", help="leave a rule out")


def pytest_configure(config):
    shelf().switch_off(*config.getoption("--switch-off"))
    # A developer's own settings must never point a test at a real ledger.
    for name in [name for name in os.environ if name.startswith("SAFEWORKING_")]:
        del os.environ[name]


@pytest.fixture(scope="session", autouse=True)
def own_home(tmp_path_factory):
    """Keeps signing keys out of the developer's own folders."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))
        yield


@pytest.fixture(scope="session")
def postgres():
    from tests.support.postgres import Postgres

    server = Postgres()
    try:
        yield server.start()
    finally:
        server.remove()


@pytest.fixture
def postgres_db(postgres):
    """The URL of an empty Postgres database."""
    url = postgres.new_database()
    yield url
    postgres.drop_database(url)


@pytest.fixture
def sqlite_db(tmp_path):
    return str(tmp_path / "ledger.db")


@pytest.fixture(params=["sqlite", "postgres"])
def db(request):
    """An empty store of each kind."""
    return request.getfixturevalue(f"{request.param}_db")
