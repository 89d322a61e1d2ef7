import pytest

from deployment.background import record_disabling
from events.webhooks import resolver
from events.webhooks.senders import Senders
from tests.support.deliveries import Courier
from tests.support.receivers import Receiver


@pytest.fixture
def names(monkeypatch):
    """The only host names that resolve: a dict of their addresses."""
    known = {}
    monkeypatch.setattr(resolver, "look_up", lambda name: known.get(name, []))
    return known


@pytest.fixture
def courier(db, settings, names):
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = True
    with Senders() as senders:
        yield Courier(senders, record_disabling)


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver
