import pytest

from tests.support.guilds import Guild


@pytest.fixture
def guild(api):
    return Guild(api)
