"""Django's PostgreSQL backend, with shared connections, that also works through a transaction pooler."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, ClassVar, Self

from django.db import Error
from django.db.backends.postgresql import base
from django.db.backends.utils import CursorWrapper, debug_transaction  # type: ignore[attr-defined]
from psycopg import sql
from psycopg.pq import TransactionStatus

from junjo.db.config import LOCK_TIMEOUT_SECONDS
from junjo.db.event_loop import ThreadsOnly
from junjo.db.postgresql.event_loop import PostgresqlOnLoop
from junjo.db.postgresql.pool import Connection, ConnectionPool
from junjo.db.postgresql.queue import StatementQueue
from junjo.db.postgresql.server import ServerFacts, examine
from junjo.db.postgresql.watchdog import watch
from junjo.db.statements import Pending, PreparedStatements
from junjo.environment import SettingError

# Compiling a query to machine code takes longer than any of ours runs.
_SETTINGS = {"lock_timeout": f"{LOCK_TIMEOUT_SECONDS}s", "jit": "off"}
_FOR_SESSION = "".join(f"SET {name} = '{value}';" for name, value in _SETTINGS.items())
_FOR_TRANSACTION = "".join(f"SET LOCAL {name} = '{value}';" for name, value in _SETTINGS.items())
_FOR_BATCH = "SELECT " + ", ".join(
    f"set_config('{name}', '{value}', true)" for name, value in _SETTINGS.items()
)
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


class DatabaseWrapper(ThreadsOnly, PreparedStatements, base.DatabaseWrapper):
    on_event_loop = PostgresqlOnLoop
    # Among how many the database's connections are divided.
    processes = 1
    _destinations: ClassVar[dict[tuple[Any, ...], Destination]] = defaultdict(Destination)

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
        self.adopt(self.destination.pool.take(self._connect_anew))

    def adopt(self, connection: Connection) -> None:
        self.connection = connection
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
            self.connection.cursor_factory = PoolerCursor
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
        preamble = _FOR_BATCH if self.is_behind_pooler else None
        self.connection.statement_queue = StatementQueue(self.connection, preamble=preamble)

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

    def submit_after_commit(self, sql: str, params: Sequence[Any]) -> None:
        """Run it in the commit's round trip, but outside its transaction. Nobody hears if it fails."""
        if self.in_atomic_block:
            self._queue.add_after_commit(sql, params)
        else:
            with suppress(Error):
                self.submit(sql, params)

    @property
    def _queue(self) -> StatementQueue:
        return self.connection.statement_queue

    def _submit(self, sql: str, params: Sequence[Any]) -> Pending:
        pending = self._queue.add(sql, params, self._flush)
        if not self.in_atomic_block:
            self._queue.flush()
        return pending

    def _flush(self) -> None:
        if self.connection is not None:
            with self.wrap_database_errors:
                self._queue.flush()

    def _commit(self) -> None:
        if self.connection is not None:
            with debug_transaction(self, "COMMIT"), self.wrap_database_errors:
                self._queue.commit()

    def _rollback(self) -> None:
        if self.connection is not None:
            self._queue.clear()
        super()._rollback()  # type: ignore[misc]

    def _savepoint(self, sid: str) -> None:
        self._pass_boundary(self.ops.savepoint_create_sql(sid))

    def _savepoint_commit(self, sid: str) -> None:
        self._pass_boundary(self.ops.savepoint_commit_sql(sid))

    def _savepoint_rollback(self, sid: str) -> None:
        self._queue.drop_statements()
        super()._savepoint_rollback(sid)  # type: ignore[misc]

    def _pass_boundary(self, command: str) -> None:
        """No statement is held beyond its own atomic block, so its error undoes the right one."""
        self._queue.add_command(command)
        is_aborted = self.connection.pgconn.transaction_status == TransactionStatus.INERROR
        if is_aborted or self._queue.holds_statements:
            self._flush()

    def chunked_cursor(self) -> CursorWrapper:
        """The server's cursors last only as long as a pooler's transaction."""
        self.ensure_connection()
        return (
            self.cursor() if self.is_behind_pooler and not self.in_atomic_block else super().chunked_cursor()
        )
