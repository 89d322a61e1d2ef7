"""ORM statements compiled once, for the paths that every request takes.

Building a queryset and its SQL costs several times more than running it on an index. Here the
queryset is still the definition, but it is built once with `Param` where the values go.
"""

import re
import threading
from collections.abc import Sequence
from datetime import datetime
from typing import Any, Generic, NamedTuple, TypeVar

import orjson
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models import QuerySet
from django.db.models.base import ModelState

from junjo.db.converters import Converter, readers_of

M = TypeVar("M", bound=models.Model)

MAX_KEPT_CURSORS = 100
_kept = threading.local()
# As Django gives a time to SQLite.
_TIME_AS_TEXT = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?")


def run(sql: str, params: Sequence[Any]) -> list[tuple[Any, ...]]:
    """Run a query whose text is fixed, so that the database plans it once."""
    cursor = cursor_for(sql, connections[DEFAULT_DB_ALIAS])
    cursor.execute(sql, params)
    return cursor.fetchall()


def packed(sql: str, columns: int) -> str:
    """For `run_packed`. On SQLite, the rows as one JSON text.

    Python's driver lets go of the GIL at every row and column, and on a busy server each time costs a turn.
    """
    if connections[DEFAULT_DB_ALIAS].vendor != "sqlite":
        return sql
    names = ", ".join(f"c{number}" for number in range(columns))
    return f"WITH found ({names}) AS ({sql}) SELECT json_group_array(json_array({names})) FROM found"


def run_packed(sql: str, params: Sequence[Any]) -> list[Any]:
    rows = run(sql, params)
    return orjson.loads(rows[0][0]) if sql.startswith("WITH found") else rows


def cursor_for(sql: str, connection: Any) -> Any:
    """Each thread keeps a cursor for each statement, with all that the driver has worked out about it."""
    cursors: dict[Any, Any] = vars(_kept)
    key = sql, connection.queries_logged
    if connection.connection is None:
        connection.ensure_connection()
    raw_connection, cursor = cursors.get(key, (None, None))
    if raw_connection is None or raw_connection is not connection.connection:
        if len(cursors) >= MAX_KEPT_CURSORS:
            cursors.clear()
        cursor = connection.prepared_cursor()
        cursors[key] = connection.connection, cursor
    return cursor


class Param(models.Expression):
    """The place of a text or integer value that is given when the query runs."""

    def __init__(self, name: str) -> None:
        super().__init__(output_field=models.TextField())
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return "%s", [self]


class _Compiled(NamedTuple):
    sql: str
    params: Sequence[Any]
    converters: list[tuple[str, Converter]]
    attributes: list[str]


def check_no_time_is_frozen(params: Sequence[Any]) -> None:
    """A manager that hides expired rows reads the clock when its queryset is built, which here is once."""
    for param in params:
        if isinstance(param, datetime) or (isinstance(param, str) and _TIME_AS_TEXT.fullmatch(param)):
            raise TypeError(f"the time {param} would be frozen into a prepared statement; use a Param")


class Prepared(Generic[M]):
    """A queryset of one model, with any annotations but no select_related, and no floats or bytes.

    `lock` is a PostgreSQL row lock, such as "KEY SHARE". SQLite's one writer needs none.
    """

    def __init__(self, queryset: QuerySet[M], *, lock: str | None = None) -> None:
        self.queryset = queryset
        self.lock = lock
        self._compiled: _Compiled | None = None

    def all(self, **values: Any) -> list[M]:
        sql, params, converters, attributes = self._compiled or self._compile()
        params = [values[param.name] if type(param) is Param else param for param in params]
        model, instances = self.queryset.model, []
        for row in run_packed(sql, params):
            # As unpickling does it. Model.__init__ would take several times longer than the query.
            instance, state = model.__new__(model), ModelState()
            state.adding, state.db = False, DEFAULT_DB_ALIAS
            instance.__dict__ = columns = dict(zip(attributes, row))  # noqa: B905 - `strict` costs a quarter
            columns["_state"] = state
            for name, convert in converters:
                columns[name] = convert(columns[name])
            instances.append(instance)
        return instances

    def first(self, **values: Any) -> M | None:
        return next(iter(self.all(**values)), None)

    def _compile(self) -> _Compiled:
        connection = connections[DEFAULT_DB_ALIAS]
        compiler = self.queryset.query.chain().get_compiler(connection=connection)
        sql, params = compiler.as_sql()
        check_no_time_is_frozen(params)
        if self.lock and connection.vendor == "postgresql":
            sql += f" FOR {self.lock} OF {connection.ops.quote_name(self.queryset.model._meta.db_table)}"
        selected = {alias or column.target.attname: column for column, _, alias in compiler.select}
        self._compiled = _Compiled(
            sql=packed(sql, len(selected)),
            params=params,
            converters=[
                (name, convert) for name, column in selected.items() for convert in readers_of(column)
            ],
            attributes=list(selected),
        )
        return self._compiled
