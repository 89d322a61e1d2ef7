"""After each migration Django checks every foreign key. This checks only those that can have broken."""

import sqlite3
from typing import Any, Self

from django.db.backends.sqlite3 import schema

_CHANGES = {sqlite3.SQLITE_INSERT, sqlite3.SQLITE_UPDATE, sqlite3.SQLITE_DELETE, sqlite3.SQLITE_DROP_TABLE}
_REFERENCES = """
    SELECT child.name, parent."table" FROM sqlite_master child, pragma_foreign_key_list(child.name) parent
    WHERE child.type = 'table'
"""


class DatabaseSchemaEditor(schema.DatabaseSchemaEditor):
    def __enter__(self) -> Self:
        super().__enter__()
        self._changed_tables: set[str] = set()
        # SQLite tells its authorizer of every table that a statement writes, triggers included.
        self.connection.connection.set_authorizer(self._note_change)
        return self

    def __exit__(self, *exception: Any) -> None:
        wrapper: Any = self.connection
        wrapper.connection.set_authorizer(None)
        references = wrapper.connection.execute(_REFERENCES).fetchall()
        wrapper.tables_to_check = sorted({pair[0] for pair in references if self._changed_tables & set(pair)})
        try:
            super().__exit__(*exception)
        finally:
            wrapper.tables_to_check = None

    def _note_change(self, action: int, table: str | None, *details: str | None) -> int:
        if action in _CHANGES and table:
            self._changed_tables.add(table)
        return sqlite3.SQLITE_OK
