"""Values to and from columns, as Django converts them, with short cuts for text and times."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

from junjo import clock
from junjo.db.fields import JsonTextField

Converter = Callable[[Any], Any]


def reader_of(column: Any) -> Converter | None:
    """What makes a selected column's value an attribute, if it is not one already."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    if connection.vendor == "sqlite" and isinstance(column.output_field, models.DateTimeField):
        return _read_time
    if connection.vendor == "sqlite" and isinstance(column.output_field, models.BooleanField):
        return {0: False, 1: True}.get
    converters = connection.ops.get_db_converters(column) + column.get_db_converters(connection)
    # Django would also pass each computed integer through `int`.
    converters = [convert for convert in converters if convert != getattr(column, "convert_value", None)]

    if len(converters) == 1:
        only = converters[0]
        return lambda value: only(value, column, connection)

    def read(value: Any) -> Any:
        for convert in converters:
            value = convert(value, column, connection)
        return value

    return read if converters else None


def writer_of(field: Any) -> Converter:
    """What makes an attribute a statement's parameter."""
    if isinstance(field, models.DateTimeField):
        return clock.for_sql
    if isinstance(getattr(field, "target_field", field), models.TextField):
        return _write_text
    if isinstance(field, models.IntegerField | models.BooleanField | JsonTextField):
        return field.get_prep_value
    return lambda value: field.get_db_prep_save(value, connections[DEFAULT_DB_ALIAS])


def _read_time(text: str | None) -> datetime | None:
    return None if text is None else datetime.fromisoformat(f"{text}Z")


def _write_text(value: Any) -> str | None:
    return None if value is None else str(value)
