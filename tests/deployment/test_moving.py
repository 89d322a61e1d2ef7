"""The move from SQLite to PostgreSQL, as docs/deployment.md describes it."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from shutil import copyfile
from types import SimpleNamespace

import psycopg
import pytest

from tests.deployment.signing_in import browser, first_login, is_signed_in, sign_in
from tests.support.environment import POSTGRESQL_URL
from tests.support.receivers import Receiver
from tests.support.servers import Deployment
from tests.support.streams import listen

pytestmark = [
    pytest.mark.skipif(not POSTGRESQL_URL, reason="needs TEST_DATABASE_URL"),
    pytest.mark.processes,
    pytest.mark.exhaustive,
]

AWKWARD = "tab\there \\N \\. 'quoted'\r\n🦦"


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """A SQLite deployment that has been used, and stopped."""
    with Deployment(tmp_path_factory.mktemp("old"), postgresql_url="") as deployment, Receiver() as receiver:
        server = deployment.serve(JUNJO_BACKGROUND_WORK=0, WEBHOOK_ALLOW_PRIVATE_HOSTS=1)
        game = server.new_game()
        group = game.group(name=AWKWARD, metadata={"z": AWKWARD, "a": [1.5, None]})
        scout = game.role(group, "Scout", "vault.open")
        with listen(game, group) as stream:
            game.member(group, "ann", scout)
            last_seen = stream.next().id
        roster = "\n".join(f"player{n}" for n in range(700))  # With the next two, more rows than one batch.
        for other in (game.group(), game.group(), game.group()):
            game.post(f"/v1/groups/{other}/bulk-invite", raw=roster.encode()).ok()
        receiver.subscribe(game)
        game.member(group, AWKWARD)
        operator = browser(server.url)
        sign_in(operator, *first_login(server))
        audit = game.audit(group)
        with Deployment(tmp_path_factory.mktemp("early")) as early:
            too_early = early.run("copytopostgres", JUNJO_DATA_DIR=deployment.data_dir)
        assert server.stop() == 0
        (checkpoint := deployment.folder / "checkpoint.json").write_text(
            deployment.run("auditcheckpoint").stdout
        )
        yield SimpleNamespace(file=deployment.data_dir / "junjo.sqlite3", **locals())
        operator.close()


def every_row(database, tables):
    def plain(value):
        is_time = isinstance(value, datetime)
        return str(value.astimezone(UTC).replace(tzinfo=None)) if is_time else value

    def rows(table):
        cursor = database.execute(f'SELECT * FROM "{table}"')
        columns = [column[0] for column in cursor.description]
        return {frozenset(zip(columns, map(plain, row), strict=True)) for row in cursor}

    return {table: rows(table) for table in tables}


def complaint(result):
    assert (result.returncode, result.stderr.count("\n")) == (1, 1), result.stderr
    return result.stderr


def test_a_source_that_a_server_has_open_is_refused(old):
    assert "stop the server first" in complaint(old.too_early)


@pytest.mark.empty_database
def test_everything_carries_on(old, deployment, tmp_path):
    moved = {"JUNJO_DATA_DIR": old.deployment.data_dir, "WEBHOOK_ALLOW_PRIVATE_HOSTS": 1}
    with closing(sqlite3.connect(old.file)) as source:
        listed = source.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        tables = {name for (name,) in listed} - {"sqlite_sequence", "django_migrations"}
        before = every_row(source, tables)

    # A copy that fails at its very end leaves no row behind, and so can be run again.
    broken = copyfile(old.file, tmp_path / "broken.sqlite3")
    with closing(sqlite3.connect(broken)) as source, source:
        source.execute("UPDATE groups_role SET group_id = 'gone'")
    assert "nothing was copied" in complaint(deployment.run("copytopostgres", broken, **moved))
    result = deployment.run("copytopostgres", **moved)
    assert f"Copied {sum(map(len, before.values())):,} rows" in result.stdout, result.stderr

    with psycopg.connect(deployment.database_url) as target:
        after = every_row(target, tables)
    assert {table for table in tables if after[table] != before[table]} == {
        "audit_unsealedentry",
        "audit_operation",
        "audit_operationcounter",
    }
    (added,) = after["audit_operation"] ^ before["audit_operation"]
    assert ("action", "database.copy") in added
    assert "not empty" in complaint(deployment.run("copytopostgres", **moved))

    verified = deployment.run("verifyaudit", "--checkpoint", old.checkpoint, **moved)
    assert (verified.returncode, " 1 not yet sealed" in verified.stdout) == (0, True), verified

    server = deployment.serve(**moved)
    assert "Created" not in server.output
    game = server.api(old.game.token)
    assert game.audit(old.group) == old.audit
    assert game.check("ann", old.group, "vault.open")["allowed"]
    assert old.receiver.wait_for_requests(1)[0].is_signed()
    with listen(game, old.group, old.last_seen) as stream:
        game.member(old.group, "newcomer")  # Its rows take the next numbers of the sequences.
        joined = (frame.data["userId"] for frame in stream if frame.event == "member.joined")
        assert (next(joined), next(joined)) == (AWKWARD, "newcomer")
    old.operator.base_url = server.url
    assert is_signed_in(old.operator)
    with browser(server.url) as operator:
        sign_in(operator, *first_login(old.server))
        assert is_signed_in(operator)


@pytest.mark.empty_database
def test_what_cannot_be_copied_is_refused_before_the_target_is_touched(old, deployment, tmp_path):
    older = copyfile(old.file, tmp_path / "older.sqlite3")
    with closing(sqlite3.connect(older)) as source, source:
        source.execute("DELETE FROM django_migrations WHERE app = 'groups'")
    (tmp_path / "notes.txt").write_text("not a database at all")
    assert "junjo migrate" in complaint(deployment.run("copytopostgres", older))
    assert "not a database" in complaint(deployment.run("copytopostgres", tmp_path / "notes.txt"))
    assert "there is no SQLite database" in complaint(deployment.run("copytopostgres"))
    with psycopg.connect(deployment.database_url, autocommit=True) as target:
        target.execute("CREATE TABLE invoices AS SELECT 1")
        assert "invoices has rows" in complaint(deployment.run("copytopostgres", old.file))
        tables = target.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall()
    assert tables == [("invoices",)]
