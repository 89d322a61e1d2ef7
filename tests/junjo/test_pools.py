import asyncio
import threading

import pytest

from junjo.errors import Unavailable
from junjo.server import pools
from junjo.server.context import RequestContext
from junjo.server.routing import routing_of


def test_a_stuck_pool_refuses_what_waits_and_then_recovers(monkeypatch):
    pool, ran, started, freed = pools.Pool("test", 1), [], threading.Event(), threading.Event()
    monkeypatch.setattr(pools, "MAX_WAITING", 3)

    async def scenario():
        stuck = asyncio.create_task(pool.admit(lambda: started.set() or freed.wait(60)))
        await asyncio.to_thread(started.wait)
        for patience in 0.01, 0.01, 600:  # The last finds the queue full.
            monkeypatch.setattr(pools, "MAX_WAIT_SECONDS", patience)
            with pytest.raises(Unavailable):
                await pool.admit(lambda: ran.append("refused"))
        freed.set()
        assert await stuck
        await asyncio.gather(*(pool.admit(lambda: ran.append("served")) for _ in range(3)))

    asyncio.run(scenario())
    assert ran == ["served"] * 3


def test_erasures_take_no_thread_from_a_games_writes():
    assert pool_of("DELETE", "/v1/users/ada") is pools.OPERATORS
    assert pool_of("DELETE", "/v1/users/ada/friends/bo") is pools.WRITES


def test_each_route_runs_on_the_pool_that_it_declares():
    assert pool_of("HEAD", "/healthz") is pools.HEALTH
    assert pool_of("GET", "/v1/events") is pool_of("GET", "/v1/events/g") is pools.STREAMS
    assert pool_of("GET", "/v1/groups") is pool_of("POST", "/v1/permissions/check-batch") is pools.READS
    for path in ("/console/", "/nowhere", "/v1/admin/games/g/groups/g", "/v1/users/ada/export"):
        assert pool_of("GET", path) is pools.OPERATORS


def pool_of(method, path):
    scope = {"method": method, "path": path, "raw_path": path.encode(), "query_string": b"", "headers": []}
    return routing_of(RequestContext({**scope, "http_version": "1.1"}, None, None)).pool
