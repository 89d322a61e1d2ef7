"""Bringing the database up to date, safely when several processes start at once."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import psycopg
from django.core.files import locks
from django.core.management import call_command
from django.db import DEFAULT_DB_ALIAS, OperationalError, connection, connections
from django.db.migrations.executor import MigrationExecutor

from junjo.environment import SettingError

_ADVISORY_LOCK = int.from_bytes(b"junjo")
_RETRY_SECONDS = 0.1


@contextmanager
def migrated_database() -> Iterator[None]:
    """Migrate if need be, and keep other starting processes waiting until the block ends."""
    with _postgresql_lock() if connection.vendor == "postgresql" else _sqlite_lock():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", interactive=False, verbosity=0)
        yield


def divide_connections(workers: int) -> None:
    """Before forking. Each worker gets its share of the connections that PostgreSQL allows."""
    if connection.vendor != "postgresql":
        return
    wrapper: Any = connections[DEFAULT_DB_ALIAS]
    type(wrapper).processes = workers
    wrapper.ensure_connection()
    allowed = wrapper.destination.server.allowed_connections
    if workers > allowed and not wrapper.is_behind_pooler:
        raise SettingError(f"the database allows {allowed} connections; lower WEB_CONCURRENCY from {workers}")


@contextmanager
def _postgresql_lock() -> Iterator[None]:
    """Held by a transaction on a connection of its own, since a pooler keeps nothing else for us."""
    wrapper: Any = connections[DEFAULT_DB_ALIAS]
    wrapper.ensure_connection()
    with wrapper.directly():
        try:
            wrapper.ensure_connection()
        except OperationalError as error:
            reason = str(error).partition("\n")[0]
            raise SettingError(
                f"cannot use JUNJO_DIRECT_DATABASE_URL; correct or unset it: {reason}"
            ) from None
        with wrapper.wrap_database_errors:
            holder = psycopg.connect(**wrapper.get_connection_params())
        with closing(holder):
            with wrapper.wrap_database_errors:
                # Another node's migration takes as long as it takes.
                while not _try_lock(holder):
                    holder.rollback()
                    time.sleep(_RETRY_SECONDS)
            yield


def _try_lock(holder: psycopg.Connection[Any]) -> bool:
    holder.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
    return holder.execute("SELECT pg_try_advisory_xact_lock(%s)", [_ADVISORY_LOCK]).fetchone() == (True,)


@contextmanager
def _sqlite_lock() -> Iterator[None]:
    connection.ensure_connection()
    with open(f"{connection.settings_dict['NAME']}.lock", "wb") as lock_file:
        locks.lock(lock_file, locks.LOCK_EX)
        # The mode stays with the file. Switching needs it to ourselves, so it is done here, once.
        connection.cursor().execute("PRAGMA journal_mode=WAL")
        yield
