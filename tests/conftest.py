import gc
from collections import defaultdict
from datetime import datetime, timedelta
from unittest.mock import patch

import pytest
from django.db import connection
from django.test import TransactionTestCase
from hypothesis import HealthCheck, settings

from junjo import clock
from tests.support.client import Api
from tests.support.database import delete_every_row
from tests.support.environment import ADMIN_TOKEN, POSTGRESQL_URL
from tests.support.games import new_game
from tests.support.servers import Deployment
from tests.support.templates import copy_sqlite_template, create_database, drop_database

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A test gets these marks by using one of their fixtures. pyproject.toml says what each means.
MARKS_BY_FIXTURE = {
    "browser": {"chromium"},
    "one_database": {"chromium", "connect"},
    "processes": {"deployment", "server"},
    "database": {"deployment", "server", "db", "transactional_db"},
}


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    add_implied_marks(items)  # Before `-m` chooses.
    yield
    if hasattr(config, "workerinput"):
        put_slow_files_first(items)


def put_slow_files_first(items):
    """So that the workers finish together."""
    rank = defaultdict(int)
    for item in items:
        for weight, mark in enumerate(["processes", "thorough", "browser"], start=1):
            if item.get_closest_marker(mark):
                rank[item.path] = max(rank[item.path], weight)
    items.sort(key=lambda item: (-rank[item.path], item.path))


def add_implied_marks(items):
    for item in items:
        marks = {mark for mark, fixtures in MARKS_BY_FIXTURE.items() if fixtures & set(item.fixturenames)}
        # A test that is skipped on one database must get its turn on the other.
        if item.get_closest_marker("django_db") or item.get_closest_marker("skipif"):
            marks.add("database")
        for mark in marks:
            item.add_marker(mark)
        if is_on_sqlite_alone(item):
            item.add_marker("one_database")


def is_on_sqlite_alone(item):
    """A slow test runs once in CI, unless it says otherwise."""
    marks = {mark.name for mark in item.iter_markers()}
    return marks & {"processes", "thorough"} and not marks & {"postgresql", "both_databases", "skipif"}


def pytest_collection_finish():
    # Otherwise the garbage collector walks every imported module, again and again.
    gc.freeze()


@pytest.fixture(scope="session")
def django_db_setup(django_test_environment, django_db_blocker):
    """In place of pytest-django's, which would migrate in every process of every run."""
    name = connection.settings_dict["TEST"]["NAME"]
    connection.settings_dict["NAME"] = name
    if POSTGRESQL_URL:
        create_database(POSTGRESQL_URL, name, migrated=True)
    else:
        copy_sqlite_template(name)
        with django_db_blocker.unblock():
            connection.cursor().execute("PRAGMA journal_mode=WAL")
    with patch.object(TransactionTestCase, "_fixture_teardown", lambda case: delete_every_row()):
        yield
    with django_db_blocker.unblock():
        connection.close()
    if POSTGRESQL_URL:
        drop_database(POSTGRESQL_URL, name)


@pytest.fixture
def api(db):
    """A game's server, with its key."""
    return new_game()


@pytest.fixture
def outsider(db):
    """Another game's server."""
    return new_game("Another game")


@pytest.fixture
def admin(db):
    return Api(ADMIN_TOKEN)


@pytest.fixture
def anonymous(db):
    return Api()


@pytest.fixture
def group(api):
    """The id of an empty public group."""
    return api.group()


@pytest.fixture
def travel(monkeypatch):
    """`travel(days=8)` moves the product's clock on; `travel(to=moment)` stops it there."""

    def move(to: datetime | None = None, **delta):
        earlier = clock.now
        monkeypatch.setattr(clock, "now", lambda: to or earlier() + timedelta(**delta))

    return move


@pytest.fixture
def deployment(request, tmp_path):
    migrated = not request.node.get_closest_marker("empty_database")
    with Deployment(tmp_path, migrated=migrated) as deployment:
        yield deployment


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A real server with two workers, shared by the tests of one file. Each should make its own game."""
    with Deployment(tmp_path_factory.mktemp("server"), migrated=True) as deployment:
        yield deployment.serve(WEB_CONCURRENCY=2, WEBHOOK_ALLOW_PRIVATE_HOSTS=1)
