"""ORM statements compiled once, for the paths that every request takes.

Building a queryset and its SQL costs several times more than running it on an index. Here the
queryset is still the definition, but it is built once with `Param` where the values go.
"""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import lru_cache, wraps
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar

import orjson
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models import QuerySet

from junjo import clock
from junjo.db.event_loop import Rows, loop_database
from junjo.db.instances import RowReader, row_reader
from junjo.db.statements import Pending, Result

M = TypeVar("M", bound=models.Model)
Shape = ParamSpec("Shape")

MAX_KEPT_SHAPES = 256
# As Django gives a time to SQLite.
_TIME_AS_TEXT = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?")


def run(sql: str, params: Sequence[Any]) -> Rows:
    """Run a query whose text is fixed, so that the database plans it once."""
    if (database := loop_database.get()) is not None:
        return database.fetch(sql, params)
    return submit(sql, params).result.rows


def submit(sql: str, params: Sequence[Any]) -> Pending:
    """Like `run`, but it may wait to share a round trip: see `PreparedStatements.submit`."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    return connection.submit(sql, params)


def packed(sql: str, columns: int) -> str:
    """For `run_packed`. On SQLite, the rows as one JSON text.

    Python's driver lets go of the GIL at every row and column, and on a busy server each time costs a turn.
    """
    if connections[DEFAULT_DB_ALIAS].vendor != "sqlite":
        return sql
    names = ", ".join(f"c{number}" for number in range(columns))
    return f"WITH found ({names}) AS ({sql}) SELECT json_group_array(json_array({names})) FROM found"


def run_packed(sql: str, params: Sequence[Any]) -> list[Any]:
    return _unpacked(sql, run(sql, params))


def _unpacked(sql: str, rows: Rows) -> list[Any]:
    return orjson.loads(rows[0][0]) if sql.startswith("WITH found") else rows


class Param(models.Expression):
    """The place of a text or integer value that is given when the query runs."""

    def __init__(self, name: str) -> None:
        super().__init__(output_field=models.TextField())
        self.name = name

    def __hash__(self) -> int:
        return hash(self.name)

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return "%s", [self]


# The present, which a statement fills in by itself unless it is given.
NOW = Param("now")


class _Compiled(NamedTuple):
    sql: str
    names: list[str]
    instances: RowReader


def check_no_time_is_frozen(params: Sequence[Any]) -> None:
    """A manager that hides expired rows reads the clock when its queryset is built, which here is once."""
    for param in params:
        if isinstance(param, datetime) or (isinstance(param, str) and _TIME_AS_TEXT.fullmatch(param)):
            raise TypeError(f"the time {param} would be frozen into a prepared statement; use a Param")


class Prepared(Generic[M]):
    """A queryset, with any annotations and `select_related`, but no floats or bytes.

    `lock` is a PostgreSQL row lock, such as "KEY SHARE". SQLite's one writer needs none.
    """

    def __init__(self, queryset: QuerySet[M, Any], *, lock: str | None = None) -> None:
        self._queryset: Any = queryset
        self.lock = lock
        self._compiled: _Compiled | None = None

    def all(self, **values: Any) -> list[M]:
        compiled = self._compiled or self._compile()
        return compiled.instances(_rows(compiled, values))

    def later(self, **values: Any) -> Callable[[], list[M]]:
        """Like `all`, but on PostgreSQL the query travels with the transaction's next round trip."""
        compiled = self._compiled or self._compile()
        params = _params(compiled, values)
        is_on_loop = loop_database.get() is not None
        pending = (
            Pending(Result(run(compiled.sql, params), 0)) if is_on_loop else submit(compiled.sql, params)
        )
        return lambda: compiled.instances(_unpacked(compiled.sql, pending.result.rows))

    def first(self, **values: Any) -> M | None:
        return found[0] if (found := self.all(**values)) else None

    def rows(self, **values: Any) -> list[Any]:
        """For a `values_list` of texts and whole numbers."""
        return _rows(self._compiled or self._compile(), values)

    def value(self, **values: Any) -> Any:
        """The first of `rows`' first, or None."""
        return next((row[0] for row in self.rows(**values)), None)

    def _compile(self) -> _Compiled:
        connection, queryset = connections[DEFAULT_DB_ALIAS], self._queryset
        if self._compiled:  # Another thread was quicker.
            return self._compiled
        compiler = queryset.query.chain().get_compiler(connection=connection)
        sql, params = compiler.as_sql()
        check_no_time_is_frozen(params)
        if self.lock and connection.vendor == "postgresql":
            sql += f" FOR {self.lock} OF {connection.ops.quote_name(queryset.model._meta.db_table)}"
        # With its constants in the text, a plan that is made once can use a partial index.
        sql = sql.replace("%%", "%%%%") % tuple(map(_in_sql, params))
        own = compiler.klass_info or {"model": queryset.model, "select_fields": []}
        columns = sorted({*own["select_fields"], *compiler.annotation_col_map.values()})
        self._compiled = _Compiled(
            sql=packed(sql, len(compiler.select)),
            names=[param.name for param in params if type(param) is Param],
            instances=row_reader(own | {"select_fields": columns}, compiler.select),
        )
        self._queryset = None  # It takes many times the memory of its SQL.
        return self._compiled


def prepared(build: Callable[Shape, QuerySet[M, Any]]) -> Callable[Shape, Prepared[M]]:
    """For a statement that has several shapes. The arguments choose one, and must not be callers' text."""

    @wraps(build)
    def prepare(*shape: Shape.args, **named: Shape.kwargs) -> Prepared[M]:
        return Prepared(build(*shape, **named))

    return lru_cache(maxsize=MAX_KEPT_SHAPES)(prepare)  # type: ignore[return-value]


def _rows(compiled: _Compiled, values: dict[str, Any]) -> list[Any]:
    return run_packed(compiled.sql, _params(compiled, values))


def _params(compiled: _Compiled, values: dict[str, Any]) -> list[Any]:
    if NOW.name not in values and NOW.name in compiled.names:
        values[NOW.name] = clock.for_sql(clock.now())
    return [values[name] for name in compiled.names]


def _in_sql(value: Any) -> str:
    if type(value) is Param:
        return "%s"
    if isinstance(value, str):
        return "'{}'".format(value.replace("'", "''").replace("%", "%%"))
    if value is None or isinstance(value, bool):
        return {None: "NULL", True: "TRUE", False: "FALSE"}[value]
    if isinstance(value, int):
        return f"({int(value)})"
    raise TypeError(f"a prepared statement cannot hold a {type(value).__name__}")
