"""ORM statements compiled once, for the paths that every request takes.

Building a queryset and its SQL costs several times more than running it on an index. Here the
queryset is still the definition, but it is built once with `Param` where the values go.
"""

import threading
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models import QuerySet
from django.db.models.base import ModelState

M = TypeVar("M", bound=models.Model)

MAX_KEPT_CURSORS = 100
_kept = threading.local()


def run(sql: str, params: Sequence[Any]) -> list[tuple[Any, ...]]:
    """Run a query whose text is fixed, so that the database plans it once."""
    cursor = _cursor_for(sql, connections[DEFAULT_DB_ALIAS])
    cursor.execute(sql, params)
    return cursor.fetchall()


def _cursor_for(sql: str, connection: Any) -> Any:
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


def time_param(moment: datetime) -> object:
    """A time, as the value of a `Param`."""
    return connections[DEFAULT_DB_ALIAS].ops.adapt_datetimefield_value(moment)


class _Compiled(NamedTuple):
    sql: str
    params: Sequence[Any]
    converters: list[tuple[int, Callable[..., Any], Any]]
    attributes: list[str]


class Prepared(Generic[M]):
    """A queryset of one model, with any annotations but no select_related.

    `lock` is a PostgreSQL row lock, such as "KEY SHARE". SQLite's one writer needs none.
    """

    def __init__(self, queryset: QuerySet[M], *, lock: str | None = None) -> None:
        self.queryset = queryset
        self.lock = lock
        self._compiled: _Compiled | None = None

    def all(self, **values: Any) -> list[M]:
        connection = connections[DEFAULT_DB_ALIAS]
        query = self._compiled or self._compile(connection)
        params = [values[param.name] if isinstance(param, Param) else param for param in query.params]
        model, instances = self.queryset.model, []
        for row in map(list, run(query.sql, params)):
            for position, convert, expression in query.converters:
                row[position] = convert(row[position], expression, connection)
            # As unpickling does it. Model.__init__ would take several times longer than the query.
            instance, state = model.__new__(model), ModelState()
            state.adding, state.db = False, DEFAULT_DB_ALIAS
            instance.__dict__ = dict(zip(query.attributes, row, strict=True), _state=state)
            instances.append(instance)
        return instances

    def first(self, **values: Any) -> M | None:
        return next(iter(self.all(**values)), None)

    def _compile(self, connection: Any) -> _Compiled:
        compiler = self.queryset.query.chain().get_compiler(connection=connection)
        sql, params = compiler.as_sql()
        if self.lock and connection.vendor == "postgresql":
            sql += f" FOR {self.lock} OF {connection.ops.quote_name(self.queryset.model._meta.db_table)}"
        selected = [expression for expression, _, _ in compiler.select]
        self._compiled = _Compiled(
            sql=sql,
            params=params,
            converters=[
                (position, convert, expression)
                for position, (converters, expression) in compiler.get_converters(selected).items()
                for convert in converters
            ],
            attributes=[alias or column.target.attname for column, _, alias in compiler.select],
        )
        return self._compiled


def insert(*rows: models.Model, ignore_conflicts: bool = False) -> int:
    """Like `bulk_create`, for rows of one model, but returns how many went in.

    Automatic primary keys are not read back.
    """
    if not rows:
        return 0
    for row in rows:
        row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS
    return _write(*_insert_sql(type(rows[0]), ignore_conflicts), rows)


def update(row: models.Model, **values: Any) -> None:
    """Set these attributes on the row and save just them."""
    for name, value in values.items():
        setattr(row, name, value)
    sql, fields = _update_sql(type(row), tuple(values))
    _write(sql, fields, [row])


def _write(sql: str, fields: list[Any], rows: Sequence[models.Model]) -> int:
    connection: Any = connections[DEFAULT_DB_ALIAS]
    params = [
        [field.get_db_prep_save(getattr(row, field.attname), connection) for field in fields] for row in rows
    ]
    cursor = _cursor_for(sql, connection)
    if len(params) == 1:
        cursor.execute(sql, params[0])
    else:
        cursor.executemany(sql, params)
    return cursor.rowcount


@cache
def _insert_sql(model: type[models.Model], ignore_conflicts: bool) -> tuple[str, list[Any]]:
    fields = [field for field in model._meta.concrete_fields if field is not model._meta.auto_field]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    sql = f'INSERT INTO "{model._meta.db_table}" ({columns}) VALUES ({", ".join(["%s"] * len(fields))})'
    return sql + (" ON CONFLICT DO NOTHING" if ignore_conflicts else ""), fields


@cache
def _update_sql(model: type[models.Model], names: tuple[str, ...]) -> tuple[str, list[Any]]:
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    assignments = ", ".join(f'"{field.column}" = %s' for field in fields)
    key = model._meta.pk
    return f'UPDATE "{model._meta.db_table}" SET {assignments} WHERE "{key.column}" = %s', [*fields, key]
