import pytest

from tests.chat.support import Clan


@pytest.fixture
def clan(api):
    return Clan(api)
