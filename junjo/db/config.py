"""From DATABASE_URL to Django's settings for it."""

from pathlib import Path
from typing import Any

import dj_database_url

from junjo.environment import SettingError

# How long a write waits for a lock before its caller is told to try again.
LOCK_TIMEOUT_SECONDS = 5

SQLITE_OPTIONS = {
    "transaction_mode": "IMMEDIATE",
    "timeout": LOCK_TIMEOUT_SECONDS,
    # FULL, because an acknowledged write must survive a power cut too.
    "init_command": "PRAGMA synchronous=FULL; PRAGMA secure_delete=ON; PRAGMA cache_size=-4000",
}

POSTGRESQL_OPTIONS = {
    "application_name": "junjo",
    "connect_timeout": 2,
    "keepalives_idle": 10,
    "keepalives_interval": 2,
    "tcp_user_timeout": 10_000,
    # Only the statements of junjo.db.prepared are bound on the server, and so prepared.
    "prepare_threshold": 0,
}


def database_settings(url: str, default_file: Path) -> dict[str, Any]:
    try:
        parsed: dict[str, Any] = dict(dj_database_url.parse(url)) if url else {}
    except ValueError:
        # The parser's message can quote the URL, password and all.
        raise SettingError("DATABASE_URL must look like postgres://user:password@host:5432/name") from None
    engine = parsed.get("ENGINE", "sqlite3").rpartition(".")[2]
    if engine not in ("sqlite3", "postgresql"):
        raise SettingError("DATABASE_URL must start with postgres:// or sqlite://")
    name = parsed.get("NAME") if url else str(default_file)
    if not name or name == ":memory:":
        raise SettingError("DATABASE_URL must name a database, or for SQLite a file")
    defaults = SQLITE_OPTIONS if engine == "sqlite3" else POSTGRESQL_OPTIONS
    return parsed | {
        "ENGINE": f"junjo.db.{engine}",
        "NAME": name,
        "CONN_MAX_AGE": None,
        "OPTIONS": {**defaults, **parsed.get("OPTIONS", {})},
    }
