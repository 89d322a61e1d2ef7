"""Database connections and threads."""

from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections


def release_connection() -> None:
    """Let another thread have this one's connection. Call it between pieces of work."""
    wrapper: Any = connections[DEFAULT_DB_ALIAS]
    if wrapper.vendor == "postgresql":
        wrapper.release()
