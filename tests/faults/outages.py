"""Scenarios in which a process or the database goes away."""

import random
import time
from contextlib import AbstractContextManager, ExitStack

import psutil

from tests.faults import sqlite
from tests.faults.checks import expect, expect_served, expect_served_or_deferred
from tests.faults.stage import WORKERS, Stage
from tests.faults.traffic import WRITERS, Fact
from tests.support.servers import wait_for
from tests.support.sockets import RawClient


def workers_killed(stage: Stage) -> None:
    for _ in range(3):
        wait_for(lambda: len(stage.workers) == WORKERS, "a new worker")
        random.choice(stage.workers).kill()
        stage.await_recovery()


def whole_server_killed(stage: Stage) -> None:
    workers = stage.workers
    stage.server.kill()
    _restart_after(stage, workers)


def master_killed_alone(stage: Stage) -> None:
    workers = stage.workers
    stage.server.process.kill()
    stage.server.process.wait()
    _restart_after(stage, workers)


def sigterm_under_load(stage: Stage) -> None:
    """Writes are under way at each step: sent whole, sent in part, and only just connected."""
    guild, workers = stage.traffic.guilds[0], stage.workers
    path, run = f"/v1/groups/{guild.id}/invitations", time.monotonic_ns()
    with ExitStack() as stack:
        clients = {f"late-{run}-{n}": stack.enter_context(RawClient(stage.api)) for n in range(24)}
        wait_for(lambda: _have_accepted(workers, list(clients.values())), "the connections to be accepted")
        unsent = {}
        for number, (user, client) in enumerate(clients.items()):
            request = client.request("POST", path, b'{"targetUserId": "%s"}' % user.encode())
            cut = (0, 20, len(request) - 5, len(request))[number % 4]
            client.send(request[:cut])
            unsent[client] = request[cut:]
        stage.server.process.terminate()
        time.sleep(0.3)
        for client, rest in unsent.items():
            client.send(rest)
        for user, client in clients.items():
            expect((answer := client.answer()).status == 201, f"an accepted write got {answer}")
            guild.acknowledged.append(Fact("member.invited", user))
    code = stage.server.process.wait(60)
    _restart_after(stage, workers)
    expect(code == 0, f"the server exited with {code}")


def write_lock_held(stage: Stage) -> None:
    database_away(stage, sqlite.holding_write_lock(stage.deployment.data_dir), reads_work=True)


def out_of_space(stage: Stage) -> str:
    if (data_dir := stage.deployment.data_dir).is_mount():
        database_away(stage, sqlite.disk_filled(data_dir), reads_work=True)
        return "a full file system"
    database_away(stage, sqlite.file_size_limited(stage.workers), reads_work=True)
    return "a limit on file size, as this user may not mount a file system"


def postgresql_restarted(stage: Stage) -> None:
    assert stage.postgresql
    database_away(stage, stage.postgresql.stopped(), reads_work=False)


def postgresql_crashed(stage: Stage) -> None:
    assert stage.postgresql
    database_away(stage, stage.postgresql.crashed(), reads_work=False)


def postgresql_frozen(stage: Stage) -> None:
    assert stage.postgresql
    database_away(stage, stage.postgresql.frozen(), reads_work=False)


def database_away(stage: Stage, fault: AbstractContextManager[None], *, reads_work: bool) -> None:
    traffic, workers, start = stage.traffic, stage.workers, time.monotonic()
    with fault:
        wait_for(
            lambda: sum(call.status not in (200, 201) for call in traffic.since(start, "POST")) > 2 * WRITERS,
            "writes to be refused",
        )
        health = stage.api.get("/healthz")
    stage.await_recovery()
    expect_served_or_deferred(traffic.since(start))
    if reads_work:
        expect_served(traffic.since(start, "GET"))
    expect(health.body["db"]["ok"] == reads_work, f"/healthz said {health.body}")
    expect(set(stage.workers) == set(workers), "a worker was replaced")


def _restart_after(stage: Stage, workers: list[psutil.Process]) -> None:
    wait_for(lambda: all(map(_has_ended, workers)), "the old workers to end")
    stage.start_server(stage.server.port)
    stage.await_recovery()


def _has_ended(process: psutil.Process) -> bool:
    try:
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() == 1
    except psutil.NoSuchProcess:
        return True


def _have_accepted(workers: list[psutil.Process], clients: list[RawClient]) -> bool:
    peers = {held.raddr for worker in workers for held in worker.net_connections("tcp4")}
    return all(client.socket.getsockname() in peers for client in clients)
