"""On PostgreSQL, brief writes run on the event loop."""

import asyncio
import threading
from datetime import timedelta

import psycopg
import pytest
import uvloop
from django.db import connection

from counters.services.locks import _KEY
from groups.services import entry
from groups.services.change import GroupChange
from junjo.db.postgresql.queue import StatementQueue
from junjo.server import loop_pool, pools
from tests.support.asgi import call, new_http_app, ready, run

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite's writes share commits instead"),
]


@pytest.fixture
def threads_used(monkeypatch):
    """By the user id of each who joined, whether a thread did it."""
    used, member_wire = {}, entry.member_wire

    def noting(member):
        used[member.user_id] = threading.current_thread() is not threading.main_thread()
        return member_wire(member)

    monkeypatch.setattr(entry, "member_wire", noting)
    return used


@pytest.fixture
def other_session():
    with psycopg.connect(**connection.get_connection_params()) as session:
        yield session


class Server:
    def __init__(self, api):
        self.app, self.token = new_http_app(), api.token

    async def with_idle_connections(self, count):
        await ready(self.app)
        together = threading.Barrier(count)
        await asyncio.gather(
            *(
                pools.WRITES.run(lambda: (connection.ensure_connection(), together.wait()))
                for _ in range(count)
            )
        )
        return self

    async def post(self, path, body):
        return (await call(self.app, "POST", path, token=self.token, body=body)).status

    def join(self, group, user_id):
        return asyncio.create_task(self.post(f"/v1/groups/{group}/join", {"userId": user_id}))


async def until_one_waits(session):
    while not (waiting := session.execute("SELECT pid FROM pg_locks WHERE NOT granted").fetchone()):
        await asyncio.sleep(0.01)
    return waiting[0]


def lock(session, group):
    session.execute("SELECT 1 FROM groups_group WHERE id = %s FOR UPDATE", [group])


@pytest.mark.parametrize("new_loop", [asyncio.new_event_loop, uvloop.new_event_loop])
def test_writes_that_race_on_the_loop_keep_the_cap(api, threads_used, new_loop):
    group = api.group(maxMembers=2)

    async def scenario():
        server = await Server(api).with_idle_connections(4)
        return await asyncio.gather(*(server.join(group, name) for name in ("ada", "bo", "cy", "di")))

    assert sorted(run(scenario(), new_loop)) == [201, 201, 409, 409]
    assert list(threads_used.values()) == [False, False]
    assert api.get(f"/v1/groups/{group}").ok()["memberCount"] == 2


def test_a_thread_makes_the_connection_that_the_next_write_uses(api, group, threads_used):
    async def scenario():
        server = await Server(api).with_idle_connections(1)
        connection.destination.pool.close_idle()
        return [await server.join(group, name) for name in ("ada", "bo")]

    assert run(scenario()) == [201, 201]
    assert threads_used == {"ada": True, "bo": False}


def test_a_write_that_waits_for_a_lock_holds_up_no_other(api, other_session, threads_used):
    held, free = api.group(), api.group()

    async def scenario():
        server = await Server(api).with_idle_connections(2)
        lock(other_session, held)
        waiting = server.join(held, "ada")
        await until_one_waits(other_session)
        meanwhile = await server.join(free, "bo"), waiting.done()
        other_session.rollback()
        return meanwhile, await waiting

    assert run(scenario()) == ((201, False), 201)
    assert threads_used == {"ada": False, "bo": False}


def test_a_write_that_must_wait_for_the_clock_starts_over(api, group, monkeypatch):
    waits = [0, 0.001]
    monkeypatch.setattr(GroupChange, "_wait_for_clock", lambda self: timedelta(seconds=waits.pop()))

    async def scenario():
        return await (await Server(api).with_idle_connections(1)).join(group, "ada")

    assert (run(scenario()), waits) == (201, [])
    assert api.actions(group).count("member.joined") == 1


def test_a_lost_connection_fails_its_write_alone(api, group, other_session):
    async def scenario():
        server = await Server(api).with_idle_connections(2)
        lock(other_session, group)
        waiting = server.join(group, "ada")
        other_session.execute("SELECT pg_terminate_backend(%s)", [await until_one_waits(other_session)])
        failed = await waiting
        other_session.rollback()
        return failed, await server.join(group, "bo")

    assert run(scenario()) == (503, 201)
    assert [member["userId"] for member in api.every(f"/v1/groups/{group}/members")] == ["bo"]


def test_the_queue_is_bounded_in_time(api, group, other_session, monkeypatch):
    monkeypatch.setattr(loop_pool, "MAX_WRITES", 1)

    async def scenario():
        server = await Server(api).with_idle_connections(2)
        lock(other_session, group)
        first = server.join(group, "ada")
        await until_one_waits(other_session)
        monkeypatch.setattr(pools, "MAX_WAIT_SECONDS", 0.01)
        refused = await server.join(group, "bo")
        other_session.rollback()
        return refused, await first

    assert run(scenario()) == (503, 201)


def test_adding_to_a_counter_takes_three_round_trips_of_its_own(api, group, monkeypatch):
    path, body, trips = f"/v1/groups/{group}/counters", {"add": {"gold": 1}}, []
    api.post(path, body).ok()
    exchange = StatementQueue._exchange

    async def scenario():
        server = await Server(api).with_idle_connections(1)
        monkeypatch.setattr(StatementQueue, "_exchange", lambda *given: trips.append(1) or exchange(*given))
        return await server.post(path, body), len(trips)

    assert run(scenario()) == (200, 3)


def test_a_write_holds_no_webhook_while_it_waits_for_another_lock(api, group, other_session, settings):
    """Applying a config file takes the periods' lock, and then deletes endpoints."""
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = True
    game = api.post("/v1/webhooks", {"url": "http://127.0.0.1/never-sent"}).ok()["gameId"]

    async def scenario():
        server = await Server(api).with_idle_connections(1)
        other_session.execute(f"SELECT pg_advisory_xact_lock{_KEY}", [game])
        adding = asyncio.create_task(server.post(f"/v1/groups/{group}/counters", {"add": {"gold": 1}}))
        await until_one_waits(other_session)
        free = other_session.execute("SELECT 1 FROM events_webhookendpoint FOR UPDATE SKIP LOCKED").fetchall()
        other_session.rollback()
        return len(free), await adding

    assert run(scenario()) == (1, 200)


def test_writes_that_wait_for_a_lock_leave_a_connection_for_reads(api, group, other_session, monkeypatch):
    monkeypatch.setitem(connection.settings_dict, "MAX_CONNECTIONS", 9)
    monkeypatch.setattr(connection.destination.pool, "limit", 9)

    async def scenario():
        server = await Server(api).with_idle_connections(4)
        assert await server.join(group, "first") == 201
        lock(other_session, group)
        joins = [server.join(group, f"p{number}") for number in range(12)]
        while other_session.execute("SELECT COUNT(*) FROM pg_locks WHERE NOT granted").fetchone()[0] < 6:
            await asyncio.sleep(0.01)
        read = await call(server.app, "GET", "/v1/webhooks", token=api.token)
        other_session.rollback()
        await asyncio.gather(*joins)
        return read.status

    assert run(scenario()) == 200
