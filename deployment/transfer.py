"""Copying every row of a SQLite file into the PostgreSQL database that Junjo is configured with."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import psycopg
from django.apps import apps
from django.core.management.color import no_style
from django.db import DatabaseError, OperationalError, connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model, TextField
from django.db.models.functions import Cast
from django.db.utils import ConnectionHandler

from audit.seals.waiting import queue_paused
from junjo.db.config import database_settings
from junjo.db.fields import JsonTextField
from junjo.db.sqlite3.base import DatabaseWrapper
from junjo.errors import BadRequest

BATCH_SIZE = 2000
# Migrating fills these, so a database with nothing else in it is empty.
_BOOKKEEPING = {"django_migrations", "django_content_type", "auth_permission"}


@contextmanager
def sqlite_source(file: Path) -> Iterator[DatabaseWrapper]:
    """Open the file for ourselves alone: what a server wrote during the copy would be left behind."""
    if not file.is_file():
        raise BadRequest(f"there is no SQLite database at {file}")
    source: Any = ConnectionHandler({"default": database_settings("", file)})["default"]
    try:
        try:
            for statement in ("PRAGMA locking_mode=EXCLUSIVE", "BEGIN EXCLUSIVE", "COMMIT"):
                source.cursor().execute(statement)
        except DatabaseError as error:
            in_use = isinstance(error, OperationalError) and "locked" in str(error)
            reason = "it is in use; stop the server first" if in_use else error
            raise BadRequest(f"cannot copy {file}: {reason}") from None
        if _applied_migrations(source) != set(MigrationLoader(None).disk_migrations):
            raise BadRequest(f"{file} is not from this version of Junjo; if older, run `junjo migrate` on it")
        yield source
    finally:
        source.close()


def _applied_migrations(source: DatabaseWrapper) -> set[tuple[str, str]]:
    if "django_migrations" not in source.introspection.table_names():
        return set()
    return set(source.cursor().execute("SELECT app, name FROM django_migrations"))


def check_target_is_empty() -> None:
    with connection.cursor() as cursor:
        for table in sorted(set(connection.introspection.table_names(cursor)) - _BOOKKEEPING):
            cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
            if cursor.fetchone():
                raise BadRequest(f"the PostgreSQL database is not empty ({table} has rows); create a new one")


def copy_rows(source: DatabaseWrapper) -> int:
    """Fill the migrated, empty target, in the caller's transaction. Returns the number of rows."""
    models = [m for m in apps.get_models(include_auto_created=True) if m._meta.managed and not m._meta.proxy]
    tables = ", ".join(connection.ops.quote_name(model._meta.db_table) for model in models)
    with connection.cursor() as cursor:
        cursor.execute(f"LOCK {tables}")
        check_target_is_empty()
        # Content types and permissions too: other rows refer to the ids that the source gave them.
        cursor.execute(f"TRUNCATE {tables}")
        try:
            with queue_paused():
                copied = sum(_copy_table(model, source, cursor) for model in models)
                connection.check_constraints()  # Foreign keys wait until now, so the order does not matter.
        except (psycopg.DataError, psycopg.IntegrityError, DatabaseError) as error:
            reason = str(error).partition("\n")[0]
            raise BadRequest(f"nothing was copied: {reason}") from None
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)
        cursor.execute(f"ANALYZE {tables}")
    return copied


def _copy_table(model: type[Model], source: DatabaseWrapper, cursor: Any) -> int:
    quote, fields = connection.ops.quote_name, model._meta.local_concrete_fields
    columns = ", ".join(quote(field.column) for field in fields)
    # JSON goes over as the text that it is, since seals hash it so.
    text: Any = TextField()
    stored: list[Any] = [text if isinstance(field, JsonTextField) else field for field in fields]
    selected = [
        Cast(field.attname, text) if isinstance(field, JsonTextField) else field.attname for field in fields
    ]
    query = model._base_manager.order_by().values_list(*selected).query
    rows = query.get_compiler(connection=source).results_iter(chunked_fetch=True, chunk_size=BATCH_SIZE)
    copied = 0
    # A COPY for each batch, since psycopg would buffer without limit for a server that is slow to read.
    while batch := list(islice(rows, BATCH_SIZE)):
        with cursor.copy(f"COPY {quote(model._meta.db_table)} ({columns}) FROM STDIN") as copy:
            for row in batch:
                values = zip(stored, row, strict=True)
                copy.write_row([field.get_db_prep_save(value, cursor.db) for field, value in values])
        copied += len(batch)
    return copied
