"""A database with the original Junjo's tables, to import from."""

import hashlib
import os
from base64 import b64encode
from datetime import datetime

import psycopg
from psycopg.types.json import Jsonb

from deployment.importer.schema import TABLES
from tests.support.servers import Deployment

THEN = datetime.fromisoformat("2026-08-01T12:00:00.123")

_TYPES = {
    **dict.fromkeys(["since", "bannedUntil"], "timestamp(3)"),
    **dict.fromkeys(["config", "metadata", "payload"], "jsonb"),
    **dict.fromkeys(["priority", "consecutiveFailures", "attemptCount", "responseStatus"], "integer"),
    **dict.fromkeys(["isDefault", "grant"], "boolean"),
    "events": "text[]",
}
# For the columns that cannot be null and that no test cares about.
_DEFAULTS = {
    **dict.fromkeys(["config", "metadata", "payload"], "'{}'"),
    **dict.fromkeys(["priority", "consecutiveFailures", "attemptCount"], "0"),
    **dict.fromkeys(
        ["createdAt", "updatedAt", "joinedAt", "setAt", "bannedAt", "eventAt", "since"], f"'{THEN}'"
    ),
    "isDefault": "false",
    "format": "'junjo'",
}


def original_hash(secret):
    salt = os.urandom(16)
    key = hashlib.scrypt(secret.encode(), salt=salt, n=16384, r=8, p=1, dklen=32)
    return f"scrypt${b64encode(salt).decode()}${b64encode(key).decode()}"


def _column(name):
    kind = _TYPES.get(name, "timestamp(3)" if name.endswith("At") else "text")
    return f'"{name}" {kind} DEFAULT {_DEFAULTS.get(name, "NULL")}'


class Original:
    """An empty PostgreSQL database of its own, for as long as the block lasts."""

    def __init__(self, folder, *server_url):
        self._database = Deployment(folder, *server_url)
        self.url = self._database.database_url
        self.connection = psycopg.connect(self.url, autocommit=True)
        self.execute = self.connection.execute

    def create_tables(self, schema="public"):
        self.execute(f'CREATE SCHEMA IF NOT EXISTS "{schema}"; SET search_path = "{schema}"')
        for table, columns in TABLES.items():
            self.execute(f'CREATE TABLE "{table}" ({", ".join(map(_column, columns))})')

    def add(self, table, **row):
        names = ", ".join(f'"{name}"' for name in row)
        values = [Jsonb(value) if isinstance(value, dict) else value for value in row.values()]
        self.execute(f'INSERT INTO "{table}" ({names}) VALUES ({", ".join(["%s"] * len(row))})', values)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.connection.close()
        self._database.__exit__()
