import pytest

from problemgen.service.app import create_app, sqlite_url
from problemgen.service.store import accounts
from problemgen.service.store.database import Database
from tests.service.client import URL, Person, Quiz


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    db = Database(sqlite_url(tmp_path_factory.mktemp("service")))
    db.migrate()
    yield create_app(db, URL)
    db.engine.dispose()


@pytest.fixture(scope="session")
def owner(app):
    token = accounts.first_link_token(app.state.service.db)
    return Person(app).join(f"/welcome/{token}", "owner@example.edu")


@pytest.fixture
def visitor(app):
    return Person(app)


@pytest.fixture
def quiz(owner):
    return Quiz(owner)
