"""Writing rows into Junjo's database in batches, or, in a dry run, only looking for clashes."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import psycopg
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connections, models

from deployment.importer.source import Progress
from games.models import Game
from junjo.errors import BadRequest

BATCH_SIZE = 1000
SQLITE_CACHE_KIB = 64_000

_STORED_AS_THEY_ARE = (models.TextField, models.BooleanField, models.IntegerField, models.ForeignKey)


class ImportTarget:
    """Unless it is a dry run, use it inside one transaction. Foreign keys are checked when that ends."""

    def __init__(self, *, dry_run: bool) -> None:
        self.dry_run = dry_run
        self._connection: Any = connections[DEFAULT_DB_ALIAS]
        self._waiting: dict[type[models.Model], list[models.Model]] = defaultdict(list)
        self._tables = existing_tables()
        self._was_occupied: dict[type[models.Model], bool] = {}
        self._indexes_to_build: list[str] = []

    def write(self, rows: Iterable[models.Model]) -> None:
        for row in rows:
            batch = self._waiting[type(row)]
            batch.append(row)
            if len(batch) == BATCH_SIZE:
                self._flush(type(row))
        for model in list(self._waiting):
            self._flush(model)

    def finish(self, progress: Progress) -> None:
        is_postgresql = self._connection.vendor == "postgresql"
        if is_postgresql:
            self._connection.check_constraints()  # It builds no index while checks are pending.
        for done, statement in enumerate(self._indexes_to_build, start=1):
            self._connection.cursor().execute(statement)
            progress("Indexes", done, len(self._indexes_to_build))
        # Without statistics, it would plan the first queries as if the tables were empty.
        if is_postgresql and self._was_occupied:
            tables = ", ".join(f'"{model._meta.db_table}"' for model in self._was_occupied)
            self._connection.cursor().execute(f"ANALYZE {tables}")

    def _flush(self, model: type[models.Model]) -> None:
        rows = self._waiting.pop(model)
        if model not in self._was_occupied:
            self._was_occupied[model] = model._meta.db_table in self._tables and model._base_manager.exists()
            if len(rows) == BATCH_SIZE and not (self.dry_run or self._was_occupied[model]):
                self._put_off_indexes(model)
        if self._was_occupied[model]:
            _check_no_clashes(model, rows)
        if not self.dry_run:
            try:
                self._insert(model, rows)
            except (DatabaseError, psycopg.Error) as error:
                reason = str(error).partition("\n")[0]
                raise BadRequest(f"cannot store the {model._meta.verbose_name_plural}: {reason}") from None

    def _put_off_indexes(self, model: type[models.Model]) -> None:
        """Building an index once is several times quicker than growing it. A rollback brings it back too."""
        editor = self._connection.schema_editor()
        for index in model._meta.indexes:
            self._connection.cursor().execute(f'DROP INDEX "{index.name}"')
            self._indexes_to_build.append(str(index.create_sql(model, editor)))

    def _insert(self, model: type[models.Model], rows: list[models.Model]) -> None:
        """`bulk_create` would spend most of the import's time building SQL."""
        fields = [field for field in model._meta.concrete_fields if field is not model._meta.auto_field]
        into = '"{}" ({})'.format(model._meta.db_table, ", ".join(f'"{field.column}"' for field in fields))
        values = zip(*(self._column(field, rows) for field in fields), strict=True)
        with self._connection.cursor() as cursor:
            if self._connection.vendor == "postgresql":
                with cursor.copy(f"COPY {into} FROM STDIN") as copy:
                    for row in values:
                        copy.write_row(row)
            else:
                cursor.executemany(f"INSERT INTO {into} VALUES ({', '.join(['%s'] * len(fields))})", values)

    def _column(self, field: Any, rows: list[models.Model]) -> list[Any]:
        values = [field.pre_save(row, True) for row in rows]
        if isinstance(field, _STORED_AS_THEY_ARE):
            return values
        return [
            value if value is None else field.get_db_prep_save(value, self._connection) for value in values
        ]


def existing_tables() -> set[str]:
    connection = connections[DEFAULT_DB_ALIAS]
    # Connecting would create the file.
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        return set()
    return set(connection.introspection.table_names())


def check_target_is_not_the_original() -> None:
    """Both servers read DATABASE_URL, so it is easily left as it was."""
    if "JunjoUser" in existing_tables():
        raise BadRequest(
            "DATABASE_URL names a database of the original; set it to one for Junjo, or unset it for SQLite"
        )


def make_room_for_indexes() -> None:
    """With its usual small cache, SQLite would write each page of an index many times over."""
    connection = connections[DEFAULT_DB_ALIAS]
    if connection.vendor == "sqlite":
        connection.cursor().execute(f"PRAGMA cache_size=-{SQLITE_CACHE_KIB}")


def _check_no_clashes(model: type[models.Model], rows: list[models.Model]) -> None:
    for field in model._meta.concrete_fields:
        if not field.unique or field is model._meta.auto_field:
            continue
        by_value = {getattr(row, field.attname): row for row in rows}
        taken = model._base_manager.filter(**{f"{field.attname}__in": list(by_value)})
        for value in taken.values_list(field.attname, flat=True)[:1]:
            if model is Game:
                raise BadRequest(f"the game {value} is here already, so this source was imported before")
            # By its id, since the value may be an invitation's code.
            name = f"{model._meta.verbose_name} {by_value[value].pk}"
            raise BadRequest(f"the source's {name} has the same {field.name} as one that is here already")
