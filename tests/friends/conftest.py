import pytest

from tests.friends.support import Social


@pytest.fixture
def game(api):
    return Social(api)
