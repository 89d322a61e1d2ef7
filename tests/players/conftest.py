import pytest

from players.providers.key_sets import key_set_at
from tests.support.providers import KeyServer, signing_key


@pytest.fixture
def key_server(settings):
    """It publishes one RSA key, `signing_key("RS256", "first")`."""
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = True
    key_set_at.cache_clear()  # A port may come round again.
    with KeyServer(signing_key("RS256", "first")) as server:
        yield server
