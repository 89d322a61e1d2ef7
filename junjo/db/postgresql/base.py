"""Django's PostgreSQL backend, with shared connections, that also works through a transaction pooler."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, Self

from django.db.backends.postgresql import base
from django.db.backends.utils import CursorWrapper
from psycopg import sql
from psycopg.pq import TransactionStatus
from psycopg.types.datetime import TimestamptzLoader

from junjo.db.config import LOCK_TIMEOUT_SECONDS
from junjo.db.event_loop import ThreadsOnly
from junjo.db.postgresql.event_loop import PostgresqlOnLoop
from junjo.db.postgresql.pool import Connection, ConnectionPool
from junjo.db.postgresql.server import ServerFacts, examine
from junjo.db.postgresql.watchdog import watch
from junjo.environment import SettingError

# Compiling a query to machine code takes longer than any of ours runs.
_SETTINGS = [f"lock_timeout = '{LOCK_TIMEOUT_SECONDS}s'", "jit = off"]
_FOR_SESSION = "".join(f"SET {setting};" for setting in _SETTINGS)
_FOR_TRANSACTION = "".join(f"SET LOCAL {setting};" for setting in _SETTINGS)
_ORDINARY_STATEMENT = re.compile(r"[\s(]*(SELECT|WITH|INSERT|UPDATE|DELETE)\b", re.IGNORECASE)


class PoolerCursor(base.Cursor):  # type: ignore[name-defined]
    """A pooler's sessions are shared with strangers, so our settings travel with each statement."""

    def execute(self, query: Any, params: Any = None, **options: Any) -> Self:
        if not (isinstance(query, str) and _ORDINARY_STATEMENT.match(query)):
            return super().execute(query, params, **options)
        super().execute(_FOR_TRANSACTION + query, params, **options)
        for _ in _SETTINGS:
            self.nextset()
        return self


class Destination:
    """What the threads of a process know and hold of one database."""

    def __init__(self) -> None:
        self.pool = ConnectionPool()
        self.server: ServerFacts | None = None


class DatabaseWrapper(ThreadsOnly, base.DatabaseWrapper):
    on_event_loop = PostgresqlOnLoop
    # Among how many the database's connections are divided.
    processes = 1
    _destinations: ClassVar[dict[tuple[Any, ...], Destination]] = defaultdict(Destination)
    # Taken again if it is free, since this thread has cursors for it.
    _last_connection: Connection | None = None

    @property
    def destination(self) -> Destination:
        given = self.settings_dict
        return self._destinations[given["HOST"], given["PORT"], given["NAME"], given["USER"]]

    @property
    def is_behind_pooler(self) -> bool:
        """As the URL says, or else as the latest connection found."""
        stated, server = self.settings_dict.get("BEHIND_POOLER"), self.destination.server
        return bool(server and server.is_behind_pooler) if stated is None else stated

    def get_connection_params(self) -> dict[str, Any]:
        parameters = super().get_connection_params()
        # So that a standby is passed over. A pooler would repeat what its first server said, for good.
        if not self.is_behind_pooler:
            parameters.setdefault("target_session_attrs", "read-write")
        return parameters

    def connect(self) -> None:
        pool = self.destination.pool
        self.connection = self._last_connection = pool.take(
            self._connect_anew, preferred=self._last_connection
        )
        self.autocommit, self.closed_in_transaction, self.errors_occurred = True, False, False
        self.in_atomic_block = self.needs_rollback = False
        self.savepoint_ids, self.atomic_blocks, self.run_on_commit = [], [], []

    def _connect_anew(self) -> Connection:
        try:
            super().connect()
        except BaseException:
            if self.connection is not None:
                self.connection.close()
                self.connection = None
            raise
        return self.connection

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        connection = super().get_new_connection(conn_params)
        watch(connection, conn_params)
        return connection

    def init_connection_state(self) -> None:
        destination, schema = self.destination, self.settings_dict.get("SCHEMA")
        destination.server = server = examine(self.connection)
        destination.pool.limit = self.settings_dict.get("MAX_CONNECTIONS") or server.share_of(self.processes)
        if self.is_behind_pooler:
            self.connection.cursor_factory, self.connection.prepare_threshold = PoolerCursor, None
            if schema and schema != server.schema:
                raise SettingError(
                    f"?schema={schema} cannot be chosen through a pooler; run CREATE SCHEMA {schema};"
                    f" ALTER ROLE CURRENT_USER SET search_path = {schema}; and restart the pooler"
                )
        else:
            self.connection.execute(_FOR_SESSION)
            if schema:
                self.connection.execute(sql.SQL("SET search_path = {}").format(sql.Identifier(schema)))
        super().init_connection_state()

    def prepare_database(self) -> None:
        """Before migrating."""
        if schema := self.settings_dict.get("SCHEMA"):
            with self.cursor() as cursor:
                # IF NOT EXISTS would need the right to create one even if it does.
                cursor.execute("SELECT 1 FROM pg_namespace WHERE nspname = %s", [schema])
                if not cursor.fetchone():
                    cursor.execute(sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(schema)))

    def release(self) -> None:
        """Hand the connection to the process's pool. The next query takes one from there."""
        connection = self.connection
        if connection is None or self.in_atomic_block:
            return
        if self.autocommit and connection.pgconn.transaction_status == TransactionStatus.IDLE:
            self.connection = None
            self.destination.pool.give_back(connection)
        else:
            self.close()

    def close_pool(self) -> None:
        self.destination.pool.close_idle()

    @contextmanager
    def directly(self) -> Iterator[None]:
        """For this block, this thread goes past the pooler, if JUNJO_DIRECT_DATABASE_URL says how."""
        usual = self.settings_dict
        if not usual.get("DIRECT"):
            yield
            return
        self.close()
        self.settings_dict = usual | usual["DIRECT"]
        try:
            yield
        finally:
            self.close()
            self.settings_dict = usual

    def prepared_cursor(self) -> CursorWrapper:
        """A cursor whose statements the server plans once for each connection, if the session is ours."""
        self.ensure_connection()
        if self.connection.cursor_factory is PoolerCursor:
            return self.cursor()
        cursor = base.ServerBindingCursor(self.connection)  # type: ignore[attr-defined]
        # Django's subclass of it cannot be the one in C. The session is in UTC, so they read alike.
        cursor.adapters.register_loader("timestamptz", TimestamptzLoader)
        return self._prepare_cursor(cursor)  # type: ignore[attr-defined]

    def chunked_cursor(self) -> CursorWrapper:
        """The server's cursors last only as long as a pooler's transaction."""
        self.ensure_connection()
        return (
            self.cursor() if self.is_behind_pooler and not self.in_atomic_block else super().chunked_cursor()
        )
