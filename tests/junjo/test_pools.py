import asyncio
import threading

import pytest

from junjo.errors import Unavailable
from junjo.http import pools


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
    assert pools.pool_for("DELETE", "/v1/users/ada") is pools.OPERATORS
    assert pools.pool_for("DELETE", "/v1/users/ada/friends/bo") is pools.WRITES
