"""Bringing the database up to date, safely when several processes start at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.files import locks
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

_ADVISORY_LOCK = int.from_bytes(b"junjo")


@contextmanager
def migrated_database() -> Iterator[None]:
    """Migrate if need be, and keep other starting processes waiting until the block ends."""
    with _postgresql_lock() if connection.vendor == "postgresql" else _sqlite_lock():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", interactive=False, verbosity=0)
        yield


@contextmanager
def _postgresql_lock() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("SHOW lock_timeout")
        (usual_timeout,) = cursor.fetchone()
        # Another node's migration takes as long as it takes.
        cursor.execute("SET lock_timeout = 0; SELECT pg_advisory_lock(%s)", [_ADVISORY_LOCK])
        try:
            yield
        finally:
            cursor.execute(
                "SET lock_timeout = %s; SELECT pg_advisory_unlock(%s)", [usual_timeout, _ADVISORY_LOCK]
            )


@contextmanager
def _sqlite_lock() -> Iterator[None]:
    connection.ensure_connection()
    with open(f"{connection.settings_dict['NAME']}.lock", "wb") as lock_file:
        locks.lock(lock_file, locks.LOCK_EX)
        # The mode stays with the file. Switching needs it to ourselves, so it is done here, once.
        connection.cursor().execute("PRAGMA journal_mode=WAL")
        yield
