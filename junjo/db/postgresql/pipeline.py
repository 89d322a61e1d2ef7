"""A connection that the event loop drives, in libpq's pipeline mode.

While one batch of statements runs the next gathers, and each batch costs one round trip and one transaction.
A statement joins only a batch that is sent after it was asked for, so it sees every earlier commit.
"""

import asyncio
import contextvars
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import psycopg
from psycopg.adapt import PyFormat, Transformer
from psycopg.errors import QueryCanceled
from psycopg.pq import DiagnosticField, ExecStatus
from psycopg.pq.abc import PGresult

from junjo.db.event_loop import Rows, SlowStatements
from junjo.db.postgresql.pool import Connection

# The statements behind a slow one wait this long for it.
STATEMENT_SECONDS = 0.025
# Planning one of our reads takes longer than running it, so each is planned once for all values.
SETTINGS = (
    f"SELECT set_config('statement_timeout', '{STATEMENT_SECONDS * 1000:.0f}', {{local}}),"
    " set_config('plan_cache_mode', 'force_generic_plan', {local}), set_config('jit', 'off', {local})"
)
MAX_BATCH = 64
# Each takes memory in the server. Further ones are planned for each batch.
MAX_PREPARED = 200

_UNNAMED = b""
_TIMED_OUT = str(QueryCanceled.sqlstate).encode()
SUCCEEDED = (ExecStatus.TUPLES_OK, ExecStatus.COMMAND_OK)

# A statement's text, and the types of its parameters.
Signature = tuple[str, Sequence[int]]
# Is given the rows, or None if a thread must read them.
Reader = Callable[[Rows | None], object]


def numbered(sql: str, count: int) -> bytes:
    """With $1, $2 and so on for its placeholders."""
    return (sql % tuple(f"${number + 1}" for number in range(count))).encode()


@dataclass(slots=True)
class _Statement:
    sql: str
    params: Sequence[Any]
    readers: list[Reader] = field(default_factory=list)
    rows: Rows | None = None
    has_failed: bool = False


class Pipeline:
    """Behind a pooler only the transaction is ours, so settings and plans last for one batch."""

    def __init__(self, connection: Connection, slow: SlowStatements, *, is_behind_pooler: bool) -> None:
        self._connection, self._link, self._slow = connection, connection.pgconn, slow
        self._is_behind_pooler = is_behind_pooler
        self._loop, self._socket = asyncio.get_running_loop(), self._link.socket
        self._transformer = Transformer(connection)
        self._names: dict[Signature, bytes] = {}
        # Equal statements, such as the lookup of one API key, run once for a whole batch.
        self._gathering: dict[tuple[str, str], _Statement] = {}
        self._batch: list[_Statement] = []
        # For each command that has been sent: its statement, and what it prepares, if that is all it does.
        self._commands: deque[tuple[_Statement | None, Signature | None]] = deque()
        self._is_active = self._is_writing = False
        self.sent_at: float | None = None
        self.is_closed = False
        # In a context of its own, or the callbacks would keep the first request's.
        contextvars.Context().run(self._loop.add_reader, self._socket, self._receive)
        self._link.enter_pipeline_mode()

    def submit(self, sql: str, params: Sequence[Any], reader: Reader) -> None:
        key = sql, repr(params)
        if (statement := self._gathering.get(key)) is None:
            statement = self._gathering[key] = _Statement(sql, params)
        statement.readers.append(reader)
        if not self._is_active:
            self._is_active = True
            self._loop.call_soon(self._send)

    def close(self) -> None:
        if self.is_closed:
            return
        self.is_closed = True
        self._loop.remove_reader(self._socket)
        self._loop.remove_writer(self._socket)
        self._connection.close()
        unanswered, self._batch, self._gathering = [*self._batch, *self._gathering.values()], [], {}
        for statement in unanswered:
            for reader in statement.readers:
                reader(None)

    def _send(self) -> None:
        self._is_active = bool(self._gathering)
        if not self._is_active:
            return
        self._batch = [self._gathering.pop(key) for key in list(islice(self._gathering, MAX_BATCH))]
        self.sent_at = time.monotonic()
        try:
            if self._is_behind_pooler:
                self._link.send_query_params(SETTINGS.format(local="true").encode(), None)
                self._commands.append((None, None))
                self._batch.sort(key=lambda statement: statement.sql)
            unnamed = None
            for statement in self._batch:
                unnamed = self._send_statement(statement, unnamed)
            self._link.pipeline_sync()
        except psycopg.Error:
            self.close()
        else:
            self._flush()

    def _send_statement(self, statement: _Statement, unnamed: Signature | None) -> Signature | None:
        """Takes and returns what the server's one unnamed statement is."""
        adapter, count = self._transformer, len(statement.params)
        try:
            values = adapter.dump_sequence(statement.params, [PyFormat.AUTO] * count)
        except (psycopg.Error, ValueError):  # Such as text with a NUL. It is no fault of the connection.
            statement.has_failed = True
            return unnamed
        signature = statement.sql, adapter.types or ()
        name = self._names.get(signature, _UNNAMED)
        if name == _UNNAMED and signature != unnamed:
            if self._is_behind_pooler or len(self._names) >= MAX_PREPARED:
                unnamed = signature
            else:
                name = self._names[signature] = b"junjo_%x" % hash(signature)
            self._link.send_prepare(name, numbered(statement.sql, count), adapter.types)
            self._commands.append((statement, signature))
        self._link.send_query_prepared(name, values, adapter.formats)
        self._commands.append((statement, None))
        return unnamed

    def _flush(self) -> None:
        try:
            has_more = bool(self._link.flush())
        except psycopg.Error:
            self.close()
            return
        if has_more and not self._is_writing:
            self._loop.add_writer(self._socket, self._flush)
        elif self._is_writing and not has_more:
            self._loop.remove_writer(self._socket)
        self._is_writing = has_more
        if has_more:
            self._receive()  # libpq reads while it cannot write, and the socket would not say so again.

    def _receive(self) -> None:
        try:
            self._link.consume_input()
            while self._batch and not self._link.is_busy():
                if (result := self._link.get_result()) is None:
                    continue  # It only ends a command's results.
                if result.status == ExecStatus.PIPELINE_SYNC:
                    self._deliver()
                    return
                self._take(result)
        except psycopg.Error:
            self.close()

    def _take(self, result: PGresult) -> None:
        statement, prepared = self._commands.popleft() if self._commands else (None, None)
        status = result.status
        if statement is None:
            if status not in SUCCEEDED:
                raise psycopg.OperationalError("the connection is of no more use")
        elif status == ExecStatus.TUPLES_OK:
            self._transformer.set_pgresult(result)
            statement.rows = self._transformer.load_rows(0, result.ntuples, tuple)
        elif status not in SUCCEEDED:
            if prepared is not None:
                self._names.pop(prepared, None)
            if status != ExecStatus.PIPELINE_ABORTED:
                statement.has_failed = True
                if result.error_field(DiagnosticField.SQLSTATE) == _TIMED_OUT:
                    self._slow.record_overrun(statement.sql)

    def _deliver(self) -> None:
        batch, self._batch, self.sent_at = self._batch, [], None
        for statement in batch:
            # The server skips what follows a failure.
            was_skipped = statement.rows is None and not statement.has_failed
            for reader in statement.readers:
                if was_skipped and statement.sql not in self._slow and not self.is_closed:
                    self.submit(statement.sql, statement.params, reader)
                else:
                    reader(statement.rows and list(statement.rows))
        self._send()
