"""From DATABASE_URL to Django's settings for it."""

from pathlib import Path
from typing import Any

import dj_database_url

from junjo.db.tls import translate_tls
from junjo.environment import SettingError

# How long a write waits for a lock before its caller is told to try again.
LOCK_TIMEOUT_SECONDS = 5

SQLITE_OPTIONS = {
    "transaction_mode": "IMMEDIATE",
    "timeout": LOCK_TIMEOUT_SECONDS,
    # Python's sqlite3 keeps so many recent statements prepared.
    "cached_statements": 256,
    # FULL, because an acknowledged write must survive a power cut too.
    "init_command": "PRAGMA synchronous=FULL; PRAGMA secure_delete=ON; PRAGMA cache_size=-4000",
}

POSTGRESQL_OPTIONS = {
    "application_name": "junjo",
    "connect_timeout": 2,
    "keepalives_idle": 10,
    "keepalives_interval": 2,
    "tcp_user_timeout": 10_000,
}


# What Prisma and Supabase add to a URL for their own clients.
FOREIGN_OPTIONS = {
    *("max_connection_lifetime", "max_idle_connection_lifetime", "pool_timeout", "socket_timeout"),
    *("statement_cache_size", "supa", "uselibpqcompat", "workaround"),
}


def database_settings(
    url: str, default_file: Path, *, direct_url: str = "", max_connections: int = 0
) -> dict[str, Any]:
    found = _read(url, "DATABASE_URL") if url else _sqlite({"NAME": str(default_file)})
    if direct_url and direct_url.partition("?")[0] != url.partition("?")[0]:
        found["DIRECT"] = direct = _read(direct_url, "JUNJO_DIRECT_DATABASE_URL")
        if {found["ENGINE"], direct["ENGINE"]} != {"junjo.db.postgresql"}:
            raise SettingError("JUNJO_DIRECT_DATABASE_URL and DATABASE_URL must both start with postgres://")
        # It may be a pooler too, but it is said to keep a session.
        direct |= {
            "BEHIND_POOLER": bool(direct["BEHIND_POOLER"]),
            "SCHEMA": direct["SCHEMA"] or found["SCHEMA"],
        }
    if max_connections:
        found["MAX_CONNECTIONS"] = max_connections
    return found


def _read(url: str, variable: str) -> dict[str, Any]:
    try:
        parsed: dict[str, Any] = dict(dj_database_url.parse(url))
    except ValueError:
        # The parser's message can quote the URL, password and all.
        raise SettingError(f"{variable} must look like postgres://user:password@host:5432/name") from None
    engine = parsed.get("ENGINE", "sqlite3").rpartition(".")[2]
    if engine not in ("sqlite3", "postgresql"):
        raise SettingError(f"{variable} must start with postgres:// or sqlite://")
    if engine == "postgresql" and not parsed.get("NAME"):
        # As in libpq, the database has the user's name unless the URL gives another.
        options = parsed.get("OPTIONS", {})
        parsed["NAME"] = str(options.get("dbname") or parsed.get("USER") or options.get("user") or "")
    if not parsed.get("NAME") or parsed["NAME"] == ":memory:":
        raise SettingError(f"{variable} must name a database, or for SQLite a file")
    return _sqlite(parsed) if engine == "sqlite3" else _postgresql(parsed, variable)


def _sqlite(parsed: dict[str, Any]) -> dict[str, Any]:
    options = SQLITE_OPTIONS | parsed.get("OPTIONS", {})
    return parsed | {"ENGINE": "junjo.db.sqlite3", "CONN_MAX_AGE": None, "OPTIONS": options}


def _postgresql(parsed: dict[str, Any], variable: str) -> dict[str, Any]:
    """Options that libpq would refuse are put in its words, or in ours."""
    options = {
        name: value for name, value in parsed.get("OPTIONS", {}).items() if name not in FOREIGN_OPTIONS
    }
    pooler, limit = options.pop("pgbouncer", None), options.pop("connection_limit", 0)
    if pooler not in (None, True, False) or not isinstance(limit, int):
        raise SettingError(f"{variable}: pgbouncer must be true or false, and connection_limit a number")
    translate_tls(options)
    schema = str(options.pop("schema", ""))
    return parsed | {
        "ENGINE": "junjo.db.postgresql",
        "CONN_MAX_AGE": None,
        "OPTIONS": POSTGRESQL_OPTIONS | options,
        "BEHIND_POOLER": pooler,
        "MAX_CONNECTIONS": limit,
        "SCHEMA": schema,
    }
