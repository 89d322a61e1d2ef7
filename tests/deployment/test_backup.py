import errno
import os
import sqlite3
import stat
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from shutil import copyfile

import pytest

from deployment.backup import back_up
from junjo.errors import BadRequest
from tests.audit.seals.support import assert_verifies, seal_deployment
from tests.support.environment import POSTGRESQL_URL
from tests.support.servers import Deployment, wait_for


def query(file, statement):
    with closing(sqlite3.connect(file)) as database:
        return database.execute(statement).fetchall()


@pytest.fixture
def database(tmp_path):
    """An open database whose one row is still only in its write-ahead log."""
    file = tmp_path / "live" / "junjo.sqlite3"
    file.parent.mkdir()
    with closing(sqlite3.connect(file, isolation_level=None)) as writer:
        writer.executescript("PRAGMA journal_mode=WAL; CREATE TABLE t (n); INSERT INTO t VALUES (1)")
        writer.executescript("BEGIN IMMEDIATE; INSERT INTO t VALUES (2)")  # Never committed.
        yield file


@pytest.fixture
def target(tmp_path):
    (tmp_path / "backups").mkdir()
    return tmp_path / "backups" / "copy ?#%é.db"


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_backup_is_one_private_file_of_what_was_committed(database, target, hard_links, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    if not hard_links:
        monkeypatch.setattr(os, "link", unsupported)
    back_up(database, target)
    assert list(target.parent.iterdir()) == [target]
    assert stat.S_IMODE(target.stat().st_mode) == 0o600
    assert query(target, "SELECT n FROM t") == [(1,)]
    assert query(target, "PRAGMA journal_mode") == [("delete",)]


def test_a_file_is_replaced_only_when_asked(database, target):
    target.write_text("precious")
    with pytest.raises(BadRequest, match=r"exists.*--force"):
        back_up(database, target)
    assert target.read_text() == "precious"
    back_up(database, target, replace=True)
    assert query(target, "SELECT n FROM t") == [(1,)]
    assert stat.S_IMODE(target.stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("live/junjo.sqlite3", "part of the database"),
        ("backups/../live/junjo.sqlite3-wal", "part of the database"),
        ("backups", "is a folder"),
        ("missing/copy.db", "cannot write .* No such file"),
        ("x" * 300, "cannot write"),
    ],
)
def test_a_bad_target_is_named(database, target, tmp_path, name, complaint):
    with pytest.raises(BadRequest, match=complaint):
        back_up(database, tmp_path / name, replace=True)
    assert query(database, "SELECT n FROM t") == [(1,)]


def test_a_failed_copy_leaves_the_earlier_backup_and_nothing_else(database, target, tmp_path):
    back_up(database, target)
    earlier = target.read_bytes()
    damaged = tmp_path / "damaged.sqlite3"
    damaged.write_bytes(earlier[:4096] + b"\xff" * 4096)
    with pytest.raises(BadRequest, match="cannot copy"):
        back_up(damaged, target, replace=True)
    assert list(target.parent.iterdir()) == [target]
    assert target.read_bytes() == earlier


@pytest.mark.processes
def test_a_backup_of_a_busy_server_restores_as_documented(tmp_path, target):
    with Deployment(tmp_path, "", migrated=True) as deployment, ThreadPoolExecutor() as threads:
        assert "there is no database" in deployment.run("backup", target, JUNJO_DATA_DIR=tmp_path).stderr
        server = deployment.serve()
        game = server.new_game()
        group = game.group()
        added, done = [], threading.Event()

        def keep_adding():
            while not done.wait(0.02):
                added.append(game.member(group, f"player{len(added)}"))

        writer = threads.submit(keep_adding)
        try:
            before = wait_for(lambda: len(added))
            checkpoint = seal_deployment(deployment)
            first, second = deployment.run("backup", target), deployment.run("backup", target)
        finally:
            done.set()
        writer.result()
        assert (first.returncode, first.stdout) == (0, f"Backed up to {target}\n"), first.stderr
        assert (second.returncode, second.stderr.count("\n")) == (1, 1)
        logs = server.admin.get("/api/audit-logs?action=database.backup").ok()["logs"]
        assert [entry["status"] for entry in logs] == ["failure", "success"]

        server.kill()
        for suffix in ("-wal", "-shm"):
            (deployment.data_dir / f"junjo.sqlite3{suffix}").unlink(missing_ok=True)
        copyfile(target, deployment.data_dir / "junjo.sqlite3")
        restored = deployment.serve().api(game.token)
        members = restored.get(f"/v1/groups/{group}").ok()["memberCount"]
        assert before <= members < len(added)
        assert query(target, "SELECT count(*) FROM groups_member") == [(members,)]
        assert query(target, "SELECT count(*) FROM audit_auditentry WHERE action = 'member.joined'") == [
            (members,)
        ]
        restored.member(group, "newcomer")
        assert_verifies(deployment, checkpoint)


@pytest.mark.skipif(not POSTGRESQL_URL, reason="needs TEST_DATABASE_URL")
def test_on_postgresql_it_points_to_pg_dump(deployment, target):
    result = deployment.run("backup", target)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "pg_dump" in result.stderr
    assert not target.exists()
