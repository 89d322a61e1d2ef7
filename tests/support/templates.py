"""Migrated, empty databases, which tests copy since that is much quicker than migrating.

A template is named after a digest of everything that shapes the tables, so it is made once and then
shared by every process and every later run. It is replaced when a migration changes.
"""

import hashlib
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
from django.core.files import locks

from tests.support.environment import ROOT, without_junjo_settings

_SOURCES = ("*/migrations/*.py", "junjo/db/**/*.py", "junjo/settings/*.py", "requirements.txt")
_FOLDER = ROOT / ".pytest_cache" / "databases"
_ADVISORY_LOCK = int.from_bytes(b"template")


def copy_sqlite_template(destination):
    shutil.copy(_sqlite_template(), destination)


def create_database(server_url, name, *, migrated):
    template = _postgresql_template(server_url) if migrated else "DEFAULT"
    with psycopg.connect(server_url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name} TEMPLATE {template}")


def drop_database(server_url, name):
    with psycopg.connect(server_url, autocommit=True) as server:
        server.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


def database_url(server_url, name):
    return urlsplit(server_url)._replace(path=f"/{name}").geturl()


@cache
def _digest():
    paths = sorted(path for pattern in _SOURCES for path in ROOT.glob(pattern))
    content = b"".join(path.name.encode() + path.read_bytes() for path in paths)
    return hashlib.sha256(content).hexdigest()[:16]


def _sqlite_template():
    _FOLDER.mkdir(parents=True, exist_ok=True)
    template = _FOLDER / f"{_digest()}.sqlite3"
    with (_FOLDER / "lock").open("wb") as lock:
        locks.lock(lock, locks.LOCK_EX)
        if not template.exists():
            for outdated in _FOLDER.glob("*.sqlite3"):
                outdated.unlink()
            with tempfile.TemporaryDirectory(dir=_FOLDER) as data_dir:
                _migrate(data_dir, "")
                Path(data_dir, "junjo.sqlite3").rename(template)
    return template


def _postgresql_template(server_url):
    template, unfinished = f"junjo_test_template_{_digest()}", "junjo_test_template_unfinished"
    with psycopg.connect(server_url, autocommit=True) as server:
        server.execute("SELECT pg_advisory_lock(%s)", [_ADVISORY_LOCK])
        listed = server.execute("SELECT datname FROM pg_database WHERE datname ^@ 'junjo_test_template_'")
        if template not in (existing := [name for (name,) in listed]):
            for outdated in existing:
                drop_database(server_url, outdated)
            create_database(server_url, unfinished, migrated=False)
            with tempfile.TemporaryDirectory() as data_dir:
                _migrate(data_dir, database_url(server_url, unfinished))
            server.execute(f"ALTER DATABASE {unfinished} RENAME TO {template}")
    return template


def _migrate(data_dir, url):
    settings = {"DJANGO_SETTINGS_MODULE": "junjo.settings", "JUNJO_DATA_DIR": data_dir, "DATABASE_URL": url}
    result = subprocess.run(
        [sys.executable, "-m", "junjo", "migrate", "--skip-checks"],
        cwd=ROOT,
        env=without_junjo_settings() | settings,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
