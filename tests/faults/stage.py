"""One deployment under traffic, on which the scenarios are played in turn."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from tests.faults import sqlite
from tests.faults.chatting import Chatter
from tests.faults.checks import expect
from tests.faults.consistency import check_chat, check_feed, check_guild
from tests.faults.postgresql import PostgreSQL
from tests.faults.traffic import Traffic
from tests.support.receivers import Receiver
from tests.support.servers import Deployment, wait_for

WORKERS = 2


class Stage:
    def __init__(self, deployment: Deployment, receiver: Receiver, postgresql: PostgreSQL | None) -> None:
        self.deployment, self.receiver, self.postgresql = deployment, receiver, postgresql
        self.start_server(port=0)
        self.api = self.server.new_game()
        receiver.subscribe(self.api)
        self.traffic = Traffic(self.api, Chatter(self.server.new_game()))

    def start_server(self, port: int, **settings: object) -> None:
        self.server = self.deployment.serve(
            PORT=port, WEB_CONCURRENCY=WORKERS, WEBHOOK_ALLOW_PRIVATE_HOSTS=1, LOG_LEVEL="warn", **settings
        )
        wait_for(lambda: len(self.workers) == WORKERS, "the workers")

    @contextmanager
    def served_with(self, **settings: object) -> Iterator[None]:
        self._restart(**settings)
        yield
        self._restart()

    def _restart(self, **settings: object) -> None:
        self.server.stop()
        self.start_server(self.server.port, **settings)
        self.await_recovery()

    @property
    def workers(self) -> list[psutil.Process]:
        return psutil.Process(self.server.process.pid).children()

    def await_recovery(self) -> None:
        """Until twenty writes in a row succeed, and the server says that it is healthy."""
        start = time.monotonic()

        def recovered() -> bool:
            latest = self.traffic.since(start, "POST")[-20:]
            return len(latest) == 20 and all(call.status in (200, 201) for call in latest)

        wait_for(recovered, "writes to succeed again")
        health = self.api.get("/healthz")
        expect(health.status == 200, f"/healthz says {health.body}")

    def check_consistency(self) -> str:
        self.traffic.pause()
        try:
            for guild in self.traffic.guilds:
                check_guild(self.api, guild, self.receiver)
            check_feed(self.traffic)
            check_chat(self.traffic.chatter)
        finally:
            self.traffic.resume()
        if self.postgresql is None:
            expect(not (found := sqlite.damage(self.deployment.data_dir)), f"the file is damaged: {found}")
        expect(all(call.status != 500 for call in self.traffic.calls), "a request was answered with 500")
        changes = sum(len(guild.acknowledged) for guild in self.traffic.guilds)
        fed, posted = len(self.traffic.polled), len(self.receiver.requests)
        said = sum(len(room.acknowledged) for room in self.traffic.chatter.rooms)
        return f"{changes} acknowledged changes, {fed} events in the feed, {posted} webhooks, {said} messages"


@contextmanager
def staged(postgresql: PostgreSQL | None, *, small_disk: bool = True) -> Iterator[Stage]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="junjo-faults-")))
        if postgresql is None and small_disk:
            stack.enter_context(sqlite.small_disk(folder / "data"))
        receiver = stack.enter_context(Receiver())
        deployment = stack.enter_context(Deployment(folder, postgresql.url if postgresql else ""))
        stage = Stage(deployment, receiver, postgresql)
        stack.callback(stage.traffic.end)
        stage.traffic.resume()
        stage.await_recovery()
        yield stage
