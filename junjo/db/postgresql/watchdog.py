"""Giving up on a server that has frozen, or has become a standby.

A frozen server's kernel still acknowledges packets, so no TCP timeout ends the wait; and a limit on
every query would end migrations and long reports too.
"""

import selectors
import time
from collections.abc import Generator
from contextlib import closing, suppress
from typing import Any

import psycopg
from psycopg.errors import ConnectionTimeout, ReadOnlySqlTransaction
from psycopg.pq import ConnStatus, ExecStatus, TransactionStatus

SILENCE_SECONDS = 2
PROBE_SECONDS = 3

Steps = Generator[Any, Any, Any]


def watch(connection: psycopg.Connection[Any], parameters: dict[str, Any]) -> None:
    """Make a query that has had no answer for a while fail, if the server serves no new connection either."""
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
        except ReadOnlySqlTransaction:
            # After a failover, the next connection may reach the new primary.
            link.finish()
            raise psycopg.OperationalError("the server is read-only, like a standby") from None
        except psycopg.DatabaseError as error:
            # A pooler adds its own error to a dying server's, and psycopg takes the pair for a bug.
            if link.status != ConnStatus.BAD or isinstance(error, psycopg.OperationalError):
                raise
            raise psycopg.OperationalError("the connection to the server was lost") from error

    connection.wait = lambda steps, *args, **kwargs: wait(watched(steps), *args, **kwargs)  # type: ignore[method-assign]


def _is_frozen(parameters: dict[str, Any]) -> bool:
    try:
        with closing(psycopg.connect(**parameters | {"connect_timeout": PROBE_SECONDS})) as probe:
            return not _runs_a_query(probe)
    except psycopg.OperationalError as error:
        # Even "too many connections" is a sign of life.
        return isinstance(error, ConnectionTimeout)


def _runs_a_query(probe: psycopg.Connection[Any]) -> bool:
    """A pooler with no server behind it greets its clients all the same, and then is silent or refuses."""
    link = probe.pgconn
    with suppress(psycopg.OperationalError), selectors.DefaultSelector() as waiting:
        link.send_query(b"SELECT")
        waiting.register(probe, selectors.EVENT_READ)
        while waiting.select(PROBE_SECONDS):
            link.consume_input()
            if not link.is_busy():
                return (result := link.get_result()) is not None and result.status == ExecStatus.TUPLES_OK
    return False
