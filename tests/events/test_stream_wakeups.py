"""Wake-ups on their own, since behind a hub the sweep would hide their loss."""

import queue
import threading

import pytest
from django.db import connection

from events.streams.groups import GROUP_EVENTS
from events.streams.wakeups import Watcher
from tests.support.races import race

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def woken(api):
    """Gives the topics of the next wake-up."""
    wake_ups, stop = queue.SimpleQueue(), threading.Event()
    watcher = Watcher(
        lambda: [GROUP_EVENTS], lambda feed: {}, lambda feed, topics: wake_ups.put(topics), stop
    )
    thread = threading.Thread(target=watcher.run)
    thread.start()
    try:
        # A watcher that starts cannot know what it has missed.
        assert wake_ups.get(timeout=60) is None
        yield lambda: set(wake_ups.get(timeout=60))
    finally:
        stop.set()
        thread.join()


@pytest.fixture
def seven_groups(api):
    return [api.group() for _ in range(7)]


def test_racing_commits_wake_their_own_groups(api, seven_groups, woken):
    _quiet, *groups = seven_groups
    race(lambda group: api.member(group, "ada"), groups)
    topics = set()
    while not topics >= set(groups):
        topics |= woken()
    assert topics == set(groups)


@pytest.mark.skipif(connection.vendor != "postgresql", reason="only PostgreSQL is notified")
def test_a_write_succeeds_even_if_its_notification_fails(api, group, monkeypatch):
    monkeypatch.setattr("events.streams.wakeups.CHANNEL", "")
    assert api.member(group, "ada")["status"] == "active"
