"""Scenarios of the PostgreSQL that people rent."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import psycopg

from tests.faults.checks import expect, expect_served
from tests.faults.outages import database_away
from tests.faults.stage import Stage
from tests.support.client import Answer
from tests.support.pgbouncer import pgbouncer
from tests.support.servers import wait_for

CONNECTION_LIMIT = 20


def postgresql_failover(stage: Stage) -> None:
    assert stage.postgresql
    with stage.postgresql.standby() as failover:
        database_away(stage, failover, reads_work=False)


def behind_pgbouncer(stage: Stage) -> None:
    assert stage.postgresql
    with pgbouncer(stage.deployment.database_url) as url, stage.served_with(DATABASE_URL=url):
        _use_every_thread(stage)
        stage.check_consistency()
        database_away(stage, stage.postgresql.stopped(), reads_work=False)


def few_connections(stage: Stage) -> str:
    url = stage.deployment.database_url
    with psycopg.connect(url, autocommit=True) as admin:
        admin.execute("DROP ROLE IF EXISTS tenant")
        admin.execute(
            f"CREATE ROLE tenant LOGIN CONNECTION LIMIT {CONNECTION_LIMIT}"
            " IN ROLE pg_read_all_data, pg_write_all_data"
        )

        def held() -> int:
            return len(admin.execute("SELECT FROM pg_stat_activity WHERE usename = 'tenant'").fetchall())

        with stage.served_with(DATABASE_URL=url.replace("//postgres@", "//tenant@")):
            _use_every_thread(stage)
            expect((most := held()) < CONNECTION_LIMIT, f"the workers left no connection spare: {most}")
            stage.traffic.pause()
            try:
                wait_for(lambda: held() < most, "idle connections to be given back")
            finally:
                stage.traffic.resume()
    return f"{most} of {CONNECTION_LIMIT} connections held after the burst"


def _use_every_thread(stage: Stage) -> None:
    """Reads, writes, reports and probes at once, on top of the usual traffic."""
    start = time.monotonic()
    requests = [
        lambda group, n: stage.api.get(f"/v1/groups/{group}/members"),
        lambda group, n: stage.api.post(f"/v1/groups/{group}/members", {"userId": f"crowd-{group}-{n}"}),
        lambda group, n: stage.server.admin.get("/v1/admin/stats"),
        lambda group, n: stage.api.get("/healthz"),
    ]

    def call(request: Callable[[str, int], Answer]) -> list[Answer]:
        group = stage.api.group()  # Its own, so that it waits for a connection and not for a lock.
        return [request(group, n) for n in range(6)]

    with ThreadPoolExecutor(32) as crowd:
        responses = [response for some in crowd.map(call, requests * 8) for response in some]
    failed = [response for response in responses if response.status not in (200, 201)]
    expect(not failed, f"{len(failed)} requests were not served, such as {failed[:1]}")
    stage.await_recovery()
    expect_served(stage.traffic.since(start))
