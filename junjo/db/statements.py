"""What `junjo.db.prepared` and `junjo.db.saving` ask of both database backends."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from junjo.db.event_loop import Rows, require_thread


class Result(NamedTuple):
    rows: Rows
    rows_changed: int


@dataclass(slots=True)
class Pending:
    """A statement that has been submitted. Asking for its result waits for it, and for all before it."""

    _result: Result | None = None
    _wait: Callable[[], None] | None = None

    def resolve(self, result: Result) -> None:
        self._result, self._wait = result, None

    @property
    def result(self) -> Result:
        if self._wait is not None:
            self._wait()
        if self._result is None:
            raise RuntimeError("the statement was rolled back before it had run")
        return self._result


class PreparedStatements:
    """For a `DatabaseWrapper`: statements whose text is fixed, without the cost of a cursor for each."""

    def submit(self: Any, sql: str, params: Sequence[Any]) -> Pending:
        """Statements run in the order of submission, and before any later query of the ORM.

        In an atomic block one may be held back until a result is needed, or at most until the block ends.
        Its error is then raised there.
        """
        require_thread()
        if self.execute_wrappers or self.queries_logged:
            # Whoever watches queries expects a cursor.
            with self.cursor() as cursor:
                cursor.execute(sql, params)
                return Pending(Result(cursor.fetchall() if cursor.description else [], cursor.rowcount))
        if self.connection is None:
            self.ensure_connection()
        self.validate_no_broken_transaction()
        with self.wrap_database_errors:
            return self._submit(sql, params)
