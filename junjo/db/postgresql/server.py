"""What a new connection learns about the server behind it."""

from typing import Any, NamedTuple

import psycopg

from junjo.environment import SettingError

_QUERY = """
    SELECT pg_backend_pid(),
           current_setting('transaction_read_only') = 'on',
           current_setting('server_encoding'),
           current_schema(),
           LEAST(current_setting('max_connections')::int
                     - current_setting('superuser_reserved_connections')::int,
                 (SELECT NULLIF(rolconnlimit, -1) FROM pg_roles WHERE rolname = session_user),
                 (SELECT NULLIF(datconnlimit, -1) FROM pg_database WHERE datname = current_database()))
"""
# SQL_ASCII stores bytes as they come.
_ENCODINGS = ("UTF8", "SQL_ASCII")


class ServerFacts(NamedTuple):
    is_behind_pooler: bool
    schema: str | None
    allowed_connections: int

    def share_of(self, processes: int) -> int:
        """A fifth is left for commands, backups and the provider's own tools."""
        spare = max(2, self.allowed_connections // 5)
        return max(1, (self.allowed_connections - spare) // processes)


def examine(connection: psycopg.Connection[Any]) -> ServerFacts:
    """Raises unless Junjo can keep its data there."""
    ((pid, is_read_only, encoding, schema, allowed),) = connection.execute(_QUERY, prepare=False)
    if is_read_only:
        raise psycopg.OperationalError("the server is read-only, like a standby")
    if encoding not in _ENCODINGS:
        raise SettingError(
            f"the database's encoding is {encoding}, which cannot hold every name; use one made by"
            " CREATE DATABASE junjo ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0"
        )
    # A pooler greets its clients with a process id of its own making.
    return ServerFacts(pid != connection.info.backend_pid, schema, allowed)
