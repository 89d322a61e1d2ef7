"""Telling a slow query from a frozen server.

A frozen server's kernel still acknowledges packets, so no TCP timeout ends the wait; and a limit on
every query would end migrations and long reports too.
"""

import time
from collections.abc import Generator
from typing import Any

import psycopg
from psycopg.errors import ConnectionTimeout
from psycopg.pq import TransactionStatus

SILENCE_SECONDS = 2
PROBE_SECONDS = 3

Steps = Generator[Any, Any, Any]


def watch(connection: psycopg.Connection[Any], parameters: dict[str, Any]) -> None:
    """Make a query that has had no answer for a while fail, if the server greets no new connection either."""
    wait, link = connection.wait, connection.pgconn

    def watched(steps: Steps) -> Steps:
        silent_since = None
        try:
            wanted = next(steps)
            while True:
                # psycopg also comes back ten times a second with nothing ready.
                if (ready := (yield wanted)) or link.transaction_status != TransactionStatus.ACTIVE:
                    silent_since = None
                elif silent_since is None:
                    silent_since = time.monotonic()
                elif time.monotonic() - silent_since > SILENCE_SECONDS:
                    if _is_frozen(parameters):
                        link.finish()
                        raise psycopg.OperationalError("the server has stopped answering")
                    silent_since = None
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value

    connection.wait = lambda steps, *args, **kwargs: wait(watched(steps), *args, **kwargs)  # type: ignore[method-assign]


def _is_frozen(parameters: dict[str, Any]) -> bool:
    try:
        psycopg.connect(**parameters | {"connect_timeout": PROBE_SECONDS}).close()
    except psycopg.OperationalError as error:
        # Even "too many connections" is a sign of life.
        return isinstance(error, ConnectionTimeout)
    return False
