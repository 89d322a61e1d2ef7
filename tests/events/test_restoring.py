"""Readers of a log that has gone back in time. A rollback stands in for the restore."""

import asyncio
from contextlib import contextmanager

import pytest
from django.db import connection, connections, transaction
from django.test import Client

from audit.operations.actions import OperationAction
from audit.operations.recording import append, new_entry
from events.models import Event
from events.retention import prune_events
from events.streams import hub, wakeups
from events.streams.audiences import seal
from events.streams.subscriber import Subscriber
from games.actors import ADMIN_API
from tests.events.test_feed import drain
from tests.events.test_stream_opening import opened, start_of
from tests.support.environment import ADMIN_TOKEN
from tests.support.streams import Frame

EXPIRED = (410, "cursor_expired")


@contextmanager
def lost_in_a_restore():
    last = Event.objects.latest("id").id
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
    if connection.vendor == "postgresql":  # A dump takes sequences back too, which a rollback does not.
        connection.cursor().execute("SELECT setval(pg_get_serial_sequence('events_event', 'id'), %s)", [last])


def write(api, group, count):
    for _ in range(count):
        api.invitation(group)


def test_a_feed_cursor_of_a_lost_history_expires_whatever_is_written_next(api, group, travel):
    kept = drain(api)[1]
    with lost_in_a_restore():
        write(api, group, 3)
        lost = [api.get(f"/v1/events?after={kept}&limit={limit}").ok()["nextCursor"] for limit in (1, 3)]
        lost.append(api.get(f"/v1/events?after={kept}&types=role.created").ok()["nextCursor"])
    for written in range(5):
        assert {api.get(f"/v1/events?after={cursor}").error for cursor in lost} == {EXPIRED}
        assert len(drain(api, kept)[0]) == written
        write(api, group, 1)
    as_a_stream = {"accept": "text/event-stream", "last-event-id": lost[0]}
    assert api.get("/v1/events", headers=as_a_stream).error == EXPIRED


def test_so_does_one_whose_place_was_the_last_to_be_pruned(api, group, travel):
    with lost_in_a_restore():
        write(api, group, 1)
        lost = drain(api)[1]
    write(api, group, 1)
    current = drain(api)[1]
    travel(days=8)
    prune_events()
    assert lost.partition("-")[0] == current.partition("-")[0]
    assert api.get(f"/v1/events?after={lost}").error == EXPIRED
    assert drain(api, current) == ([], current)


def test_a_cursor_of_an_early_release_still_works(api, group):
    place = int(drain(api)[1].partition("-")[0])
    write(api, group, 2)
    assert len(drain(api, f"{place}-{seal(api.game_id)}")[0]) == 2
    assert api.get(f"/v1/events?after={place + 50}-{seal(api.game_id)}").error == EXPIRED
    assert start_of(api, group, f"at-1-{seal(group)}") == ("at-1", False)


def test_a_groups_position_in_a_lost_history_resets(api, group):
    kept = opened(api, group)["x-junjo-stream-position"]
    with lost_in_a_restore():
        write(api, group, 2)
        lost = opened(api, group)["x-junjo-stream-position"]
    for head in range(1, 5):
        assert start_of(api, group, lost) == (f"at-{head}", True)
        assert start_of(api, group, kept) == ("at-1", False)
        write(api, group, 1)


def test_the_operations_logs_position_in_a_lost_history_is_an_error(api, group):
    def record():
        append([new_entry(ADMIN_API, OperationAction.GAME_UPDATE, "game")])

    def opening(last_id=""):
        headers = {"authorization": f"Bearer {ADMIN_TOKEN}", "last-event-id": last_id}
        frames = Client().get("/api/audit-logs/stream", headers=headers).opening.split(b"\n\n")[:-1]
        return list(map(Frame.parse, frames))

    record()
    (kept,) = opening()
    with lost_in_a_restore():
        record()
        (lost,) = opening()
    record(), record()
    assert [frame.id for frame in opening(kept.id)] == [kept.id]
    assert opening(lost.id)[0].event == "error"


@pytest.mark.parametrize("written", [0, 4], ids=["found by the sweep", "found by a read"])
@pytest.mark.parametrize("path", ["/v1/events", "/v1/events/{group}"])
def test_a_stream_that_stays_open_is_ended_and_skips_nothing(api, group, path, written, monkeypatch):
    async def on_this_thread(pool, work, *arguments):
        connections["default"] = database  # The test's own, which sees what it has written.
        return work(*arguments)

    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    monkeypatch.setattr(hub, "query", on_this_thread)
    monkeypatch.setattr(hub, "SWEEP_SECONDS", 60 if written else 0.01)
    monkeypatch.setattr(wakeups.Watcher, "run", lambda self: None)
    headers = {"authorization": f"Bearer {api.token}", "accept": "text/event-stream"}
    with lost_in_a_restore():
        write(api, group, 2)
        subscription = Client().get(path.format(group=group), headers=headers)
    write(api, group, written)
    database = connections["default"]

    async def listen():
        reader, subscriber = hub.Hub(), Subscriber(subscription, send=None)
        with reader.serving(subscriber):
            await asyncio.wait_for(subscriber.ended, 10)
        reader.close()
        return subscriber.head

    assert asyncio.run(listen()) == subscription.head
