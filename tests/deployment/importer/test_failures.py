"""Whatever stops an import leaves the target as it was, and says why in one line."""

import signal
import sqlite3
from contextlib import closing

import psycopg
import pytest

from tests.deployment.importer import studio
from tests.support.environment import POSTGRESQL_URL
from tests.support.original import Original
from tests.support.receivers import Receiver
from tests.support.servers import Deployment, wait_for

pytestmark = [
    pytest.mark.skipif(not POSTGRESQL_URL, reason="needs TEST_DATABASE_URL"),
    pytest.mark.processes,
    pytest.mark.exhaustive,
]


@pytest.fixture
def original(tmp_path):
    with Original(tmp_path) as original:
        yield original


def contents(target):
    file = target.data_dir / "junjo.sqlite3"
    with closing(
        psycopg.connect(target.database_url) if target.database_url else sqlite3.connect(file)
    ) as db:
        tables = ("games_game", "games_apikey", "games_player", "groups_group", "audit_operation")
        return [db.execute(f"SELECT count(*) FROM {table}").fetchone() for table in tables]


def reason(result):
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    return line.removeprefix("junjo: nothing was imported: ")


def test_a_source_that_will_not_do_is_refused_before_the_target_is_touched(original, tmp_path):
    url = studio.fill(original)
    with Deployment(tmp_path, "") as target:
        assert "no tables of the original" in reason(target.run("importoriginal", original.url))
        unknown = reason(target.run("importoriginal", original.url.replace("@", ":hunter2@") + "x"))
        assert unknown.startswith("cannot connect to the source") and "hunter2" not in unknown
        original.execute(
            "CREATE TABLE _prisma_migrations (migration_name text, finished_at date, rolled_back_at date)"
        )
        original.add("_prisma_migrations", migration_name="add_pets")
        assert "add_pets failed half-way" in reason(target.run("importoriginal", url))
        original.execute('ALTER TABLE "Group" DROP "passcodeHash"')
        assert '"Group"."passcodeHash"' in reason(target.run("importoriginal", url))
        assert not (target.data_dir / "junjo.sqlite3").exists()


def test_the_source_is_never_the_target(original, deployment):
    original.create_tables()
    result = deployment.run("importoriginal", original.url, DATABASE_URL=original.url)
    assert reason(result).startswith("DATABASE_URL names a database of the original")
    assert original.execute("SELECT to_regclass('django_migrations')").fetchone() == (None,)


def test_an_interruption_a_bad_row_and_a_clash_leave_the_target_as_it_was(original, target, tmp_path):
    url = studio.fill(original)
    assert target.run("createapikey", "--game", "Already here").returncode == 0
    before = contents(target)

    # Counting this table is quick, but reading its choices, after the players are stored, takes for ever.
    original.execute("""
        ALTER TABLE "UserVisibility" RENAME TO choices;
        CREATE FUNCTION slowly(anyelement) RETURNS anyelement STABLE LANGUAGE sql
            AS 'SELECT $1 FROM pg_sleep(600)';
        CREATE VIEW "UserVisibility" AS
            SELECT "gameId", "junjoUserId", "updatedAt",
                slowly("friendsListVisibility") AS "friendsListVisibility"
            FROM choices
    """)
    running = target.start("importoriginal", url)
    sleeping = "SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname = current_database()"
    wait_for(lambda: original.execute(sleeping).rowcount)
    running.process.send_signal(signal.SIGINT)
    assert running.process.wait(60) == 1
    assert running.output.endswith("WebhookDelivery: 3 of 3\njunjo: nothing was imported: interrupted\n")
    assert contents(target) == before
    original.execute('DROP VIEW "UserVisibility"; ALTER TABLE choices RENAME TO "UserVisibility"')

    original.add("GroupMember", id="mbad", groupId="cchild", junjoUserId="cada", status="asleep")
    assert reason(target.run("importoriginal", url)).startswith("cannot store the members")
    assert contents(target) == before
    original.execute("DELETE FROM \"GroupMember\" WHERE id = 'mbad'")

    with Original(tmp_path) as another:
        another.create_tables()
        another.add("Game", id="cother", name="Other")
        another.add("Group", id="cothers", gameId="cother", kind="guild", name="Other", visibility="public")
        another.add("Invitation", id="cfirst", groupId="cothers", code=studio.CODE)
        assert target.run("importoriginal", another.url).returncode == 0
    before = contents(target)
    for options in ([], ["--dry-run"]):
        clash = reason(target.run("importoriginal", url, *options))
        assert clash == "the source's invitation copen has the same code as one that is here already"
    assert contents(target) == before


def test_pending_deliveries_are_sent_when_asked_for_under_their_old_ids_and_secret(original, deployment):
    with Receiver() as receiver:
        url = studio.fill(original, receiver.url)
        assert deployment.run("importoriginal", url, "--send-pending").returncode == 0
        game = deployment.serve(WEBHOOK_ALLOW_PRIVATE_HOSTS=1, WEB_CONCURRENCY=1).api(studio.KEY)
        (request,) = wait_for(lambda: receiver.requests)
    assert request.headers["x-junjo-delivery-id"] == "cd1"
    assert request.is_signed(studio.WEBHOOK_SECRET) and request.json["id"] == "event-cd1"
    assert game.get("/v1/webhooks/coff/deliveries").ok()["items"][0]["status"] == "pending"
