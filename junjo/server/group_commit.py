"""SQLite has one writer, and a synced commit costs more than most writes. So those that queue share one."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from django.db import DatabaseError, close_old_connections, connection, transaction

from junjo.db.prepared import run
from junjo.server.context import RequestContext

T = TypeVar("T")

MAX_BATCH = 64
# Other processes wait for the lock meanwhile, and the first of the batch for its response.
MAX_SECONDS = 0.02
MAX_BODY_BYTES = 4096


class _Spoilt(Exception):
    pass


def is_brief(context: RequestContext) -> bool:
    """Whether the body is quick to act on: it is small, not compressed, and has no passcode to hash."""
    body = context.environ["wsgi.input"].getvalue()
    return len(body) <= MAX_BODY_BYTES and body.isascii() and b"passcode" not in body.lower()


def commit_together(writes: list[Callable[[], T]]) -> list[T]:
    """Run the first of the writes in one transaction, each in its service's savepoint.

    Their results are returned only after the commit. If one spoils the transaction, each is run again by
    itself, so that it takes no other with it.
    """
    close_old_connections()
    if len(writes) == 1:
        return [writes[0]()]
    results: list[T] = []
    database: Any = connection
    # Otherwise what each savepoint needs for a rollback spills to a file.
    run("PRAGMA temp_store=MEMORY", [])
    try:
        with transaction.atomic():
            deadline = time.monotonic() + MAX_SECONDS
            for write in writes:
                results.append(write())
                # SQLite rolls back by itself when the disk is full.
                if database.needs_rollback or not database.connection.in_transaction:
                    raise _Spoilt
                if time.monotonic() > deadline:
                    break
    except (_Spoilt, DatabaseError):
        if not results:
            raise  # The lock was not to be had.
        return [write() for write in writes[: len(results)]]
    return results
