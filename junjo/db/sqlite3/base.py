"""Django's SQLite backend, with writers that take fair turns."""

import sqlite3
import threading
import time
from collections.abc import Sequence
from typing import Any

from django.db import OperationalError
from django.db.backends.sqlite3 import base

from junjo.db.config import LOCK_TIMEOUT_SECONDS
from junjo.db.event_loop import ThreadsOnly
from junjo.db.sqlite3 import checkpoints
from junjo.db.sqlite3.event_loop import SqliteOnLoop, with_question_marks
from junjo.db.sqlite3.schema import DatabaseSchemaEditor
from junjo.db.statements import Pending, PreparedStatements, Result
from junjo.environment import SettingError

OLDEST_VERSION = (3, 34)

# The threads of one process queue here, so that only one of them competes with other processes.
_next_writer = threading.Lock()
_RETRY_SECONDS = 0.0005
# Once a writer has waited in vain, those that follow within this time wait only briefly, until one
# gets the lock. Otherwise a queue of them would each sit out the whole timeout.
_STILL_HELD_SECONDS = 2
_BRIEF_WAIT_SECONDS = 0.1


class DatabaseWrapper(ThreadsOnly, PreparedStatements, base.DatabaseWrapper):
    on_event_loop = SqliteOnLoop
    SchemaEditorClass = DatabaseSchemaEditor
    # Set while a migration ends.
    tables_to_check: list[str] | None = None
    holds_turn = False
    # For a write that can be put off.
    in_a_hurry = False
    # Shared by the threads of the process.
    impatient_until = 0.0

    checkpointer: checkpoints.Checkpointer | None = None

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        if sqlite3.sqlite_version_info < OLDEST_VERSION:
            raise SettingError(
                f"this Python has SQLite {sqlite3.sqlite_version}, and Junjo needs 3.34 or newer;"
                " use the container image or a newer Python, or set DATABASE_URL to a PostgreSQL"
            )
        connection = super().get_new_connection(conn_params)
        if checkpoints.has_checkpoint_race(sqlite3.sqlite_version_info):
            self.checkpointer = checkpoints.Checkpointer(self.settings_dict["NAME"])
            for pragma in checkpoints.PRAGMAS:
                connection.execute(pragma)
        return connection

    def check_constraints(self, table_names: list[str] | None = None) -> None:
        super().check_constraints(self.tables_to_check if table_names is None else table_names)

    def _submit(self, sql: str, params: Sequence[Any]) -> Pending:
        """With no round trip to save, nothing is held back."""
        cursor = self.connection.execute(with_question_marks(sql, len(params)), params)
        return Pending(Result(cursor.fetchall(), cursor.rowcount))

    def _start_transaction_under_autocommit(self) -> None:
        now = time.monotonic()
        is_brief = self.in_a_hurry or now < DatabaseWrapper.impatient_until
        patience = _BRIEF_WAIT_SECONDS if is_brief else LOCK_TIMEOUT_SECONDS
        try:
            self.holds_turn = _next_writer.acquire(timeout=patience)
            if not self.holds_turn:
                raise OperationalError("database is locked")
            with self.wrap_database_errors:
                self._begin_by(now + patience)
                if self.checkpointer and self.checkpointer.is_due():
                    # Only a transaction that begins after the checkpoint can rewind the log.
                    try:
                        self.checkpointer.run()
                    finally:
                        self.connection.rollback()
                    self._begin_by(time.monotonic() + patience)
        except BaseException:
            if not self.in_a_hurry:
                DatabaseWrapper.impatient_until = time.monotonic() + _STILL_HELD_SECONDS
            self._end_turn()
            raise
        DatabaseWrapper.impatient_until = 0.0

    def _begin_by(self, deadline: float) -> None:
        # SQLite's own wait backs off to 100 ms, which lets a busy process starve the others.
        self.connection.execute("PRAGMA busy_timeout=0")
        try:
            while True:
                try:
                    self.connection.execute("BEGIN IMMEDIATE")
                    return
                except sqlite3.OperationalError as error:
                    if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                        raise
                time.sleep(_RETRY_SECONDS)
        finally:
            self.connection.execute(f"PRAGMA busy_timeout={LOCK_TIMEOUT_SECONDS * 1000}")

    def _end_turn(self) -> None:
        if self.holds_turn:
            self.holds_turn = False
            _next_writer.release()

    def _set_autocommit(self, autocommit: bool) -> None:
        # Every outermost atomic block ends here, committed or not.
        super()._set_autocommit(autocommit)  # type: ignore[misc]
        if autocommit:
            self._end_turn()

    def _close(self) -> Any:
        try:
            if self.checkpointer:
                self.checkpointer.close()
            return super()._close()  # type: ignore[misc]
        finally:
            self._end_turn()
