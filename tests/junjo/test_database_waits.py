"""scripts/faults does the same to real servers, and freezes PostgreSQL for real."""

import sqlite3
from contextlib import closing

import pytest
from django.db import OperationalError, connection, transaction

from junjo.db.postgresql import watchdog
from junjo.db.sqlite3 import base as sqlite_backend

on_sqlite = pytest.mark.skipif(connection.vendor != "sqlite", reason="about SQLite")
on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="about PostgreSQL")


@on_sqlite
def test_only_the_first_writer_sits_out_a_held_lock(transactional_db, api, monkeypatch):
    monkeypatch.setattr(sqlite_backend, "_STILL_HELD_SECONDS", 3600)
    with closing(sqlite3.connect(connection.settings_dict["NAME"], isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        for timeout in 0.01, 3600:
            monkeypatch.setattr(sqlite_backend, "LOCK_TIMEOUT_SECONDS", timeout)
            answer = api.post("/v1/groups", {"kind": "guild", "name": "Otters"})
            assert (answer.error, answer.headers["retry-after"]) == ((503, "unavailable"), "1")
    with transaction.atomic():
        assert sqlite_backend.DatabaseWrapper.impatient_until == 0


@on_postgresql
def test_a_slow_query_ends_only_if_the_server_is_frozen(transactional_db, monkeypatch):
    monkeypatch.setattr(watchdog, "SILENCE_SECONDS", 0)
    connection.cursor().execute("SELECT pg_sleep(0.5)")
    monkeypatch.setattr(watchdog, "_is_frozen", lambda parameters: True)
    with pytest.raises(OperationalError, match="stopped answering"):
        connection.cursor().execute("SELECT pg_sleep(3)")
    monkeypatch.undo()
    connection.close_if_unusable_or_obsolete()
    with connection.cursor() as cursor:
        assert cursor.execute("SELECT 1").fetchall() == [(1,)]
