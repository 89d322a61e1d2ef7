"""Giving up on a server that has frozen, or has become a standby.

A frozen server's kernel still acknowledges packets, so no TCP timeout ends the wait; and a limit on
every query would end migrations and long reports too.

A pooler whose connections are all in use looks the same as one whose server has frozen: it greets a new
client, and leaves its query waiting. So that silence is borne for longer.
"""

import selectors
import threading
import time
from collections.abc import Generator
from contextlib import closing, suppress
from functools import partial
from typing import Any

import psycopg
from psycopg.errors import ConnectionTimeout, ReadOnlySqlTransaction
from psycopg.pq import ConnStatus, ExecStatus, TransactionStatus
from psycopg.pq.abc import PGconn

from junjo.db.postgresql import greenlets

SILENCE_SECONDS = 2
PROBE_SECONDS = 3
FULL_POOL_SECONDS = 15

Steps = Generator[Any, Any, Any]


def watch(connection: psycopg.Connection[Any], parameters: dict[str, Any]) -> None:
    """Make a query that has had no answer for a while fail, if the server serves no new connection either."""
    wait, link = connection.wait, connection.pgconn

    def watched(steps: Steps) -> Steps:
        silent_since = None
        next_probe = 0.0
        try:
            wanted = next(steps)
            while True:
                # psycopg also comes back ten times a second with nothing ready.
                if (ready := (yield wanted)) or link.transaction_status != TransactionStatus.ACTIVE:
                    silent_since = None
                elif silent_since is None:
                    silent_since = time.monotonic()
                    next_probe = silent_since + SILENCE_SECONDS
                elif time.monotonic() > next_probe:
                    if (is_frozen := greenlets.off_the_loop(partial(_is_frozen, parameters))) is False:
                        silent_since = None
                    elif (is_frozen or _is_out_of_patience(silent_since)) and not _has_input(link, 0):
                        link.finish()
                        cause = "" if is_frozen else ", or the pooler has no free connection"
                        raise psycopg.OperationalError(f"the server has stopped answering{cause}")
                    next_probe = time.monotonic() + SILENCE_SECONDS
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

    def wait_watched(steps: Steps, *arguments: Any, **options: Any) -> Any:
        if greenlets.in_greenlet():
            return greenlets.wait(watched(steps), link.socket)
        return wait(watched(steps), *arguments, **options)

    connection.wait = wait_watched  # type: ignore[method-assign, assignment]


def _is_out_of_patience(silent_since: float) -> bool:
    """Migrations and commands run on the main thread. No request waits for them, so they sit it out."""
    is_command = threading.current_thread() is threading.main_thread() and not greenlets.in_greenlet()
    return not is_command and time.monotonic() - silent_since > FULL_POOL_SECONDS


def _is_frozen(parameters: dict[str, Any]) -> bool | None:
    """None if a new connection is greeted, but its query is left waiting."""
    try:
        probe = psycopg.connect(**parameters | {"connect_timeout": PROBE_SECONDS})
    except psycopg.OperationalError as error:
        # Even "too many connections" is a sign of life.
        return isinstance(error, ConnectionTimeout)
    link = probe.pgconn
    with closing(probe), suppress(psycopg.OperationalError):
        link.send_query(b"SELECT")
        while link.is_busy():
            if not _has_input(link, PROBE_SECONDS):
                return None
            link.consume_input()
        if (result := link.get_result()) and result.status == ExecStatus.TUPLES_OK:
            return False
        if result and b"query_wait_timeout" in result.error_message:
            return None
    return True  # A pooler that has no server behind it refuses the query.


def _has_input(link: PGconn, within_seconds: float) -> bool:
    with selectors.DefaultSelector() as waiting:
        waiting.register(link.socket, selectors.EVENT_READ)
        return bool(waiting.select(within_seconds))
