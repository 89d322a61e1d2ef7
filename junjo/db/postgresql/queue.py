"""A thread's statements, held back until a result is needed, and then sent together in a libpq pipeline.

A round trip costs more than most statements do, as the thread gives up the GIL and the core for each. So
BEGIN travels with a transaction's first read, and its writes with the next read or with COMMIT. The server
runs the same statements in the same order, and skips whatever follows one that fails.
"""

from collections.abc import Callable, Generator, Sequence
from itertools import count
from typing import Any, NamedTuple

import psycopg
from psycopg import generators
from psycopg.adapt import PyFormat, Transformer
from psycopg.errors import InFailedSqlTransaction, error_from_result
from psycopg.pq import DiagnosticField, ExecStatus, TransactionStatus
from psycopg.pq.abc import PGresult
from psycopg.types.datetime import TimestamptzLoader

from junjo.db.postgresql.pipeline import SUCCEEDED, Signature, numbered
from junjo.db.postgresql.pool import Connection
from junjo.db.statements import Pending, Result

MAX_HELD = 256
# Each takes memory in the server. Beyond this many, the connection starts afresh.
MAX_PREPARED = 300

# The session no longer has the statement, or a migration has changed the type of its columns.
_PLAN_IS_LOST = (b"26000", b"0A000")
_serials = count()


class _Statement(NamedTuple):
    sql: str
    values: Sequence[Any] = ()
    types: Sequence[int] = ()
    formats: Sequence[int] | None = None
    # None for a command such as SAVEPOINT, which is not worth preparing.
    pending: Pending | None = None


class StatementQueue:
    """`preamble` is for a pooler's session, which keeps neither settings nor plans: it opens every batch."""

    def __init__(self, connection: Connection, *, preamble: str | None = None) -> None:
        self._connection, self._link, self._preamble = connection, connection.pgconn, preamble
        context = psycopg.Cursor(connection)
        # Django's subclass of it cannot be the one in C. The session is in UTC, so they read alike.
        context.adapters.register_loader("timestamptz", TimestamptzLoader)
        self._transformer = Transformer(context)
        self._names: dict[Signature, bytes] = {}
        self._held: list[_Statement] = []
        self._after_commit: list[_Statement] = []
        # Every use that psycopg makes of the connection passes through `wait`.
        self._wait = connection.wait
        connection.wait = self._flush_and_wait  # type: ignore[method-assign]

    @property
    def holds_statements(self) -> bool:
        """Any that could fail, which a savepoint's commands cannot."""
        return any(statement.pending for statement in self._held)

    def add(self, sql: str, params: Sequence[Any], wait: Callable[[], None]) -> Pending:
        if len(self._held) >= MAX_HELD:
            self.flush()
        pending = Pending(None, wait)
        self._held.append(self._bound(sql, params, pending))
        return pending

    def add_command(self, sql: str) -> None:
        self._held.append(_Statement(sql))

    def add_after_commit(self, sql: str, params: Sequence[Any]) -> None:
        self._after_commit.append(self._bound(sql, params, Pending()))

    def drop_statements(self) -> None:
        """Before a rollback to the latest savepoint."""
        self._held = [statement for statement in self._held if not statement.pending]

    def clear(self) -> None:
        self._held, self._after_commit = [], []

    def flush(self) -> None:
        if self._held:
            self._wait(self._exchange(self._take_batch()))

    def commit(self) -> None:
        # A held statement fails in a later call, whose caller may take the error for its own and go on.
        # The server would then answer COMMIT by rolling back, and call that a success.
        if self._link.transaction_status == TransactionStatus.INERROR:
            raise InFailedSqlTransaction("a statement has failed, so the transaction cannot be committed")
        if not (self._held or self._after_commit) and self._link.transaction_status == TransactionStatus.IDLE:
            return
        self.add_command("COMMIT")
        afterwards, self._after_commit = self._after_commit, []
        self._wait(self._exchange(self._take_batch(), afterwards))

    def _flush_and_wait(self, *arguments: Any, **options: Any) -> Any:
        self.flush()
        return self._wait(*arguments, **options)

    def _bound(self, sql: str, params: Sequence[Any], pending: Pending) -> _Statement:
        adapter = self._transformer
        values = adapter.dump_sequence(params, [PyFormat.AUTO] * len(params))
        return _Statement(sql, values, adapter.types or (), adapter.formats, pending)

    def _take_batch(self) -> list[_Statement]:
        batch, self._held = self._held, []
        if self._link.transaction_status == TransactionStatus.IDLE:
            if not self._connection.autocommit:
                batch.insert(0, _Statement("BEGIN"))
            if len(self._names) > MAX_PREPARED:
                self._names.clear()
                batch.insert(0, _Statement("DEALLOCATE ALL"))
        if self._preamble and any(statement.pending for statement in batch):
            batch.insert(0, _Statement(self._preamble))
        return batch

    def _exchange(
        self, batch: list[_Statement], afterwards: Sequence[_Statement] = ()
    ) -> Generator[Any, Any, None]:
        """One round trip, as steps for `Connection.wait`. A failure among `afterwards` is not raised."""
        link = self._link
        if self._connection.closed:
            raise psycopg.OperationalError("the connection is closed")
        link.enter_pipeline_mode()
        try:
            sent = [command for statement in batch for command in self._send(statement)]
            essential = len(sent)
            sent += [command for statement in afterwards for command in self._send(statement)]
            link.pipeline_sync()
            yield from generators.send(link)
            results: list[PGresult] = []
            while not results or results[-1].status != ExecStatus.PIPELINE_SYNC:
                if (result := (yield from generators.fetch(link))) is not None:
                    results.append(result)
                elif self._connection.closed:
                    raise psycopg.OperationalError("the connection to the server was lost")
            link.exit_pipeline_mode()
        except BaseException:
            link.finish()  # Halfway through a pipeline, it is of no use to anyone.
            raise
        self._take_results(sent, results)
        # Outside a transaction, a deferred constraint fails after the last statement's result.
        for result in results[:essential] if afterwards else results:
            if result.status == ExecStatus.FATAL_ERROR:
                raise error_from_result(result)

    def _send(self, statement: _Statement) -> list[_Statement | Signature]:
        """Returns what each of the results will be for: the statement, or preparing it."""
        link, (sql, values, types, formats, pending) = self._link, statement
        if pending is None:
            link.send_query_params(sql.encode(), None)
        elif self._preamble:
            link.send_query_params(numbered(sql, len(values)), values, types, formats)
        elif (name := self._names.get((sql, types))) is None:
            name = self._names[sql, types] = b"junjo_queued_%d" % next(_serials)
            link.send_prepare(name, numbered(sql, len(values)), types)
            return [(sql, types), *self._send(statement)]
        else:
            link.send_query_prepared(name, values, formats)
        return [statement]

    def _take_results(self, sent: list[Any], results: list[PGresult]) -> None:
        for command, result in zip(sent, results, strict=False):
            is_statement = type(command) is _Statement
            if result.status in SUCCEEDED:
                if is_statement and command.pending:
                    command.pending.resolve(Result(self._rows_of(result), result.command_tuples or 0))
            elif not is_statement:
                self._names.pop(command, None)
            elif result.error_field(DiagnosticField.SQLSTATE) in _PLAN_IS_LOST:
                self._names.pop((command.sql, command.types), None)

    def _rows_of(self, result: PGresult) -> list[Any]:
        if not result.ntuples:
            return []
        self._transformer.set_pgresult(result)
        return self._transformer.load_rows(0, result.ntuples, tuple)
