"""Several reads that see one state of the database."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection, transaction


@contextmanager
def snapshot() -> Iterator[None]:
    """A transaction that only reads, and keeps no writer waiting. Inside another it is just that one."""
    if connection.in_atomic_block or getattr(connection.connection, "in_transaction", False):
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic():
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # `atomic` would take the one write lock.
        connection.cursor().execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            with suppress(Error):  # An error may have ended it already.
                connection.cursor().execute("ROLLBACK")
