import pytest

from tests.console.support import Visitor, World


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
