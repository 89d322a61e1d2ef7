from contextlib import contextmanager

import pytest

from tests.console.support import Visitor, World, undone


@pytest.fixture
def owner(db):
    return Visitor.signed_in("owner")


@pytest.fixture
def moderator(db):
    return Visitor.signed_in("moderator")


@pytest.fixture
def viewer(db):
    return Visitor.signed_in("viewer")


@pytest.fixture
def world(api):
    return World(api)


@pytest.fixture
def case(subtests):
    """`with case(name):` is reported by itself and rolled back, so that many cases can share one world."""

    @contextmanager
    def run(name):
        with subtests.test(str(name)), undone():
            yield

    return run
