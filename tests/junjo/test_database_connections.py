"""Reading DATABASE_URL, sharing PostgreSQL's connections, and SQLite's versions."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from django.db import IntegrityError, OperationalError, connection, connections, transaction
from django.test.utils import CaptureQueriesContext

from games.models import Game
from junjo.db.config import database_settings
from junjo.db.postgresql import pool
from junjo.db.sqlite3 import checkpoints
from junjo.environment import SettingError
from tests.support.environment import POSTGRESQL_URL
from tests.support.races import race
from tests.support.servers import wait_for

on_postgresql = pytest.mark.skipif(not POSTGRESQL_URL, reason="needs PostgreSQL")
on_sqlite = pytest.mark.skipif(bool(POSTGRESQL_URL), reason="needs SQLite")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("pgbouncer=true&connection_limit=1&pool_timeout=20", {"BEHIND_POOLER": True, "MAX_CONNECTIONS": 1}),
        ("sslmode=require&supa=base-pooler.x", {"sslmode": "require", "BEHIND_POOLER": None}),
        ("sslmode=require&channel_binding=require&options=endpoint%3Dep-1", {"options": "endpoint=ep-1"}),
        ("schema=public&sslaccept=strict", {"SCHEMA": "public", "sslmode": "verify-full"}),
        ("ssl=true&connect_timeout=15", {"sslmode": "require", "connect_timeout": 15}),
    ],
)
def test_providers_urls_are_read_as_pasted(query, expected):
    found = database_settings(f"postgresql://postgres.ref:p%40ss@pooler.example:6543/db?{query}", Path())
    assert {name: (found | found["OPTIONS"])[name] for name in expected} == expected
    known = {option.keyword.decode() for option in psycopg.pq.Conninfo.get_defaults()}
    assert set(found["OPTIONS"]) <= known


@pytest.mark.parametrize(
    ("url", "name"),
    [
        ("postgres://ada:password@db.example:5432/?sslmode=require", "ada"),
        ("postgres://ada:password@db.example", "ada"),
        ("postgres://ada@db.example?dbname=guilds", "guilds"),
    ],
)
def test_a_url_with_no_database_means_what_it_does_to_libpq(url, name):
    assert database_settings(url, Path())["NAME"] == name


@pytest.mark.parametrize(
    "query",
    ["sslrootcert=system", "sslmode=require&sslrootcert=system", "sslmode=verify-full", "sslaccept=strict"],
)
def test_the_systems_authorities_are_given_as_a_file(query, monkeypatch, tmp_path):
    (authorities := tmp_path / "authorities.pem").touch()
    monkeypatch.setenv("SSL_CERT_FILE", str(authorities))
    monkeypatch.setenv("HOME", str(tmp_path))
    options = database_settings(f"postgres://ada@db.example/junjo?{query}", Path())["OPTIONS"]
    assert (options["sslmode"], options["sslrootcert"]) == ("verify-full", str(authorities))


def test_a_direct_url_needs_postgresql():
    with pytest.raises(SettingError, match="JUNJO_DIRECT_DATABASE_URL"):
        database_settings("", Path("file"), direct_url="postgres://db.example/junjo")


@on_postgresql
def test_threads_share_a_bounded_pool_that_shrinks_when_idle(monkeypatch):
    monkeypatch.setattr(pool, "IDLE_SECONDS", 0.5)
    shared, made = pool.ConnectionPool(), []
    shared.limit = 2

    def connect():
        made.append(fresh := psycopg.connect(POSTGRESQL_URL, autocommit=True))
        return fresh

    def work(_):
        taken = shared.take(connect)
        taken.execute("SELECT pg_sleep(0.01)")
        assert sum(not one.closed for one in made) <= 2
        shared.give_back(taken)

    race(work, range(8))
    wait_for(lambda: all(one.closed for one in made))
    monkeypatch.setattr(pool, "WAIT_SECONDS", 0)
    with (
        shared.take(connect),
        shared.take(connect),
        pytest.raises(psycopg.OperationalError, match="JUNJO_DATABASE_CONNECTIONS"),
    ):
        shared.take(connect)


@on_postgresql
@pytest.mark.django_db(transaction=True)
def test_a_connection_that_has_become_read_only_is_dropped():
    connection.cursor().execute("SET default_transaction_read_only = on")
    with pytest.raises(OperationalError, match="read-only"), transaction.atomic():
        Game.objects.create(name="Refused")
    Game.objects.create(name="Taken")
    assert [game.name for game in Game.objects.all()] == ["Taken"]


@on_sqlite
def test_an_old_sqlite_is_refused_with_the_cure(db, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    with pytest.raises(SettingError, match=r"3\.34 or newer"):
        connections.create_connection("default").ensure_connection()


def test_the_versions_that_race_in_checkpoints_are_known():
    fixed, racing = [(3, 44, 6), (3, 50, 7), (3, 51, 3), (3, 53, 0)], [(3, 44, 5), (3, 45, 1), (3, 51, 2)]
    assert list(filter(checkpoints.has_checkpoint_race, fixed + racing)) == racing


@on_sqlite
@pytest.mark.django_db(transaction=True)
def test_checkpoints_run_under_the_write_lock_and_keep_the_log_short(monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 45, 1))
    name, run, sizes, locked = connection.settings_dict["NAME"], checkpoints.Checkpointer.run, [], []

    def watched(checkpointer):
        with pytest.raises(sqlite3.OperationalError, match="locked"):
            sqlite3.connect(name, timeout=0).execute("BEGIN IMMEDIATE")
        locked.append(run(checkpointer))

    monkeypatch.setattr(checkpoints.Checkpointer, "run", watched)
    connection.close()
    connection.cursor().execute("PRAGMA journal_mode=WAL")
    assert connection.cursor().execute("PRAGMA wal_autocheckpoint").fetchone() == (0,)
    for _ in range(20):
        with transaction.atomic():
            Game.objects.create(name="n" * (checkpoints.LOG_BYTES // 4))
        sizes.append(os.path.getsize(f"{name}-wal"))
    assert 2 <= len(locked) <= 5
    assert max(sizes) < 2 * checkpoints.LOG_BYTES
    connection.close()


@on_sqlite
@pytest.mark.django_db(transaction=True)
def test_the_operations_log_is_read_and_its_reads_counted_while_sqlite_is_locked(api, settings):
    settings.OPERATIONS_READS_PER_MINUTE = 4
    assert api.get("/api/audit-logs").status == 200
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as rival:
        rival.execute("BEGIN IMMEDIATE")
        assert [api.get("/api/audit-logs").status for _ in range(2)] == [200, 200]
    assert [api.get("/api/audit-logs").status for _ in range(2)] == [200, 429]
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as rival:
        rival.execute("BEGIN IMMEDIATE")
        assert api.get("/api/audit-logs").status == 429


@on_sqlite
@pytest.mark.django_db(transaction=True)
def test_a_migration_checks_the_foreign_keys_that_it_can_have_broken(api, group):
    def migrate(sql):
        with CaptureQueriesContext(connection) as queries, connection.schema_editor(atomic=False) as editor:
            editor.execute(sql)
        return [query["sql"] for query in queries if "foreign_key_check" in query["sql"]]

    api.member(group, "ada")
    assert migrate("SELECT * FROM groups_member") == []
    assert migrate("UPDATE groups_grant SET permission = 'x'") == ['PRAGMA foreign_key_check("groups_grant")']
    with pytest.raises(IntegrityError, match="games_player"):
        migrate("DELETE FROM games_player")
    connection.enable_constraint_checking()
