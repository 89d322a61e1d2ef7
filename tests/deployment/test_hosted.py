"""PostgreSQL as providers offer it: behind a pooler, with few connections and few rights."""

import select
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import urlsplit

import psycopg
import pytest

from junjo.db.postgresql import watchdog
from tests.deployment.signing_in import browser, first_login, is_signed_in, sign_in
from tests.support.environment import POSTGRESQL_URL
from tests.support.pgbouncer import PGBOUNCER, pgbouncer
from tests.support.relay import Relay
from tests.support.servers import wait_for
from tests.support.streams import listen

pytestmark = pytest.mark.skipif(not POSTGRESQL_URL, reason="needs PostgreSQL")
needs_pgbouncer = pytest.mark.skipif(not PGBOUNCER, reason="needs PgBouncer")


def ask(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


@pytest.fixture
def tenant(deployment):
    """A role without rights, and the database's URL for it."""
    name, url = f"tenant_{uuid.uuid4().hex}", urlsplit(deployment.database_url)
    ask(url.geturl(), f"CREATE ROLE {name} LOGIN PASSWORD 'p'; REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    yield name, url._replace(netloc=f"{name}:p@{url.netloc.rpartition('@')[2]}").geturl()
    for server in deployment.servers:
        server.kill()
    ask(url.geturl(), f"DROP OWNED BY {name}; DROP ROLE {name}")


def one_line(result):
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    return line


def exercise(server):
    """Concurrent writes, checks and a stream that sees them all."""
    api = server.new_game()
    group = api.group()

    def join_and_check(number):
        api.member(group, f"u{number}%")
        return api.get(f"/v1/permissions/check?userId=u{number}%25&groupId={group}&permission=chat").ok()

    with listen(api, group) as stream, ThreadPoolExecutor(12) as crowd:
        assert {verdict["source"] for verdict in crowd.map(join_and_check, range(36))} == {"default"}
        joined = set()
        while len(joined) < 36:
            if (frame := stream.next_frame()).event:
                joined.add(frame.data["userId"])
    assert api.post(f"/v1/groups/{group}/bulk-invite", raw=b"a\nb").ok()["invited"] == 2
    assert api.get("/healthz").status == 200


@needs_pgbouncer
@pytest.mark.parametrize("direct", [pytest.param(False, marks=pytest.mark.empty_database), True])
def test_it_works_through_a_transaction_pooler(deployment, direct):
    with pgbouncer(deployment.database_url) as url:
        settings = {"DATABASE_URL": url, "WEB_CONCURRENCY": 2}
        if direct:
            settings["DATABASE_URL"] += "?pgbouncer=true&schema=public&supa=base-pooler.x"
            settings["JUNJO_DIRECT_DATABASE_URL"] = deployment.database_url
        nodes = [deployment.start("serve", **settings) for _ in range(1 if direct else 2)]
        exercise(next(node.wait_until_ready() for node in nodes))
        with browser(nodes[0].url) as operator:
            sign_in(operator, *first_login(*nodes))
            assert is_signed_in(operator)
        listeners = (
            "SELECT 1 FROM pg_stat_activity WHERE query LIKE 'LISTEN%' AND datname = current_database()"
        )
        assert bool(ask(url, listeners)) == direct
        # Nothing of ours is left in the sessions that the pooler hands to others.
        assert [ask(url, "SHOW lock_timeout") for _ in range(5)] == [[("0",)]] * 5
        assert [node.output for node in nodes if '"level":"error"' in node.output] == []


@needs_pgbouncer
def test_a_server_that_dies_behind_a_pooler_is_an_outage_and_no_internal_error():
    """The server and the pooler each send an error, which is one more than psycopg expects of a COMMIT."""
    with pgbouncer(POSTGRESQL_URL) as url, closing(psycopg.connect(url)) as session:
        watchdog.watch(session, {})
        ((pid,),) = session.execute("SELECT pg_backend_pid()")
        ask(POSTGRESQL_URL, f"SELECT pg_terminate_backend({pid}, 60000)")
        select.select([session], [], [], 60)
        with pytest.raises(psycopg.OperationalError):
            session.commit()


@needs_pgbouncer
def test_a_query_does_not_wait_in_a_pooler_that_has_no_server(monkeypatch):
    """The pooler turns later queries away at once, but keeps the first waiting for two minutes."""
    monkeypatch.setattr(watchdog, "SILENCE_SECONDS", 0.1)
    real = urlsplit(POSTGRESQL_URL)
    with Relay(real.hostname, real.port or 5432) as relay:
        relayed = real._replace(netloc=f"{real.netloc.rpartition('@')[0]}@127.0.0.1:{relay.port}")
        with pgbouncer(relayed.geturl()) as url, closing(psycopg.connect(url, autocommit=True)) as session:
            watchdog.watch(session, {"conninfo": url})
            session.execute("SELECT pg_sleep(0.4)")  # One that is merely slow is left to run.
            with relay.cut(), pytest.raises(psycopg.OperationalError) as failure:
                time.sleep(0.2)  # For the pooler to drop its dead sessions; or else the query fails on one.
                session.execute("SELECT")
            assert "query_wait_timeout" not in str(failure.value)


@needs_pgbouncer
def test_a_full_pool_is_no_dead_server(monkeypatch):
    """As at a start: one connection holds the lock, and the other runs a long migration."""
    for name in "SILENCE_SECONDS", "PROBE_SECONDS", "FULL_POOL_SECONDS":
        monkeypatch.setattr(watchdog, name, 0.1)
    with (
        pgbouncer(POSTGRESQL_URL, pool_size=2) as url,
        closing(psycopg.connect(url)) as holder,
        closing(psycopg.connect(url, autocommit=True)) as session,
        ThreadPoolExecutor(1) as request_thread,
    ):
        holder.execute("SELECT")
        watchdog.watch(session, {"conninfo": url})
        session.execute("SELECT pg_sleep(1)")

        # A request bears it for a while only, since a frozen server would look the same.
        monkeypatch.setattr(watchdog, "FULL_POOL_SECONDS", 60)
        request_thread.submit(session.execute, "SELECT pg_sleep(1)").result()
        monkeypatch.setattr(watchdog, "FULL_POOL_SECONDS", 0.1)
        with pytest.raises(psycopg.OperationalError, match="no free connection"):
            request_thread.submit(session.execute, "SELECT pg_sleep(10)").result()


@needs_pgbouncer
def test_a_lock_is_not_waited_for_without_end_through_a_pooler(deployment):
    with pgbouncer(deployment.database_url) as url, psycopg.connect(deployment.database_url) as rival:
        api = deployment.serve(DATABASE_URL=url).new_game()
        group = api.group()
        rival.execute("SELECT FROM groups_group FOR UPDATE")
        assert api.post(f"/v1/groups/{group}/members", {"userId": "ada"}).error == (503, "unavailable")


@pytest.mark.parametrize("asked", [0, 50])
@pytest.mark.empty_database
@pytest.mark.exhaustive
def test_a_few_connections_are_enough_even_if_more_are_asked_for(deployment, tenant, asked):
    name, url = tenant
    ask(
        deployment.database_url,
        f"ALTER ROLE {name} CONNECTION LIMIT 4; GRANT CREATE ON SCHEMA public TO {name}",
    )
    exercise(deployment.serve(DATABASE_URL=url, JUNJO_DATABASE_CONNECTIONS=asked))


@pytest.mark.empty_database
@pytest.mark.exhaustive
def test_what_a_role_lacks_is_told_in_one_line(deployment, tenant):
    name, url = tenant
    for command in "serve", "migrate":
        assert f"CREATE ON SCHEMA public TO {name}" in one_line(deployment.run(command, DATABASE_URL=url))
    ask(deployment.database_url, f"ALTER ROLE {name} CONNECTION LIMIT 3")
    assert "WEB_CONCURRENCY" in one_line(deployment.run("serve", DATABASE_URL=url, WEB_CONCURRENCY=4))
    assert '"colour"' in one_line(deployment.run("serve", DATABASE_URL=f"{url}?colour=red"))


def test_a_latin1_database_is_refused_in_one_line(deployment):
    name = f"{deployment.database}_latin1"
    ask(POSTGRESQL_URL, f"CREATE DATABASE {name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
    try:
        url = deployment.database_url.replace(deployment.database, name)
        assert "ENCODING 'UTF8'" in one_line(deployment.run("serve", DATABASE_URL=url))
    finally:
        ask(POSTGRESQL_URL, f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.empty_database
@pytest.mark.exhaustive
def test_a_schema_no_data_folder_and_a_spell_of_being_read_only(deployment):
    url, name, blocked = deployment.database_url, deployment.database, deployment.folder / "file"
    blocked.touch()
    server = deployment.serve(
        DATABASE_URL=f"{url}?schema=guilds", JUNJO_DATA_DIR=blocked / "data", JUNJO_SECRET_KEY="k" * 50
    )
    api = server.new_game()
    group = api.group()
    assert ask(url, "SELECT schemaname FROM pg_tables WHERE tablename = 'groups_group'") == [("guilds",)]

    ask(POSTGRESQL_URL, f"ALTER DATABASE {deployment.database} SET default_transaction_read_only = on")
    ask(
        POSTGRESQL_URL,
        f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'",
    )
    wait_for(lambda: api.get("/healthz").status == 503)
    assert api.post(f"/v1/groups/{group}/members", {"userId": "ada"}).error == (503, "unavailable")
    ask(POSTGRESQL_URL, f"ALTER DATABASE {deployment.database} RESET default_transaction_read_only")
    assert api.member(group, "ada")["status"] == "active"
