"""Writing rows with statements that are built once for each model.

On PostgreSQL they travel with the transaction's next read or its commit, and a failure is raised there.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

from django.db import DEFAULT_DB_ALIAS, models

from junjo.db.converters import Converter, writer_of
from junjo.db.prepared import submit
from junjo.db.statements import Pending

Writers = list[tuple[str, Converter]]


def insert(*rows: models.Model, ignore_conflicts: bool = False) -> int:
    """Like `bulk_create`, for rows of one model, but returns how many went in.

    Automatic primary keys are not read back.
    """
    if not rows:
        return 0
    for row in rows:
        row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS
    sql, writers = _insert_sql(type(rows[0]), ignore_conflicts)
    written = _write(sql, writers, rows)
    return sum(one.result.rows_changed for one in written) if ignore_conflicts else len(rows)


def upsert(*rows: models.Model, unique: tuple[str, ...], update: tuple[str, ...]) -> None:
    """Like `insert`, but where a row with the same `unique` fields exists, set its fields `update`."""
    if rows:
        sql, writers = _upsert_sql(type(rows[0]), unique, update)
        _write(sql, writers, rows)


def save_fields(row: models.Model, **values: Any) -> None:
    """Set these attributes and write just them. Unlike `save`, it is no error if the row has gone."""
    for name, value in values.items():
        setattr(row, name, value)
    if values:
        sql, writers = _update_sql(type(row), tuple(values))
        _write(sql, writers, [row])


def _write(sql: str, writers: Writers, rows: Sequence[models.Model]) -> list[Pending]:
    return [submit(sql, [write(getattr(row, name)) for name, write in writers]) for row in rows]


@cache
def _insert_sql(model: type[models.Model], ignore_conflicts: bool) -> tuple[str, Writers]:
    fields = [field for field in model._meta.concrete_fields if field is not model._meta.auto_field]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    sql = f'INSERT INTO "{model._meta.db_table}" ({columns}) VALUES ({", ".join(["%s"] * len(fields))})'
    return sql + (" ON CONFLICT DO NOTHING" if ignore_conflicts else ""), _writers(fields)


@cache
def _upsert_sql(
    model: type[models.Model], unique: tuple[str, ...], update: tuple[str, ...]
) -> tuple[str, Writers]:
    sql, writers = _insert_sql(model, False)
    columns = {field.name: f'"{field.column}"' for field in model._meta.concrete_fields}
    key = ", ".join(columns[name] for name in unique)
    assignments = ", ".join(f"{columns[name]} = excluded.{columns[name]}" for name in update)
    return f"{sql} ON CONFLICT ({key}) DO UPDATE SET {assignments}", writers


@cache
def _update_sql(model: type[models.Model], names: tuple[str, ...]) -> tuple[str, Writers]:
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    assignments = ", ".join(f'"{field.column}" = %s' for field in fields)
    key = model._meta.pk
    sql = f'UPDATE "{model._meta.db_table}" SET {assignments} WHERE "{key.column}" = %s'
    return sql, _writers([*fields, key])


def _writers(fields: list[Any]) -> Writers:
    return [(field.attname, writer_of(field)) for field in fields]
