"""A loaded data set, and the servers that run on it."""

import json
import secrets
import socket
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple, Self

import psutil

from benchmarks import shape
from tests.support.servers import ROOT, Deployment, wait_for

CONNECTIONS = 16
OPERATOR_PASSWORD = secrets.token_urlsafe()


class Measured(NamedTuple):
    """Requests a second, and their latencies in milliseconds."""

    rate: float
    p50: float
    p99: float

    @classmethod
    def median_of(cls, rounds: Iterable[Self]) -> Self:
        return cls(*map(median, zip(*rounds, strict=True)))

    def cells(self) -> list[str]:
        return [f"{self.rate:,.0f}", f"{self.p50:.1f}", f"{self.p99:.1f}"]


class Site:
    def __init__(self, deployment: Deployment, size: str) -> None:
        self.deployment, self.size = deployment, size
        manifest_file, self.groups_file = (
            deployment.folder / "manifest.json",
            deployment.folder / "groups.txt",
        )
        command = [sys.executable, "-m", "benchmarks.load", str(shape.SIZES[size]), str(manifest_file)]
        subprocess.run(command, cwd=deployment.root, env=deployment.environment(), check=True)
        manifest = json.loads(manifest_file.read_text())
        self.game, self.key, self.groups = manifest["game"], manifest["key"], manifest["groups"]
        self.groups_file.write_text("\n".join(self.groups))

    @contextmanager
    def serving(self, workers: int = 1) -> Iterator[Any]:
        """`junjo serve` with its defaults. The rate limit is on, but too high to be reached."""
        server = self.deployment.serve(
            DJANGO_SETTINGS_MODULE="benchmarks.baselines.floor_settings",
            WEB_CONCURRENCY=workers,
            RATE_LIMIT_PER_MINUTE=100_000_000,
            JUNJO_ADMIN_PASSWORD=OPERATOR_PASSWORD,
        )
        try:
            yield server
        finally:
            server.stop()

    @contextmanager
    def serving_stock(self) -> Iterator[str]:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        process = subprocess.Popen(
            [sys.executable, "-m", "uvicorn", "--factory", "django.core.asgi:get_asgi_application",
             "--port", str(port), "--log-level", "error"],
            cwd=ROOT,
            env=self.deployment.environment(DJANGO_SETTINGS_MODULE="benchmarks.baselines.stock_settings"),
        )  # fmt: skip
        try:
            wait_for(lambda: psutil.Process(process.pid).net_connections(), "the stock server")
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()
            process.wait()

    def rate(self, url: str, kind: str, seconds: int, connections: int = CONNECTIONS) -> float:
        return self.load(url, kind, seconds, connections).rate

    def load(self, url: str, kind: str, seconds: int, connections: int = CONNECTIONS) -> Measured:
        """Any error or response other than 2xx ends the benchmark."""
        script_arguments = (
            kind, self.groups_file, secrets.randbelow(2**30),
            shape.MEMBERS_PER_GROUP, shape.PERMISSIONS, shape.DAYS_OF_HISTORY, shape.PLAYERS_PER_CIRCLE,
        )  # fmt: skip
        return run_wrk(
            url, Path(__file__).with_name("traffic.lua"), script_arguments, seconds, connections,
            "-H", f"Authorization: Bearer {self.key}", what=f"{kind} (at the {self.size} size)",
        )  # fmt: skip


def run_wrk(
    url: str,
    script: Path,
    arguments: Iterable[object],
    seconds: int,
    connections: int,
    *options: str,
    what: str,
) -> Measured:
    output = subprocess.run(
        ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "10s", *options, "-s", script,
         url, "--", *map(str, arguments)],
        capture_output=True, text=True, check=True,
    ).stdout  # fmt: skip
    requests, microseconds, failures, p50, p99 = map(int, output.rpartition("RESULT")[2].split())
    if failures or not requests:
        sys.exit(f"{failures} of {requests} requests failed: {what}")
    return Measured(requests / microseconds * 1e6, p50 / 1000, p99 / 1000)


def workers_of(server: Any) -> list[psutil.Process]:
    return psutil.Process(server.process.pid).children()


def cpu_seconds(*workers: psutil.Process) -> float:
    return float(sum(sum(worker.cpu_times()[:2]) for worker in workers))


def megabytes(worker: psutil.Process) -> float:
    return worker.memory_info().rss / 1e6
