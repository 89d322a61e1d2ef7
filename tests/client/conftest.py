from contextlib import ExitStack

import pytest
from anyio.from_thread import start_blocking_portal

from junjo_client import AsyncJunjo, Junjo
from tests.client.driving import Driven
from tests.client.proxy import Proxy
from tests.support.servers import Deployment


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """One real server for all of the client's tests."""
    with Deployment(tmp_path_factory.mktemp("server"), migrated=True) as deployment:
        yield deployment.serve(WEB_CONCURRENCY=2, WEBHOOK_ALLOW_PRIVATE_HOSTS=1, JUNJO_HEARTBEAT_SECONDS=1)


@pytest.fixture(autouse=True)
def no_proxy_of_the_machine(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture(autouse=True)
def no_certificates(monkeypatch, tmp_path):
    """These tests speak plain HTTP, and each new client would take 50 ms to load them."""
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))


@pytest.fixture
def game(server):
    return server.new_game()


@pytest.fixture
def portal():
    """An event loop on a thread of its own: `portal.call(async_function)`."""
    with start_blocking_portal() as portal:
        yield portal


@pytest.fixture(params=["Junjo", "AsyncJunjo"])
def connect(request, game, portal):
    """`connect(url, **options)` makes a client of the game. A test that uses it runs with each kind."""
    with ExitStack() as stack:

        def connect(url, api_key=game.token, **options):
            options.setdefault("timeout", 60)
            if request.param == "Junjo":
                return stack.enter_context(Junjo(api_key, url, **options))
            return stack.enter_context(Driven(AsyncJunjo(api_key, url, **options), portal))

        yield connect


@pytest.fixture
def junjo(connect, server):
    return connect(server.url)


@pytest.fixture
def group(game):
    """The id of an empty public group."""
    return game.group()


@pytest.fixture
def proxy(server):
    with Proxy(server.port) as proxy:
        yield proxy
