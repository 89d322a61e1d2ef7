"""Database connections and threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections

# One core's worth more than a request has. More would take the machine from the game's requests.
_THREADS = 2


def release_connection() -> None:
    """Let another thread have this one's connection. Call it between pieces of work."""
    wrapper: Any = connections[DEFAULT_DB_ALIAS]
    if wrapper.vendor == "postgresql":
        wrapper.release()


def side_by_side(**reads: Callable[[], Any]) -> dict[str, Any]:
    """The results of long reads that do not depend on each other. Name the longest first."""
    if connection.in_atomic_block:  # Another connection would not see what this one has written.
        return {name: read() for name, read in reads.items()}
    release_connection()
    with ThreadPoolExecutor(_THREADS, thread_name_prefix="report") as threads:
        jobs = {
            name: threads.submit(copy_context().run, _read_and_leave, read) for name, read in reads.items()
        }
    return {name: job.result() for name, job in jobs.items()}


def _read_and_leave(read: Callable[[], Any]) -> Any:
    try:
        return read()
    finally:
        release_connection()
        connection.close()
