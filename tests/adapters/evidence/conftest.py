import shutil

import psycopg
import pytest

from domain import folding
from tests.support.evidence import eventful


@pytest.fixture(scope="session")
def originals(tmp_path_factory):
    """Makes the eventful ledger once in each store, and gives it with its key's file."""
    made = {}

    def original(kind, db):
        if kind not in made:
            folder = tmp_path_factory.mktemp(kind)
            made[kind] = db(folder), folder / "key"
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(folding, "SNAPSHOT_EVERY", 25)
                patch.setenv("SAFEWORKING_KEY", str(folder / "key"))
                eventful(made[kind][0]).close()
        return made[kind]

    return original


@pytest.fixture
def key_file(tmp_path, monkeypatch):
    monkeypatch.setenv("SAFEWORKING_KEY", str(tmp_path / "key"))
    return tmp_path / "key"


@pytest.fixture
def sqlite_copy(originals, tmp_path, key_file):
    db, key = originals("sqlite", lambda folder: str(folder / "ledger.db"))
    shutil.copy(key, key_file)
    return shutil.copy(db, str(tmp_path / "copy.db"))


@pytest.fixture
def postgres_copy(originals, postgres, key_file):
    db, key = originals("postgres", lambda _: postgres.new_database())
    shutil.copy(key, key_file)
    name = db.rpartition("/")[2]
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}_copy TEMPLATE {name}")
    yield f"{db}_copy"
    postgres.drop_database(f"{db}_copy")


@pytest.fixture(params=["sqlite", "postgres"])
def copy(request):
    """A copy of the eventful ledger in each store, with its key to hand."""
    return request.getfixturevalue(f"{request.param}_copy")
